#pragma once

#include "clearway/grid/random.hpp"
#include "clearway/perception/tracker.hpp"

namespace clearway {

/// The error model of a simulated detector. In world units and seconds.
struct SensorOptions {
  /// The detection range, which ignores occlusion. By default 10 m.
  std::optional<double> range{};
  /// The standard deviation of a detection along each axis.
  double noise = 0;
  /// The latency of a frame.
  double delay = 0;
  /// The probability that a detection is lost.
  double dropout = 0;

  /// Throws Error for a value out of range.
  void validate() const;
};

/// Reports the current positions and radii of moving obstacles, without ids or velocities.
class SimulatedDetector {
 public:
  /// The frame period in seconds.
  static constexpr double period = 0.1;

  /// `scale` is half a metre in world units. Throws Error for an option out of range.
  SimulatedDetector(Traffic traffic, const SensorOptions& options, std::uint64_t seed,
                    double scale = 0.5);

  /// Captures a frame from `position` if one is due, and returns the frames delivered by `time`.
  std::vector<DetectionFrame> observe(double time, const Point& position);

 private:
  Traffic traffic_;
  SensorOptions options_;
  double range_;
  Random random_;
  std::optional<double> last_frame_time_;
  std::vector<DetectionFrame> pending_frames_;
};

}  // namespace clearway
