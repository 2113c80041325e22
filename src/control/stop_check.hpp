#pragma once

#include "control/keepout_exit.hpp"
#include "control/lane_constraints.hpp"
#include "control/map_speed_limit.hpp"
#include "control/observed_space.hpp"
#include "control/response/base_compensator.hpp"

namespace clearway::control {

/// The safety filter. It accepts a command only if the robot can then brake to a stop without
/// violating a hard constraint of the map. That braking is therefore always a valid command for the
/// next update. All references must outlive it.
class StopCheck {
 public:
  /// The next command takes effect in the state `start`, and is held for `period`.
  StopCheck(const Map& map, const ControlSettings& settings, const KeepoutExit& keepout_exit,
            const std::optional<BitGrid>& observed, const BaseCompensator& base,
            const DriveState& start, double period);

  struct Command {
    DriveState state;
    /// The reason if the setpoint cannot be followed even at a lower speed, otherwise empty.
    std::string block_reason{};
  };
  /// Returns the command for `setpoint` if it is safe, or else one that decelerates. Brakes if
  /// `setpoint` is unset. The velocity change is limited to that of `elapsed` seconds.
  [[nodiscard]] Command filter_command(const std::optional<Setpoint>& setpoint,
                                       double elapsed) const;

 private:
  enum class Braking : std::uint8_t { on_arc, straightening };
  /// The lane and speed limits that a stop would violate.
  struct RuleViolations {
    const Lane* lane = nullptr;
    bool is_too_fast = false;

    [[nodiscard]] bool any() const { return lane != nullptr || is_too_fast; }
  };

  [[nodiscard]] bool is_motion_free(const Pose2& from, const Motion& motion) const;
  /// Whether a robot that holds its velocity for a period, and then brakes on the same arc, stops
  /// short of every obstacle and keep-out zone, and within the map. With `is_observed`, that is
  /// within the observed space too.
  [[nodiscard]] bool can_stop(const DriveState& state, bool is_observed = true) const;
  /// Whether can_stop() also holds if the base drifts by its bound along either axis of the robot.
  [[nodiscard]] bool can_stop_with_drift(const DriveState& state) const;
  /// Simulates holding the velocity for `hold_time` and then braking.
  [[nodiscard]] RuleViolations simulate_stop(DriveState state, double hold_time,
                                             Braking braking) const;
  /// Like simulate_stop(), with the better of the two Braking modes.
  [[nodiscard]] RuleViolations check_rules(const DriveState& state, double hold_time) const;
  [[nodiscard]] DriveState brake(DriveState state, double seconds, Braking braking) const;
  /// Returns the braking command that an earlier update has verified.
  [[nodiscard]] DriveState select_braking(double elapsed) const;

  const Map& map_;
  const ControlSettings& settings_;
  const RobotModel& robot_ = settings_.robot;
  const KeepoutExit& keepout_exit_;
  const BaseCompensator& base_;
  DriveState start_;
  double period_;
  /// Without the keep-out zones while the robot is leaving one.
  Map obstacle_map_;
  StaticObstacles obstacles_;
  /// Set if the body overlaps an obstacle, so that an overlap with a keep-out zone does not permit
  /// one with a wall.
  std::optional<Map> wall_map_;
  std::optional<StaticObstacles> walls_;
  std::optional<ObservedSpace> observed_;
  LaneConstraints lanes_;
  MapSpeedLimit speed_limit_;
};

/// Returns the trajectory of a stop at constant curvature, starting at `time`.
Trajectory make_stopping_trajectory(DriveState state, double time, const ControlSettings& settings);

}  // namespace clearway::control
