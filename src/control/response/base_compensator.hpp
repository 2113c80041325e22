#pragma once

#include <optional>
#include <string>

#include "clearway/control/controller.hpp"
#include "control/control_settings.hpp"
#include "control/response/axis_compensator.hpp"

namespace clearway::control {

/// Makes a real base behave as an ideal one with a single delay, which is what the rest of the
/// controller assumes.
///
/// Each axis's response is identified and inverted. An axis that responds sooner than the slowest
/// is postponed, so that the robot stays on its arc. The delay is then removed from the feedback
/// loop as by a Smith predictor: predict_state() integrates the commands that have not taken effect
/// yet.
class BaseCompensator {
 public:
  /// Call first in each update. `robot` has the configured limits, `known_delay` is in seconds, and
  /// `period` is the time between updates.
  void observe(const RobotState& measured, double now, const RobotModel& robot,
               std::optional<double> known_delay, double period);
  /// Lowers the limits of `robot` to what the base reaches, and to what is safe while its gains are
  /// uncertain.
  void restrict_limits(RobotModel& robot) const;
  /// Predicts the state at which a setpoint given at `now` takes effect.
  [[nodiscard]] DriveState predict_state(const RobotState& measured, double now,
                                         const RobotModel& robot) const;
  /// Returns the command to issue at `now`, such that the base has the velocity and the steering of
  /// `target` after delay().
  Twist compute_command(double now, const DriveState& target);

  /// Discards the past commands, but not the identified response.
  void clear() { targets_.clear(); }
  [[nodiscard]] std::optional<double> last_time() const {
    return targets_.empty() ? std::nullopt : std::optional(targets_.back().time);
  }
  /// In seconds: the latency of the slowest axis.
  [[nodiscard]] double delay() const { return delay_; }
  /// In seconds: how much longer than predicted the base may keep moving at `velocity` when it
  /// brakes, under any response that the data do not exclude.
  [[nodiscard]] double get_stopping_margin(const Twist& velocity, const RobotModel& robot) const;
  /// In world units: how far the body may be from its predicted position by the end of a stop from
  /// `velocity`, as its wheels slip. It is 0 for an ideal base.
  [[nodiscard]] double get_drift_bound(const Twist& velocity,
                                       const ControlSettings& settings) const;
  [[nodiscard]] BaseResponse get_response() const;
  /// Names the limits of `robot` that the base does not reach. Empty if there are none.
  [[nodiscard]] std::string describe_saturation(const RobotModel& robot) const;

 private:
  enum AxisIndex : std::uint8_t { forward, turn, left };
  /// Indexed by AxisIndex. A car's turn is its steering curvature.
  using AxisValues = std::array<double, 3>;
  struct Target {
    double time;
    AxisValues values;
  };

  [[nodiscard]] bool has_axis(AxisIndex index) const { return index < axes_.size(); }
  void configure_axes(const RobotModel& robot, std::optional<double> known_delay);
  void add_measurement(const RobotState& measured);
  [[nodiscard]] AxisValues get_measured_values(const Twist& velocity) const;
  [[nodiscard]] Twist to_twist(const AxisValues& values) const;
  /// Returns the target that `axis` is commanded to produce at `time`.
  [[nodiscard]] double find_target(std::size_t axis, double time) const;

  /// Indexed by AxisIndex. Only a holonomic robot has the left axis.
  std::vector<AxisCompensator> axes_;
  std::deque<Target> targets_;
  /// The measured velocity when targets_ was last empty.
  AxisValues initial_values_{};
  /// In seconds: how much later than its target each axis is commanded.
  AxisValues postponements_{};
  bool is_car_ = false;
  /// Whether something other than the response, such as a protective stop, holds the robot.
  bool is_held_ = false;
  double period_ = 0;
  double delay_ = 0;
};

}  // namespace clearway::control
