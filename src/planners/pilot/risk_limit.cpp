#include "planners/pilot/risk_limit.hpp"

#include "clearway/metrics/path_assessment.hpp"
#include "planners/pilot/tuning.hpp"

namespace clearway {
namespace {

struct RiskCandidate {
  PlanOutcome outcome;
  CollisionRisk risk{};
  double cost = 0;
  StageRange stages{};
};

/// Returns the gap, in standard deviations, at which the decreasing function `tail` equals `risk`.
template <typename Tail>
double solve_for_gap(double risk, Tail tail) {
  double low = 0;
  double high = 10;
  while (high - low > 1e-3) (tail((low + high) / 2) > risk ? low : high) = (low + high) / 2;
  return high;
}

/// Returns the gaps at which one straight wall, and obstacles on all sides, give probability
/// `risk`.
Range compute_margin_range(double risk, int dims) {
  const auto half_plane_tail = [](double gap) { return std::erfc(gap / std::numbers::sqrt2) / 2; };
  const auto radial_tail = [&](double gap) {
    const double planar_tail = std::exp(-gap * gap / 2);
    return dims == 2 ? planar_tail
                     : 2 * half_plane_tail(gap) + std::sqrt(2 / half_turn) * gap * planar_tail;
  };
  return {solve_for_gap(risk, half_plane_tail), solve_for_gap(risk, radial_tail)};
}

}  // namespace

PlanOutcome plan_within_risk(const std::function<PlanOutcome(const CostModel&)>& plan,
                             const CostField& cost_field, const ContinuousQuery& query,
                             StageRecorder& stages) {
  constexpr auto& constants = tuning::risk_limit;
  const Map& map = cost_field.checker().map();
  const double max_risk = query.max_risk.value_or(1);
  const double risk_threshold = max_risk < 1 ? (1 - constants.reserve) * max_risk : 1;
  const auto plan_candidate = [&](const CostModel& model) {
    const std::size_t first_stage = stages.next_index();
    RiskCandidate candidate{plan(model)};
    if (!candidate.outcome) return candidate;
    StageTimer stage(stages, "collision_risk");
    const std::vector<Pose>& poses = candidate.outcome->poses;
    candidate.risk = estimate_path_risk(map, map.grid().poses_to_world(poses),
                                        query.world.position_error, query.cancellation());
    stage.finish();
    candidate.cost = cost_field.integrate_poses(poses);
    candidate.stages = {first_stage, stages.next_index()};
    return candidate;
  };
  const auto is_better = [&](const RiskCandidate& first, const RiskCandidate& second) {
    const double risk = first.risk.probability;
    const double other_risk = second.risk.probability;
    const bool is_risk_equivalent =
        (risk <= risk_threshold) == (other_risk <= risk_threshold) &&
        (risk <= risk_threshold ||
         std::abs(risk - other_risk) <= constants.risk_tolerance * std::min(risk, other_risk));
    return is_risk_equivalent ? first.cost < second.cost : risk < other_risk;
  };
  RiskCandidate best = plan_candidate(cost_field.model());
  if (!best.outcome || best.risk.probability <= risk_threshold) return best.outcome;

  const std::size_t first_stage = best.stages.first;
  const Attempt attempt(stages, Fallback::wider_margin);
  const Range margins = compute_margin_range(risk_threshold, map.shape().dims());
  const double sigma = std::max(query.position_error, constants.min_error);
  for (const double weight : constants.weights) {
    for (const double fraction : constants.margins) {
      CostModel model = cost_field.model();
      model.margin = sigma * std::lerp(margins.low, margins.high, fraction);
      model.margin_weight = weight / (sigma * sigma);
      RiskCandidate candidate = plan_candidate(model);
      if (!candidate.outcome) continue;
      const bool is_within_limit = candidate.risk.probability <= risk_threshold;
      if (is_better(candidate, best)) best = std::move(candidate);
      // A larger margin would only increase the cost.
      if (is_within_limit) break;
    }
    if (best.risk.probability <= risk_threshold) break;
  }
  stages.select(first_stage, best.stages);
  return best.outcome;
}

}  // namespace clearway
