#pragma once

#include <functional>

#include "clearway/planners/continuous_algorithm.hpp"
#include "planners/stage_recorder.hpp"

namespace clearway {

/// Returns the cheapest path that satisfies ContinuousQuery::max_risk, or else that of minimum
/// risk, which the validator rejects. It calls `plan` with the model of `cost_field`. If that path
/// is too risky, it adds a penalty for gaps below a margin, and searches a grid of margins and
/// weights.
PlanOutcome plan_within_risk(const std::function<PlanOutcome(const CostModel&)>& plan,
                             const CostField& cost_field, const ContinuousQuery& query,
                             StageRecorder& stages);

}  // namespace clearway
