#include "planners/pilot/detour_limit.hpp"

#include "planners/pilot/tuning.hpp"

namespace clearway {
namespace {

/// One run of the pipeline.
struct Candidate {
  PlanOutcome outcome;
  /// Without the escape.
  Path path;
  StageRange stages{};
};

}  // namespace

PlanOutcome plan_within_detour(const std::function<PlanOutcome(const CostModel&)>& plan,
                               const CostField& cost_field, const ContinuousQuery& query,
                               ShortestPaths& grid_paths, StageRecorder& stages) {
  const auto plan_with_fraction = [&](double fraction) {
    CostModel model = cost_field.model();
    model.exposure *= fraction * fraction;
    const std::size_t first_stage = stages.next_index();
    PlanOutcome outcome = plan(model);
    Path path;
    if (outcome)
      path = corners(positions(std::span(outcome->poses).subspan(outcome->escape_pose_count)));
    return Candidate{std::move(outcome), std::move(path), {first_stage, stages.next_index()}};
  };
  const Candidate cheapest = plan_with_fraction(1);
  if (!cheapest.outcome) return cheapest.outcome;
  const auto select_candidate = [&](const Candidate& selected) {
    stages.select(cheapest.stages.first, selected.stages);
    return selected.outcome;
  };
  const Attempt attempt(stages, Fallback::lower_exposure);
  const auto retry_with_fraction = [&](double fraction) {
    Candidate candidate = plan_with_fraction(fraction);
    return candidate.outcome ? candidate : cheapest;
  };

  Candidate best = retry_with_fraction(0);
  double shortest = length(best.path);
  // The reported detour is relative to the shortest grid path, which a smooth curve can exceed.
  if (!cost_field.has_soft_costs() && cost_field.is_symmetric() &&
      cost_field.model().margin_weight == 0 && query.waypoints().size() == 2 &&
      query.start != query.goal) {
    const Map& map = cost_field.checker().map();
    shortest = std::min(shortest, length(grid_paths.find({map, query.start, query.goal,
                                                          map.min_level(), query.cancellation()})));
  }
  const double max_length =
      std::max(shortest * (1 + query.max_detour.value_or(0)), length(best.path));
  if (length(cheapest.path) <= max_length) return select_candidate(cheapest);

  double low = 0;
  double high = 1;
  for (int i = 0; i < tuning::pilot.detour_bisections; ++i) {
    const double fraction = (low + high) / 2;
    Candidate candidate = retry_with_fraction(fraction);
    const bool is_short = length(candidate.path) <= max_length;
    (is_short ? low : high) = fraction;
    if (is_short && cost_field.cost(candidate.path) < cost_field.cost(best.path))
      best = std::move(candidate);
  }
  return select_candidate(best);
}

}  // namespace clearway
