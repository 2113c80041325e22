#pragma once

#include "control/local_path.hpp"

namespace clearway::control {

/// The feedback laws that steer a robot along the local path or to a target point. Each returns a
/// setpoint to hold for `period`. All references must outlive it.
class PathFollower {
 public:
  PathFollower(const LocalPath& path, const ControlSettings& settings,
               const MapSpeedLimit& speed_limit, const LaneConstraints& lanes)
      : path_(path), settings_(settings), speed_limit_(speed_limit), lanes_(lanes) {}

  /// Forces the direction of a turn in place towards the path: 1 is left, -1 is right.
  void force_turn(int direction) { forced_turn_ = direction; }

  /// Follows the path at up to `speed`, with curvature feedforward and feedback on the heading and
  /// lateral errors.
  [[nodiscard]] Setpoint follow_path(const DriveState& state,
                                     const LocalPath::Projection& projection, double speed,
                                     double period) const;
  /// Drives to `target` and stops there. A negative `speed` reverses.
  [[nodiscard]] Setpoint drive_to_point(const DriveState& state,
                                        const LocalPath::Projection& projection, const Vec2& target,
                                        double speed, double period) const;

  /// The target heading minus the current heading.
  [[nodiscard]] double compute_heading_error(const DriveState& state,
                                             const LocalPath::Projection& projection) const;
  /// Whether the robot has reached the stop at the end of the leg.
  [[nodiscard]] bool is_at_end(const LocalPath::Projection& projection) const;

 private:
  struct Course {
    double angle;
    /// Whether a lane's limit has changed `angle`.
    bool is_clamped;
  };
  /// The direction of travel that converges to the path, within the lanes' limits.
  [[nodiscard]] Course compute_course(const DriveState& state,
                                      const LocalPath::Projection& projection) const;
  [[nodiscard]] double compute_yaw_error(const DriveState& state,
                                         const LocalPath::Projection& projection,
                                         double course) const;
  /// The distance constant of the heading error's exponential decay.
  [[nodiscard]] double get_settling_length(const DriveState& state) const;
  /// Whether the robot steers for the leg's end point, and not merely along the path.
  [[nodiscard]] bool aims_at_end(const LocalPath::Projection& projection) const;
  [[nodiscard]] double get_distance_to_end(const LocalPath::Projection& projection) const;
  /// The maximum speed at which a turn through `error` stays within `max_lateral_offset`.
  [[nodiscard]] double get_turning_speed_limit(double error, double max_lateral_offset) const;
  [[nodiscard]] double get_zone_speed_limit(const DriveState& state, double period) const;
  /// `speed` and `curvature` refer to the direction of travel.
  [[nodiscard]] Setpoint make_setpoint(const DriveState& state, double speed, Gear gear,
                                       double curvature, double error, double period) const;

  const LocalPath& path_;
  const ControlSettings& settings_;
  const RobotModel& robot_ = settings_.robot;
  const MapSpeedLimit& speed_limit_;
  const LaneConstraints& lanes_;
  int forced_turn_ = 0;
};

/// Returns the turn rate that removes a heading `error` without overshoot.
double compute_turn_rate(double error, const RobotModel& robot, double period);

}  // namespace clearway::control
