#pragma once

#include <functional>

#include "clearway/planners/continuous_algorithm.hpp"
#include "cost/cost_field.hpp"
#include "planners/stage_recorder.hpp"

namespace clearway {

/// Names the lanes whose limits the cheapest route from `start` to `goal` would violate. Returns
/// nullopt if obstacles alone make `goal` unreachable.
std::optional<Notice> explain_lane_limits(const CostField& cost_field, const Point& start,
                                          const Point& goal, bool is_proven,
                                          const Cancellation& cancellation);

/// Appends the names of the lanes near the failure's position to its message.
Failure attribute_failure_to_lanes(const DiscChecker& checker, Failure failure);

/// Runs the pipeline. If `body_lanes` is null, lane limits are a cost for the body instead of a
/// constraint.
using LanePlanFunction =
    std::function<PlanOutcome(const ContinuousQuery& query, const Lanes* body_lanes)>;

/// Calls `plan` with the lanes of `checker`, unless one forbids the goal heading. If that fails and
/// the start heading opposes a lane, returns a path that minimises the violation and confines it to
/// the start.
PlanOutcome plan_within_lanes(const LanePlanFunction& plan, const DiscChecker& checker,
                              const ContinuousQuery& query, StageRecorder& stages);

}  // namespace clearway
