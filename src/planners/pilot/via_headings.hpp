#pragma once

#include "cost/footprint_cost.hpp"
#include "search/hybrid_astar/heuristic.hpp"
#include "smoothing/polyline_optimiser.hpp"

namespace clearway {

/// Returns the candidate headings at each via point of `guide`, each with an estimate of the cost
/// that it adds to the later legs.
///
/// Uses dynamic programming over the headings, backwards from the goal. A leg's cost is estimated
/// by analytic curves: directly between its endpoints, or from each endpoint to the guide.
std::vector<std::vector<HeadingChoice>> compute_via_heading_choices(
    const Legs& guide, std::optional<double> goal_yaw, const FootprintCost& cost,
    const Cancellation& cancellation);

}  // namespace clearway
