#pragma once

#include <functional>

#include "clearway/planners/continuous_algorithm.hpp"
#include "planners/stage_recorder.hpp"
#include "search/grid/shortest_paths.hpp"

namespace clearway {

/// Returns the cheapest path that satisfies ContinuousQuery::max_detour. It calls `plan` with the
/// model of `cost_field`, and if that path is too long, bisects on the exposure weight.
PlanOutcome plan_within_detour(const std::function<PlanOutcome(const CostModel&)>& plan,
                               const CostField& cost_field, const ContinuousQuery& query,
                               ShortestPaths& grid_paths, StageRecorder& stages);

}  // namespace clearway
