#pragma once

#include <functional>

#include "clearway/geometry/point.hpp"

namespace clearway {

/// Local surface reconstruction for a sparse cloud. Each point is joined to its nearest neighbour
/// in each direction, up to `max_gap` metres: by segments if `dims` is 2, and by a triangle fan if
/// it is 3. Calls `visit` with a point in each cell that these intersect.
///
/// `points` has one point per occupied cell, with z = 0 in 2D. Only a fixed number of neighbours is
/// considered, so an opening in a densely sampled wall stays open whatever `max_gap` is.
void interpolate_gaps(Path points, int dims, double resolution, double max_gap,
                      const std::function<void(const Point&)>& visit);

}  // namespace clearway
