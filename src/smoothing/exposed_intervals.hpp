#pragma once

#include "cost/footprint_cost.hpp"

namespace clearway {

/// Optimises the intervals of `path` that pass close to obstacles, if the gain exceeds a threshold.
/// It is for a path planned on an earlier map, and is fast where the map is unchanged.
/// `is_closed` enables the approach terms. Returns the number of changed intervals.
std::size_t optimise_exposed_intervals(ArcPath& path, bool ends_at_goal, const FootprintCost& cost,
                                       const Cancellation& cancellation);

}  // namespace clearway
