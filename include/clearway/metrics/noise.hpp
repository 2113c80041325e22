#pragma once

#include "clearway/geometry/trajectory.hpp"
#include "clearway/map/map.hpp"

// The measurement noise of a recording. docs/reference/constraints.md gives the method.
namespace clearway {

/// Root mean square errors that are independent from row to row. Both are 0 for an exact path.
struct Noise {
  /// The length of the error vector, in world units.
  double position = 0;
  /// In radians.
  double yaw = 0;

  bool operator==(const Noise&) const = default;
};

/// The times must be non-decreasing. For a recording without times, pass each row's index as its
/// time.
Noise estimate_noise(const Map& map, std::span<const TimedPose> rows);

/// `rows` with reduced noise. No position or yaw changes by more than four times its noise.
Trajectory smooth_recording(Trajectory rows, const Noise& noise,
                            const Cancellation& cancellation = {});

}  // namespace clearway
