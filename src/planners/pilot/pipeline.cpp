#include "planners/pilot/pipeline.hpp"

#include "planners/pilot/lane_limits.hpp"
#include "planners/pilot/switch_rule.hpp"
#include "planners/pilot/turning_radius_check.hpp"

namespace clearway {

PlanOutcome Pipeline::run(const ContinuousQuery& query, const CostModel& model,
                          const Lanes* body_lanes, std::span<const Legs> route_parts) const {
  const Map& map = checker_.map();
  const bool has_headings = requires_headings(map, query);
  const bool searches_route = route_parts.empty();
  const CostField guide_field(checker_,
                              has_headings ? make_guide_cost_model(model, map.robot().body) : model,
                              query.cancellation());
  std::optional<MotionModel> motion_model;
  std::optional<FootprintPlanner> body;
  if (has_headings) {
    motion_model.emplace(map, length_scale(map), options_.reverse_weight, options_.smooth_steering);
    body.emplace(guide_field, model, *motion_model, feasible_headings_, body_lanes, query, stages_);
  }

  // 1. A robot with headings may need no search: on its previous path, or next to the goal.
  if (body && searches_route) {
    if (const auto repaired = body->repair_previous_path())
      return select_repaired_or_new(*repaired, *body, guide_field, query);
    if (const auto direct = body->find_direct_arrival()) return body->sample_poses(*direct);
  }

  // 2. Lazy Theta* selects a disc's route, which is optimised into a smooth curve: the guide.
  GuidePlanner disc(guide_field, query, route_search_, stages_);
  std::expected<Legs, Failure> guide =
      searches_route ? plan_guide(disc, query) : disc.smooth_parts(route_parts);
  if (!guide) return std::unexpected(std::move(guide.error()));

  // 3. A robot without headings drives the guide.
  if (!body) {
    Solution solution = disc.round_corners(std::move(*guide));
    return searches_route ? disc.shape_for_controller(std::move(solution)) : std::move(solution);
  }

  // 4. For any other robot, hybrid A* follows the guide, and iterative LQR optimises its path.
  const auto legs = body->follow_guide(*guide);
  if (legs) return body->sample_poses(*legs);
  if (body->can_drive_guide())
    return body->add_endpoint_turns(disc.round_corners(std::move(*guide)));
  return std::unexpected(attribute_failure_to_lanes(checker_, legs.error()));
}

std::expected<Legs, Failure> Pipeline::plan_guide(GuidePlanner& disc,
                                                  const ContinuousQuery& query) const {
  std::expected<Legs, Failure> route = disc.find_route();
  if (!route) return route;
  if (const auto valid = validate_turning_radius(checker_.map(), query); !valid)
    return std::unexpected(valid.error());
  Legs curve = disc.straighten(disc.smooth(std::move(*route)));
  curve = disc.apply_route_hysteresis(std::move(curve), options_.switch_margin);
  return disc.start_along_preferred_heading(std::move(curve));
}

Solution Pipeline::select_repaired_or_new(const std::vector<ArcPath>& repaired,
                                          FootprintPlanner& body, const CostField& guide_field,
                                          const ContinuousQuery& query) const {
  const std::size_t repair_stage = stages_.last_index();
  Solution solution = body.sample_poses(repaired);
  const SwitchRule rule(concatenate(repaired),
                        std::span(solution.poses).subspan(solution.escape_pose_count),
                        body.full_cost(), guide_field, options_.switch_margin);
  Attempt attempt(stages_, Fallback::new_path);
  GuidePlanner disc(guide_field, query, route_search_, stages_);
  std::optional<Legs> route = disc.find_route_below(rule.max_route_cost());
  std::optional<std::vector<ArcPath>> new_legs;
  if (route && rule.is_promising(*route, body.goal(), body.has_start_yaw())) {
    new_legs = body.find_direct_arrival();
    if (!new_legs) {
      if (auto legs = body.follow_guide(disc.straighten(disc.smooth(std::move(*route)))))
        new_legs = std::move(*legs);
    }
  }
  const bool switches = new_legs && rule.prefers(concatenate(*new_legs), body.goal());
  attempt.resolve(switches, repair_stage);
  return switches ? body.sample_poses(*new_legs) : std::move(solution);
}

}  // namespace clearway
