#pragma once

#include "cost/footprint_cost.hpp"

namespace clearway {

/// Replaces loops, cusps and turns in place with collision-free analytic connections that each
/// reduce the cost by at least `min_gain` cells. Returns whether `path` changed.
bool take_shortcuts(ArcPath& path, const FootprintCost& footprint_cost,
                    const Cancellation& cancellation, double min_gain = 0);

}  // namespace clearway
