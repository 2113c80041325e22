#pragma once

#include "clearway/map/bit_grid.hpp"

namespace clearway::ground {

/// Returns half of the maximum bridged gap, in cells.
int get_bridging_radius(double resolution);

/// Returns `measured` plus the gaps caused by scan sparsity. A gap far wider than nearby gaps is a
/// hole or an occlusion, and is excluded. `obstacles` bound gaps as `measured` does.
BitGrid bridge_gaps(const BitGrid& measured, const BitGrid& obstacles, double resolution);

}  // namespace clearway::ground
