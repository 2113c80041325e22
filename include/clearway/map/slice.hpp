#pragma once

#include "clearway/map/grid.hpp"

namespace clearway {

/// Projects the part of a 3D grid within `heights`, in world units, to 2D. A cell is occupied if
/// any cell in its column is, else free if any is, else unknown, as in OctoMap's projection. Zones
/// and costs are dropped. Throws Error for a 2D grid, and if `heights` is reversed or outside the
/// grid.
Grid slice(const Grid& grid, const Range& heights);

}  // namespace clearway
