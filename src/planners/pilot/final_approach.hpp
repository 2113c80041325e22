#pragma once

#include "planners/pilot/leg_planner.hpp"

namespace clearway {

/// Replans the end of a car's last leg, if that is cheaper with an ApproachCost of `radius`.
/// `context` includes that cost term, and `base_cost` excludes it. `guide` and `ends` belong to the
/// leg.
void replan_final_approach(ArcPath& path, const Path& guide, std::array<LegEnd, 2> ends,
                           double radius, const SearchContext& context,
                           const FootprintCost& base_cost);

}  // namespace clearway
