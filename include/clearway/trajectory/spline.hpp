#pragma once

#include "clearway/geometry/path.hpp"
#include "clearway/map/map.hpp"

namespace clearway {

/// A clamped cubic B-spline, in world units. As a NURBS, all its weights are 1.
struct CubicSpline {
  Path control_points;
  /// In [0, 1], proportional to arc length. Its size is control_points.size() + 4.
  std::vector<double> knots;
};

/// Fits a spline with few segments that stays within 0.2 cells of `poses`, on a 2D map. At the
/// path's headings, the body is collision-free along the spline wherever it is along the path. The
/// tangent is continuous, except where the path has a corner or too little clearance for a curve.
///
/// Throws Error for a 3D map or empty `poses`.
CubicSpline fit_spline(const Map& map, std::span<const Pose> poses,
                       const Cancellation& cancellation = {});

}  // namespace clearway
