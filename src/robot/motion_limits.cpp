#include "clearway/robot/motion_limits.hpp"

#include <format>

#include "base/infinity.hpp"
#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/base/value_range.hpp"
#include "geometry/planar_geometry.hpp"

namespace clearway {
namespace {

struct LimitField {
  std::optional<double> MotionLimits::* member;
  const char* label;
  /// The exponent of length in the limit's unit.
  int length_power;
};

constexpr std::array<LimitField, 9> limit_fields{
    {{&MotionLimits::max_speed, "max_speed", 1},
     {&MotionLimits::max_acceleration, "max_acceleration", 1},
     {&MotionLimits::max_lateral_acceleration, "max_lateral_acceleration", 1},
     {&MotionLimits::max_turn_rate, "max_turn_rate", 0},
     {&MotionLimits::max_reverse_speed, "max_reverse_speed", 1},
     {&MotionLimits::max_sideways_speed, "max_sideways_speed", 1},
     {&MotionLimits::max_steering_rate, "max_steering_rate", -1},
     {&MotionLimits::slow_distance, "slow_distance", 1},
     {&MotionLimits::slow_speed, "slow_speed", 1}}};

}  // namespace

double MotionLimits::get_top_speed(const Point& direction, double yaw) const {
  const Vec2 local_direction =
      Vec2::from_point(unit(direction)).rotate_inverse(Vec2::from_angle(yaw));
  double speed = max_speed.value_or(infinity);
  if (max_reverse_speed && local_direction.x < 0)
    speed = std::min(speed, *max_reverse_speed / -local_direction.x);
  if (max_sideways_speed && local_direction.y != 0)
    speed = std::min(speed, *max_sideways_speed / std::abs(local_direction.y));
  return speed;
}

MotionLimits MotionLimits::over(const MotionLimits& defaults) const {
  MotionLimits merged = *this;
  for (const LimitField& field : limit_fields) {
    if (!(merged.*field.member)) merged.*field.member = defaults.*field.member;
  }
  // Speeds taken from `defaults` are capped at this `max_speed`.
  for (const auto member : {&MotionLimits::max_reverse_speed, &MotionLimits::max_sideways_speed,
                            &MotionLimits::slow_speed}) {
    if (max_speed && !(this->*member) && merged.*member > max_speed) merged.*member = max_speed;
  }
  return merged;
}

MotionLimits MotionLimits::scaled(double factor) const {
  MotionLimits result = *this;
  for (const LimitField& field : limit_fields) {
    if (std::optional<double>& value = result.*field.member)
      *value *= std::pow(factor, field.length_power);
  }
  return result;
}

void MotionLimits::validate() const {
  for (const LimitField& field : limit_fields) {
    ValueRange::closed(limits::min_motion_limit, limits::max_motion_limit)
        .check(field.label, this->*field.member);
  }
  if (slow_distance.has_value() != slow_speed.has_value())
    throw Error("only one of slow_distance and slow_speed is set, but each requires the other");
  const auto check_below_max_speed = [&](const std::optional<double>& speed, const char* label) {
    if (!speed || !max_speed || *speed <= *max_speed) return;
    throw Error(std::format("{} is {}, but must be at most max_speed ({})", label,
                            exact_text(*speed), exact_text(*max_speed)));
  };
  check_below_max_speed(max_reverse_speed, "max_reverse_speed");
  check_below_max_speed(max_sideways_speed, "max_sideways_speed");
  check_below_max_speed(slow_speed, "slow_speed");
}

void MotionLimits::require_max_speed() const {
  for (const LimitField& field : limit_fields) {
    if (!max_speed && this->*field.member)
      throw Error(std::format("{} is set, but requires max_speed", field.label));
  }
}

void check_position_error(double position_error) {
  ValueRange::non_negative().check("position_error", position_error);
}

}  // namespace clearway
