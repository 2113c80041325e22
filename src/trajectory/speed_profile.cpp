#include "trajectory/speed_profile.hpp"

namespace clearway {

SpeedProfile::SpeedProfile(std::span<const SpeedSegment> segments, double acceleration,
                           double start_speed) {
  std::vector<double> max_squared_speeds(segments.size() + 1);
  double total_length = 0;
  // A boundary has the lower limit of its two segments.
  const auto get_segment = [&](std::size_t i) {
    return SpeedSegment{segments[i].length,
                        std::min(segments[i].max_speed, segments[i == 0 ? 0 : i - 1].max_speed)};
  };
  run_backward_pass(segments.size(), 0, acceleration, get_segment,
                    [&](std::size_t i, double squared_speed) {
                      total_length += segments[i].length;
                      return max_squared_speeds[i] = squared_speed;
                    });
  max_start_speed_ = std::sqrt(max_squared_speeds[0]);
  double entry = start_speed * start_speed;
  if (entry > 2 * acceleration * total_length)
    acceleration = forced_deceleration_ = entry / (2 * total_length);

  phases_.reserve(2 * segments.size() + 2);
  for (std::size_t i = 0; i < segments.size(); ++i) {
    const auto [length, max_speed] = segments[i];
    if (std::isinf(acceleration)) {
      add_phase(length, max_speed, max_speed);
      peak_speeds_.push_back(max_speed);
    } else {
      const double max_change = 2 * acceleration * length;
      const double exit =
          std::max(std::min(max_squared_speeds[i + 1], entry + max_change), entry - max_change);
      const double peak =
          std::max(std::min(max_speed * max_speed, (max_change + entry + exit) / 2), exit);
      const double first_ramp_length = std::abs(peak - entry) / (2 * acceleration);
      const double last_ramp_length = (peak - exit) / (2 * acceleration);
      const double speed = std::sqrt(peak);
      if (first_ramp_length > 0) add_phase(first_ramp_length, std::sqrt(entry), speed);
      if (length > first_ramp_length + last_ramp_length && speed > 0)
        add_phase(length - first_ramp_length - last_ramp_length, speed, speed);
      if (last_ramp_length > 0) add_phase(last_ramp_length, speed, std::sqrt(exit));
      peak_speeds_.push_back(entry > peak ? std::sqrt(entry) : speed);
      entry = exit;
    }
    times_.push_back(time_);
  }
}

void SpeedProfile::add_phase(double length, double from_speed, double to_speed) {
  const double period = compute_traversal_time(length, from_speed, to_speed);
  phases_.push_back({time_, distance_, from_speed, (to_speed - from_speed) / period});
  time_ += period;
  distance_ += length;
}

SpeedProfile::Progress SpeedProfile::sample(double time, std::size_t& phase) const {
  while (phase + 1 < phases_.size() && phases_[phase + 1].time < time) ++phase;
  const Phase& current = phases_[phase];
  const double elapsed = time - current.time;
  const double speed = std::max(current.speed + current.acceleration * elapsed, 0.0);
  Progress progress{current.distance + (current.speed + speed) / 2 * elapsed, speed};
  // At a speed discontinuity, the lower speed respects the limits on both sides.
  if (phase + 1 < phases_.size() && phases_[phase + 1].time == time)
    progress.speed = std::min(speed, phases_[phase + 1].speed);
  return progress;
}

}  // namespace clearway
