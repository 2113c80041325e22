#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

namespace clearway {

/// A path interval with a constant speed limit.
struct SpeedSegment {
  double length = 0;
  double max_speed = 0;
};

/// Returns the time to cover `length` at constant acceleration between the two speeds.
inline double compute_traversal_time(double length, double from_speed, double to_speed) {
  return 2 * length / (from_speed + to_speed);
}

/// Returns the maximum speed that can be held for `period` and still permits a stop within
/// `distance`.
inline double compute_stoppable_speed(double distance, double deceleration, double period) {
  const double step = deceleration * period;
  return std::sqrt(step * step + 2 * deceleration * std::max(distance, 0.0)) - step;
}

/// The backward pass of a speed profile, over `count` segments that end at `end_speed`. From the
/// last to the first, it finds the highest squared speed at the start of the SpeedSegment
/// `get_segment(i)` that is within its max_speed and from which `deceleration` meets all later
/// limits. `store(i, squared_speed)` records that value, and returns it as recorded, after any
/// rounding.
template <typename GetSegment, typename Store>
void run_backward_pass(std::size_t count, double end_speed, double deceleration,
                       GetSegment get_segment, Store store) {
  // Under constant acceleration, the squared speed is linear in distance.
  double squared_speed = end_speed * end_speed;
  for (std::size_t i = count; i-- > 0;) {
    const auto [length, max_speed] = get_segment(i);
    squared_speed =
        store(i, std::min(max_speed * max_speed, squared_speed + 2 * deceleration * length));
  }
}

/// The exact time-optimal speed profile over a sequence of segments, ending at rest. A backward
/// pass bounds the speed by the braking distance, and a forward pass by the acceleration.
class SpeedProfile {
 public:
  /// `acceleration` may be infinite. If `start_speed` is too high, the robot brakes until it is
  /// within the limits: at `acceleration`, or at the higher rate needed to stop at the end.
  SpeedProfile(std::span<const SpeedSegment> segments, double acceleration, double start_speed);

  /// The time at the start of `segment`. For the segment count, it is the total duration.
  [[nodiscard]] double time_at(std::size_t segment) const { return times_[segment]; }
  /// The highest start speed that respects all limits.
  [[nodiscard]] double max_start_speed() const { return max_start_speed_; }
  /// The deceleration if it has to exceed the limit, otherwise 0.
  [[nodiscard]] double forced_deceleration() const { return forced_deceleration_; }
  [[nodiscard]] double peak_speed_on(std::size_t segment) const { return peak_speeds_[segment]; }

  struct Progress {
    double distance = 0;
    double speed = 0;
  };
  /// `phase` is a cursor that this call advances, so `time` must not decrease between calls.
  Progress sample(double time, std::size_t& phase) const;

 private:
  /// An interval of constant acceleration.
  struct Phase {
    double time;
    double distance;
    double speed;
    double acceleration;
  };
  void add_phase(double length, double from_speed, double to_speed);

  std::vector<Phase> phases_;
  std::vector<double> times_{0};
  std::vector<double> peak_speeds_;
  double time_ = 0;
  double distance_ = 0;
  double max_start_speed_ = 0;
  double forced_deceleration_ = 0;
};

}  // namespace clearway
