#pragma once

#include "io/ground/continuity.hpp"
#include "io/ground/lowest_points.hpp"

namespace clearway::ground {

/// Separates the ground from table tops, roofs, ceilings and reflections, by each segment's height
/// relative to its neighbours. Sets `segment` to -1 for all sites that are not ground.
void keep_ground_segments(Sites& sites, int segment_count, const Continuity& continuity,
                          int reader_version);

}  // namespace clearway::ground
