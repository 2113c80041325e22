#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "clearway/geometry/twist.hpp"
#include "clearway/robot/motion_limits.hpp"
#include "clearway/robot/outline.hpp"
#include "clearway/robot/vehicle.hpp"

namespace clearway {

/// The state that RobotModel::integrate() advances.
struct DriveState {
  Pose2 pose;
  Twist velocity{};
  /// A car's steering curvature. It is retained at rest.
  double steering = 0;
};

/// The requested motion, before limits apply. A car uses `steering`; other robots use twist.turn.
struct Setpoint {
  Twist twist{};
  double steering = 0;
};

/// A robot's body, kinematics and limits, with its integration step. All lengths have one unit:
/// cells for Map::robot(), and world units for Map::world_robot().
struct RobotModel {
  /// The arguments are in world units, and `resolution` is the model's unit of length in those.
  /// `disc_radius` applies if `vehicle` has no footprint. Throws Error for an invalid `vehicle`.
  explicit RobotModel(const Vehicle& vehicle = {}, double disc_radius = 0,
                      const MotionLimits& world_limits = {}, double resolution = 1);

  /// The disc's radius, or the footprint's inscribed radius.
  [[nodiscard]] double radius() const { return body.inscribed_radius(); }
  /// The maximum distance from the robot's origin to a point of its body.
  [[nodiscard]] double bounding_radius() const { return body.circumscribed_radius(); }
  [[nodiscard]] bool is_round() const { return body.is_round(); }
  [[nodiscard]] bool is_car() const { return turning_radius > 0; }
  [[nodiscard]] bool may_reverse() const { return reverses || holonomic; }
  /// Whether the robot reverses along its heading. A holonomic robot has no gears.
  [[nodiscard]] bool has_reverse_gear() const { return reverses && !holonomic; }
  /// Whether a footprint or a turning radius restricts where the robot can turn.
  [[nodiscard]] bool has_constrained_turning() const { return !is_round() || is_car(); }
  /// Whether the robot can follow any curve that its disc fits along, so that planning needs no
  /// search over headings.
  [[nodiscard]] bool is_heading_independent() const {
    return !has_constrained_turning() && !may_reverse();
  }

  /// Replaces `limits` and the effective limits. `new_limits` are in the model's unit.
  void set_limits(const MotionLimits& new_limits, std::optional<double> turn_acceleration = {});
  /// Lowers max_speed and max_reverse_speed to at most `speed`. The other limits are unchanged.
  void cap_speed(double speed) {
    max_speed = std::min(max_speed, speed);
    max_reverse_speed = std::min(max_reverse_speed, speed);
  }

  /// Returns the maximum speed along `direction`, which is in the robot's frame.
  [[nodiscard]] double get_top_speed(const Vec2& direction) const {
    return std::min(max_speed, limits.get_top_speed(direction.to_point()));
  }
  /// Returns the time to brake from `velocity` to rest, in seconds.
  [[nodiscard]] double get_stopping_time(const Twist& velocity) const {
    return std::max(velocity.speed() / max_acceleration,
                    std::abs(velocity.turn) / max_turn_acceleration);
  }
  /// Decelerates at the limits for `seconds`, at constant curvature.
  [[nodiscard]] Twist brake(const Twist& velocity, double seconds) const;
  /// Returns `state` with the velocity nearest to `setpoint` that is reachable in `seconds`.
  [[nodiscard]] DriveState apply_setpoint(DriveState state, const Setpoint& setpoint,
                                          double seconds) const;
  /// The integration step: applies `setpoint`, then moves at the new velocity for `seconds`.
  [[nodiscard]] DriveState integrate(DriveState state, const Setpoint& setpoint,
                                     double seconds) const {
    state = apply_setpoint(state, setpoint, seconds);
    state.pose = state.pose.advance(state.velocity.to_motion(seconds));
    return state;
  }

  Outline body;

  /// The kinematics, as in Vehicle.
  double turning_radius;
  bool reverses;
  bool holonomic;

  /// The limits as configured.
  MotionLimits limits;
  /// The effective limits. One that is unset in `limits` has a value that never applies.
  double max_speed = 0;
  double max_reverse_speed = 0;
  double max_acceleration = 0;
  double max_lateral_acceleration = 0;
  double max_turn_rate = 0;
  double max_turn_acceleration = 0;
  double max_steering_rate = 0;
};

}  // namespace clearway
