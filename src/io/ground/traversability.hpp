#pragma once

#include "clearway/map/grid.hpp"
#include "io/ground/ground.hpp"

namespace clearway::ground {

/// Completes a 2D map that contains the obstacles of a slice. Steep ground, and steps and drops
/// over `max_step` metres, become occupied. Cells without observed ground become unknown.
void mark_traversability(Grid& grid, const Ground& ground, double max_step, int reader_version);

}  // namespace clearway::ground
