#pragma once

#include "clearway/geometry/trajectory.hpp"
#include "clearway/map/map.hpp"

namespace clearway {

/// One quintic segment of a trajectory: position as a function of time, in world units and seconds.
struct PolynomialPiece {
  double duration = 0;
  /// coefficients[k] multiplies t^k, where t is the time since the start of the segment.
  std::array<Point, 6> coefficients{};

  /// Evaluates the position at `time`, or its derivative of order `derivative`.
  [[nodiscard]] Point at(double time, int derivative = 0) const;
};

/// Fits a small number of quintic segments to a round robot's trajectory, from rest to rest and
/// with continuous acceleration. The segments are collision-free wherever the trajectory is, and
/// respect `limits` and the map's speed zones, so their duration is slightly longer. They have no
/// heading.
///
/// Throws Error for a footprint, a turning radius, a steering rate or a nonzero start speed.
std::vector<PolynomialPiece> fit_polynomials(const Map& map, std::span<const TimedPose> trajectory,
                                             const MotionLimits& limits,
                                             const Cancellation& cancellation = {});

}  // namespace clearway
