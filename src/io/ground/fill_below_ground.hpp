#pragma once

#include "clearway/map/grid.hpp"
#include "io/ground/ground.hpp"

namespace clearway::ground {

/// Occupies every cell of a 3D map that the ground passes through or above.
void fill_below(Grid& grid, const Ground& ground);

}  // namespace clearway::ground
