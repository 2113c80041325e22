#pragma once

#include "clearway/base/notice.hpp"
#include "clearway/geometry/point.hpp"

namespace clearway {

/// The hard constraints. docs/reference/constraints.md defines each.
enum class Constraint : std::uint8_t {
  obstacle,
  /// A keep-out mask or a BLOCKED zone.
  keepout,
  border,
  moving_obstacle,
  turning_radius,
  slip,
  reversing,
  max_speed,
  /// The limit of a speed mask or a SPEED_LIMIT zone, or MotionLimits::slow_speed.
  local_speed,
  max_reverse_speed,
  max_sideways_speed,
  max_acceleration,
  max_lateral_acceleration,
  max_turn_rate,
  max_steering_rate,
  start_speed,
  one_way,
  max_risk
};

const char* to_string(Constraint constraint);
/// Whether the body overlaps something, static or moving.
constexpr bool is_overlap(Constraint constraint) {
  return constraint <= Constraint::moving_obstacle;
}
constexpr bool is_steering(Constraint constraint) {
  return constraint >= Constraint::turning_radius && constraint <= Constraint::reversing;
}

/// One uninterrupted breach of a hard constraint, at its worst point. In world units.
struct Violation {
  Constraint constraint = Constraint::obstacle;
  /// For an overlap its depth; for `reversing` and `one_way` the length in violation; for `slip` an
  /// angle in radians; otherwise the limited quantity.
  double value = 0;
  double limit = 0;
  /// The position of the robot's origin.
  Point position{};
  /// On the clock of the trajectory, if there is one.
  std::optional<double> time{};
  /// A message with the constraint, the value, the position and the time.
  Notice notice{};
  /// 2.5 is halfway from the third waypoint, pose or row to the fourth.
  double waypoint_index = 0;
};

}  // namespace clearway
