#pragma once

#include <numbers>

#include "clearway/geometry/path.hpp"
#include "smoothing/polyline_optimiser.hpp"

namespace clearway {

/// Slightly below one cell and 5 degrees, so that rounding cannot exceed those limits.
constexpr double max_pose_spacing = 1 - 1e-6;
constexpr double max_pose_turn = 4.99 * std::numbers::pi / 180;

/// A path as poses, in cell coordinates.
struct SampledPath {
  /// Evenly spaced within a leg, and at most one cell and 5 degrees apart.
  std::vector<Pose> poses;
  /// The index in `poses` of the end of each leg.
  std::vector<std::size_t> leg_ends;
};

/// Rounds each corner of `legs` with the largest arc that its segments and the obstacles allow, and
/// checks the motion between consecutive poses exactly. Where no arc fits, the robot turns in
/// place.
SampledPath round_corners(const Legs& legs, const DiscChecker& checker,
                          const Cancellation& cancellation);

}  // namespace clearway
