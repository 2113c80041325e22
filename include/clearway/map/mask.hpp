#pragma once

#include "clearway/map/grid.hpp"

namespace clearway {

/// Applies `mask` to `grid`, aligned by their world frames. Returns whether they overlap.
///
/// The mask's occupied cells, other than its soft ones, become keep-out zones in each grid cell
/// that they cover fully or partly. A cell's soft cost is raised to the mask's value at its centre,
/// as in Nav2. A 2D mask applies at every height. Throws Error for a 3D mask on a 2D grid.
bool lay_mask(Grid& grid, const Grid& mask);

/// Applies a Nav2 speed mask to `grid`. A cell takes the limit at its centre, unless it has a lower
/// one. Returns whether the mask limits any cell.
bool lay_speed_mask(Grid& grid, const Grid& mask, const SpeedScale& scale = {});

}  // namespace clearway
