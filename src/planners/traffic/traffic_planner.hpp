#pragma once

#include <functional>

#include "base/infinity.hpp"
#include "clearway/planners/continuous_algorithm.hpp"
#include "collision/start_gaps.hpp"
#include "cost/cost_field.hpp"
#include "planners/stage_recorder.hpp"
#include "smoothing/polyline_optimiser.hpp"

namespace clearway {

/// Converts a route to minimum-cost poses under `model`, with their time-optimal timing. The robot
/// may stop and turn between consecutive `parts`.
using RouteShaper =
    std::function<PlanOutcome(const std::vector<Legs>& parts, const CostModel& model)>;

struct TrafficProblem {
  /// The timed path without traffic. It is the result if no obstacle comes near it.
  Solution static_solution;
  RouteShaper shape;
  /// In seconds. Every path begins with a manoeuvre of this duration, which ends at the query's
  /// first waypoint.
  double manoeuvre_duration = 0;
  /// Whether the request leaves the yaw of the first pose to the planner.
  bool has_free_yaw = false;
};

struct TimedSolution {
  Solution solution{};
  /// In seconds: the duration, plus the other cost terms divided by max_speed.
  double cost = infinity;
};
using TimedOutcome = std::expected<TimedSolution, Failure>;

/// Returns the cheapest trajectory among query.world.moving. docs/design/traffic.md gives the
/// method.
TimedOutcome plan_among_traffic(TrafficProblem problem, const CostField& cost_field,
                                const ContinuousQuery& query, StageRecorder& stages);

/// Returns the gaps that a trajectory with the first row `start` must preserve.
StartGaps find_start_gaps(const Map& map, const Traffic& traffic, const TimedPose& start,
                          bool has_free_yaw);

}  // namespace clearway
