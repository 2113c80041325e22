#include "planners/pilot/final_approach.hpp"

#include "planners/pilot/tuning.hpp"
#include "planners/previous_path.hpp"

namespace clearway {

void replan_final_approach(ArcPath& path, const Path& guide, std::array<LegEnd, 2> ends,
                           double radius, const SearchContext& context,
                           const FootprintCost& base_cost) {
  constexpr auto& constants = tuning::final_approach;
  const FootprintCost& cost = context.footprint_cost;
  const MotionModel& motion_model = cost.motion_model();
  const std::vector<Pose2> poses = path.compute_poses();
  const Vec2 goal = ends[from_goal].position;
  const double range = radius + constants.lead_length * motion_model.min_radius;
  std::size_t first = path.motions.size();
  while (first > 0 && (poses[first].position - goal).norm() < range) --first;
  ArcPath current_approach{poses[first]};
  current_approach.append(std::span(path.motions).subspan(first));
  const double current_cost = cost.cost(current_approach);
  if (current_cost - base_cost.cost(current_approach) <
      constants.min_cost * motion_model.min_radius)
    return;

  Attempt attempt(context.stages, Fallback::final_approach);
  Path guide_suffix = guide;
  if (first > 0) {
    const Point from = current_approach.start.position.to_point();
    guide_suffix = split_at_waypoints(guide, {from, guide.back()}).front();
    guide_suffix.front() = from;
    ends[from_start] = {current_approach.start.position, current_approach.start.yaw, 0, false,
                        motion_model.gear(path.motions[first - 1])};
  }
  const std::optional<ArcPath> found =
      LegPlanner(context, guide_suffix, ends, context.stages.next_index())
          .plan_cheaper_than(current_approach);
  if (!attempt.resolve(found.has_value(), context.stages.next_index()) || !found) return;
  if (first == 0) path.start = found->start;
  path.motions.resize(first);
  path.append(found->motions);
}

}  // namespace clearway
