#pragma once

#include "metrics/pose_sequence.hpp"

namespace clearway {

/// In cells. The direction of a shorter move is noise, and so is its curvature.
constexpr double min_travel = 0.2;

/// The mean motion from one row to a later one.
struct TrackInterval {
  std::size_t first = 0;
  std::size_t last = 0;
  Range times;
  /// Negative in reverse.
  double speed = 0;
  /// In the robot's frame, if it has yaws.
  Vec2 body_velocity{};
  double turn_rate = 0;
  /// None for a very short move.
  std::optional<Point> direction{};
  /// Bounds on the errors that noise leaves in `speed` and `turn_rate`.
  double speed_error = 0;
  double turn_rate_error = 0;

  [[nodiscard]] double period() const { return times.high - times.low; }
  [[nodiscard]] double middle() const { return (times.low + times.high) / 2; }
};

/// Measures intervals of a timed track by finite differences. The track must outlive it.
class IntervalMeter {
 public:
  /// An interval whose chord is at most `min_chord`, in world units, has no direction.
  IntervalMeter(const Map& map, std::span<const TimedPose> track, bool has_yaws, const Noise& noise,
                double min_chord);

  /// Whether the robot travels along its heading or against it, so that a speed has a sign.
  [[nodiscard]] bool has_tangent_heading() const { return has_tangent_heading_; }
  /// Returns the interval from row `first` to row `last`, whose time must be later.
  TrackInterval measure_interval(std::size_t first, std::size_t last);

 private:
  /// Whether `step` points backward from `yaw`. The cached heading decides most steps without a new
  /// sine and cosine.
  bool is_backward(const Vec2& step, double length, double yaw);

  std::span<const TimedPose> track_;
  Noise noise_;
  double min_chord_;
  bool has_yaws_;
  bool is_holonomic_;
  bool has_tangent_heading_;
  double heading_yaw_ = 0;
  Vec2 heading_{1, 0};
};

}  // namespace clearway
