#include "metrics/track_intervals.hpp"

#include <numbers>

namespace clearway {
namespace {

/// In radians. The maximum difference between a step's yaw and the cached heading that determines
/// its gear.
constexpr double max_heading_error = 0.5;

}  // namespace

IntervalMeter::IntervalMeter(const Map& map, std::span<const TimedPose> track, bool has_yaws,
                             const Noise& noise, double min_chord)
    : track_(track),
      noise_(noise),
      min_chord_(min_chord),
      has_yaws_(has_yaws),
      is_holonomic_(map.robot().holonomic),
      has_tangent_heading_(has_yaws && map.shape().dims() == 2 && !is_holonomic_) {}

bool IntervalMeter::is_backward(const Vec2& step, double length, double yaw) {
  const double projection = step.dot(heading_);
  if (std::abs(yaw - heading_yaw_) < max_heading_error &&
      std::abs(projection) >= max_heading_error * length)
    return projection < 0;
  heading_yaw_ = yaw;
  heading_ = Vec2::from_angle(yaw);
  return get_step_direction(step.dot(heading_), length) < 0;
}

TrackInterval IntervalMeter::measure_interval(std::size_t first, std::size_t last) {
  TrackInterval interval{first, last, {track_[first].time, track_[last].time}};
  double travel = 0;
  double turn = 0;
  Vec2 body_travel{};
  bool is_steady = true;
  for (std::size_t i = first; i < last; ++i) {
    const Point step = offset(track_[i].position, track_[i + 1].position);
    const double step_length = norm(step);
    const double step_turn = get_turn(track_[i].yaw, track_[i + 1].yaw);
    const double yaw = track_[i].yaw + step_turn / 2;
    if (is_holonomic_ && has_yaws_)
      body_travel = body_travel + Vec2::from_point(step).rotate_inverse(Vec2::from_angle(yaw));
    const bool reverses =
        has_tangent_heading_ && is_backward(Vec2::from_point(step), step_length, yaw);
    is_steady = is_steady && step_length > 0 && (i == first || reverses == (travel < 0));
    travel += reverses ? -step_length : step_length;
    turn += step_turn;
  }
  // The chord excludes the zigzag of noise. The travel exceeds it only by the arc of a turn.
  const Point chord = offset(track_[first].position, track_[last].position);
  const double chord_length = last == first + 1 ? std::abs(travel) : norm(chord);
  if (std::abs(travel) > chord_length) {
    const double half = has_tangent_heading_ ? std::min(std::abs(turn) / 2, half_turn / 2) : 0;
    const double arc_length = chord_length * (half > 0 ? half / std::sin(half) : 1);
    travel = std::clamp(travel, -arc_length, arc_length);
  }
  const double frequency = 1 / interval.period();
  interval.speed = travel * frequency;
  interval.body_velocity = body_travel * frequency;
  interval.turn_rate = has_yaws_ ? turn * frequency : 0;
  if (is_steady && chord_length > min_chord_)
    interval.direction = moved({}, chord, 1 / chord_length);
  if (noise_ != Noise{}) {
    // Smoothing removes more of the noise, the more rows an interval has.
    const double factor = std::max(4.5 / std::sqrt(last - first), 1.5) * frequency;
    interval.speed_error = factor * noise_.position;
    interval.turn_rate_error = factor * std::numbers::sqrt2 * noise_.yaw;
  }
  return interval;
}

}  // namespace clearway
