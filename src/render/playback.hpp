#pragma once

#include <algorithm>

namespace clearway {

/// Maps the times of a scene to those of its repeating animation. All are in seconds.
struct Playback {
  /// A longer scene is sped up. The last frame is held for hold_time.
  static constexpr double max_duration = 40;
  static constexpr double hold_time = 1;

  double start_time;
  double end_time;

  [[nodiscard]] double speed_up() const {
    return std::max((end_time - start_time) / max_duration, 1.0);
  }
  [[nodiscard]] double period() const { return (end_time - start_time) / speed_up() + hold_time; }
  /// The fraction of period() at which `time` is shown.
  [[nodiscard]] double to_fraction(double time) const {
    return (time - start_time) / (period() * speed_up());
  }
};

}  // namespace clearway
