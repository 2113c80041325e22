#include "clearway_nav2/velocity_history.hpp"

#include <algorithm>
#include <cmath>

namespace clearway_nav2 {

void VelocityHistory::add(const Sample& sample) {
  // In seconds: the maximum latency of the transforms relative to the odometry.
  constexpr double duration = 0.5;
  while (!samples_.empty() && samples_.back().time >= sample.time) samples_.pop_back();
  samples_.push_back(sample);
  while (samples_.size() > 2 && samples_[1].time < sample.time - duration) samples_.pop_front();
}

std::optional<VelocityHistory::Sample> VelocityHistory::find_sample(double time) const {
  if (samples_.empty()) return std::nullopt;
  const auto next = std::ranges::upper_bound(samples_, time, {}, &Sample::time);
  if (next == samples_.end()) return samples_.back();
  if (next == samples_.begin()) return Sample{time, samples_.back().velocity};
  const Sample& previous = *std::prev(next);
  const double fraction = (time - previous.time) / (next->time - previous.time);
  const auto interpolate = [&](double clearway::Twist::* axis) {
    return std::lerp(previous.velocity.*axis, next->velocity.*axis, fraction);
  };
  return Sample{time,
                {interpolate(&clearway::Twist::forward), interpolate(&clearway::Twist::left),
                 interpolate(&clearway::Twist::turn)}};
}

}  // namespace clearway_nav2
