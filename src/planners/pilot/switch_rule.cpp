#include "planners/pilot/switch_rule.hpp"

#include "planners/pilot/manoeuvres.hpp"
#include "planners/pilot/narrow_gap.hpp"
#include "planners/pilot/tuning.hpp"
#include "search/hybrid_astar/analytic_expansion.hpp"

namespace clearway {
namespace {

/// Returns the tangent pose at arc length `length` along `route`.
Pose2 get_pose_at_length(const Path& route, double length) {
  std::size_t i = 1;
  for (; i + 1 < route.size() && length > distance(route[i - 1], route[i]); ++i)
    length -= distance(route[i - 1], route[i]);
  const Point direction = unit(offset(route[i - 1], route[i]));
  return Pose2::create(Vec2::from_point(moved(route[i - 1], direction, length)),
                       Vec2::from_point(direction).angle());
}

}  // namespace

SwitchRule::SwitchRule(ArcPath repaired, std::span<const Pose> poses, const FootprintCost& cost,
                       const CostField& guide_field, double margin)
    : repaired_(std::move(repaired)),
      cost_(cost),
      guide_field_(guide_field),
      margin_(margin),
      // The repaired path is also evaluated with the guide's disc, so that the costs are
      // comparable.
      max_route_cost_((guide_field.integrate_poses(poses) - repaired_.length() +
                       cost.motion_model().cost(repaired_.motions, std::nullopt, std::nullopt)) /
                      (1 + margin)) {}

double SwitchRule::compute_turning_cost(const Pose2& from, const Pose2& to) const {
  const ConnectionEnds ends{from, to};
  const AnalyticExpansion curves(cost_.motion_model(), ends, CuspPolicy::with_cusps, infinity);
  return curves.begin() == curves.end()
             ? 0
             : curves.begin()->cost - (to.position - from.position).norm();
}

bool SwitchRule::is_promising(const Legs& route, const GoalRegion& goal, bool has_start_yaw) const {
  const MotionModel& motion_model = cost_.motion_model();
  const Path line = route.empty() ? Path{repaired_.start.position.to_point()} : join_legs(route);
  const double total_length = length(line);
  const double turning_length = tuning::replanning.turning_length * motion_model.manoeuvre_scale();
  const Pose2 end = Pose2::create(goal.position, goal.yaw.value_or(0));
  double estimate = guide_field_.cost(line);
  if (total_length > 2 * turning_length) {
    if (has_start_yaw)
      estimate += compute_turning_cost(repaired_.start, get_pose_at_length(line, turning_length));
    if (goal.yaw)
      estimate +=
          compute_turning_cost(get_pose_at_length(line, total_length - turning_length), end);
  } else if (has_start_yaw && goal.yaw && route.size() <= 1) {
    // The tolerance may eliminate a manoeuvre that the exact goal needs.
    const bool has_manoeuvre =
        Manoeuvres(repaired_.motions, motion_model).count_excess_over({{}, motion_model}) > 0;
    if (!goal.has_tolerance() || !has_manoeuvre)
      estimate += compute_turning_cost(repaired_.start, end);
  }
  return estimate < max_route_cost_;
}

bool SwitchRule::prefers(const ArcPath& new_path, const GoalRegion& goal) const {
  // The next tracking error would move such a path out of the tolerance, and restore the manoeuvre.
  if (goal.has_tolerance() && !goal.get_inner_region().contains(new_path.compute_end_pose()) &&
      goal.get_inner_region().contains(repaired_.compute_end_pose()))
    return false;
  const MotionModel& motion_model = cost_.motion_model();
  const std::optional<Gear> gear =
      repaired_.motions.empty() ? std::nullopt : motion_model.gear(repaired_.motions.front());
  const int added_manoeuvres = Manoeuvres(new_path.motions, motion_model, gear)
                                   .count_excess_over({repaired_.motions, motion_model});
  // Narrowing a small gap is penalised like one more manoeuvre.
  const int penalty_count =
      std::max(added_manoeuvres, 0) + (narrows_gap({&new_path, 1}, {&repaired_, 1}, cost_) ? 1 : 0);
  const double manoeuvre_penalty =
      penalty_count * tuning::replanning.manoeuvre_cost * motion_model.manoeuvre_scale();
  const auto is_cheaper = [&](const FootprintCost& cost) {
    return (1 + margin_) * cost.cost(new_path) + manoeuvre_penalty < cost.cost(repaired_);
  };
  // The repaired path may result from raised penalties on exactly the manoeuvres of `new_path`.
  const std::optional<MotionModel> raised_model = motion_model.with_raised_penalties(new_path);
  return is_cheaper(cost_) && (!raised_model || is_cheaper(cost_.with_motion_model(*raised_model)));
}

}  // namespace clearway
