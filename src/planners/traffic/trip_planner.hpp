#pragma once

#include "planners/traffic/traffic_planner.hpp"

namespace clearway {

/// Plans poses without regard to time. If `route_parts` is not empty, it follows that route, whose
/// legs connect the query's waypoints; see RouteShaper.
using PathPlanFunction = std::function<PlanOutcome(
    const ContinuousQuery& query, const CostModel& model, std::span<const Legs> route_parts)>;

/// Returns a trajectory from the query's start speed, among its moving obstacles. If the path to
/// the goal cannot begin at the start, a manoeuvre precedes it: the robot brakes along its
/// direction of travel, or retreats from an obstacle that is too near.
PlanOutcome plan_trip(const PathPlanFunction& plan_path, const CostField& cost_field,
                      const ContinuousQuery& query, StageRecorder& stages);

}  // namespace clearway
