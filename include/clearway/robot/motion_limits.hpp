#pragma once

#include <optional>

#include "clearway/geometry/frame.hpp"

namespace clearway {

/// A robot's speed and acceleration limits, in world units, radians and seconds. An unset limit
/// does not apply.
struct MotionLimits {
  std::optional<double> max_speed{};
  /// Tangential, for both acceleration and deceleration.
  std::optional<double> max_acceleration{};
  /// Centripetal: the speed squared times the curvature.
  std::optional<double> max_lateral_acceleration{};
  std::optional<double> max_turn_rate{};
  std::optional<double> max_reverse_speed{};
  /// The change of curvature per second.
  std::optional<double> max_steering_rate{};
  /// `slow_speed` applies wherever the body is closer than `slow_distance` to an obstacle.
  std::optional<double> slow_distance{};
  std::optional<double> slow_speed{};
  /// For a holonomic robot: the velocity component perpendicular to its heading.
  std::optional<double> max_sideways_speed{};

  /// Returns the maximum speed along `direction` (of any length) for a robot whose heading is
  /// `yaw`. If `yaw` is 0, `direction` is in the body frame: forward, left and up. The result
  /// respects max_speed, max_reverse_speed and max_sideways_speed, and is infinite if they are
  /// unset.
  [[nodiscard]] double get_top_speed(const Point& direction, double yaw = 0) const;

  /// Returns these limits, with unset ones taken from `defaults`.
  [[nodiscard]] MotionLimits over(const MotionLimits& defaults) const;
  /// Returns these limits with all lengths multiplied by `factor`.
  [[nodiscard]] MotionLimits scaled(double factor) const;
  /// Converts these limits from world units to the cells of `frame`.
  [[nodiscard]] MotionLimits to_cells(const Frame& frame) const {
    return scaled(1 / frame.resolution());
  }
  /// Throws Error for a limit that is out of range, and for limits that contradict each other.
  void validate() const;
  /// Throws Error if any limit is set but `max_speed` is not.
  void require_max_speed() const;

  bool operator==(const MotionLimits&) const = default;
};

/// Throws Error unless `position_error` is finite and at least 0.
void check_position_error(double position_error);

}  // namespace clearway
