#pragma once

#include "clearway/map/map.hpp"

namespace clearway {

/// Returns the 4-connected cells of the soft cost `value` around `seed`. Unset if `seed` has
/// another cost, or if the region has no interior cell, like a contour line of a cost gradient.
std::optional<BitGrid> find_cost_region(const CostGrid& costs, const Cell& seed,
                                        CostGrid::Value value);

}  // namespace clearway
