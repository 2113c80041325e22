#pragma once

#include "clearway/metrics/noise.hpp"
#include "clearway/metrics/violation.hpp"
#include "metrics/episodes.hpp"

namespace clearway {

/// The fraction by which rounding and sampling may overstate a quantity.
constexpr double limit_slack = 0.02;

/// The quantities, in the order of their constraints.
constexpr std::size_t quantity_count = 8;
constexpr std::size_t to_quantity(Constraint constraint) {
  return static_cast<std::size_t>(constraint) - static_cast<std::size_t>(Constraint::max_speed);
}
static_assert(to_quantity(Constraint::max_steering_rate) + 1 == quantity_count);

struct QuantityInfo {
  Constraint constraint;
  /// Null where the limit depends on the position.
  std::optional<double> MotionLimits::* limit;
  const char* name;
  /// A format string, whose argument is the unit of length.
  std::string_view unit;
  /// Whether it is a difference between two intervals.
  bool is_rate;
};
inline constexpr std::array<QuantityInfo, quantity_count> quantity_infos{{
    {Constraint::max_speed, &MotionLimits::max_speed, "speed", "{}/s", false},
    {Constraint::local_speed, nullptr, "speed under a local speed limit", "{}/s", false},
    {Constraint::max_reverse_speed, &MotionLimits::max_reverse_speed, "speed in reverse", "{}/s",
     false},
    {Constraint::max_sideways_speed, &MotionLimits::max_sideways_speed, "sideways speed", "{}/s",
     false},
    {Constraint::max_acceleration, &MotionLimits::max_acceleration, "acceleration", "{}/s^2", true},
    {Constraint::max_lateral_acceleration, &MotionLimits::max_lateral_acceleration,
     "lateral acceleration", "{}/s^2", true},
    {Constraint::max_turn_rate, &MotionLimits::max_turn_rate, "turn rate", "rad/s", false},
    {Constraint::max_steering_rate, &MotionLimits::max_steering_rate, "steering rate", "1/({} s)",
     true},
}};

/// The inputs of all passes over a track.
struct LimitProblem {
  const Map& map;
  std::span<const TimedPose> track;
  const MotionLimits& limits;
  bool has_yaws;
  /// False measures only the quantities that have a limit.
  bool measures_peaks;
  /// False if the robot is known to start at rest.
  bool may_start_too_fast;
  const Cancellation& cancellation;
};

/// The arrays are indexed by to_quantity().
struct LimitMeasurements {
  std::array<double, quantity_count> peaks{};
  std::array<std::vector<Episode>, quantity_count> breaches{};
  double speeding_length = 0;
};

/// Compares each quantity with its limit, in intervals of at least `min_period` seconds.
LimitMeasurements run_limit_pass(const LimitProblem& problem, double min_period,
                                 const Noise& noise);

}  // namespace clearway
