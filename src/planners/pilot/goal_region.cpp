#include "planners/pilot/goal_region.hpp"

#include "planners/pilot/manoeuvres.hpp"
#include "planners/pilot/tuning.hpp"
#include "search/hybrid_astar/analytic_expansion.hpp"
#include "smoothing/end_correction.hpp"

namespace clearway {
namespace {

/// The fraction of a tolerance that is left unused, so that rounding cannot exceed it.
constexpr double tolerance_reserve = 1e-3;
/// In cells and radians. The end correction is exact to a tenth of this.
constexpr double rounding_tolerance = 1e-8;

/// Returns an initial guess for a single-gear path to `goal`: the small-angle cubic between the
/// poses. It may exceed the maximum curvature. `direction_sign` is 1 forward and -1 backward.
ArcPath estimate_approach(const Pose2& from, const GoalRegion& goal, double direction_sign) {
  const Vec2 chord = from.inverse_transform(goal.position) * direction_sign;
  ArcPath path{from};
  const int arc_count = tuning::goal_region.approach_arcs;
  // If the goal is beside or behind `from`, the guess is a straight line of at least one cell.
  if (chord.x <= std::abs(chord.y))
    return {from,
            std::vector(arc_count, Motion{direction_sign * std::max(chord.x, 1.0) / arc_count})};
  const double first = chord.angle();
  const double last = goal.yaw ? normalise_angle(*goal.yaw - from.yaw - first) : first;
  const double length =
      chord.norm() * (1 + (2 * first * first + 2 * last * last + first * last) / 30);
  for (int i = 0; i < arc_count; ++i) {
    const double fraction = (i + 0.5) / arc_count;
    const double turn = first * (4 - 6 * fraction) + last * (6 * fraction - 2);
    path.motions.push_back({direction_sign * length / arc_count, 0, turn / arc_count});
  }
  return path;
}

/// Returns the cheapest collision-free single-gear path into `goal` that costs less than
/// `cost_limit` and has fewer manoeuvres than `current_manoeuvres`. Lowers `cost_limit` to its
/// cost.
std::optional<ArcPath> find_simpler_approach(const Pose2& from, std::optional<Gear> previous_gear,
                                             const GoalRegion& goal, const MotionModel& steering,
                                             const FootprintCost& cost,
                                             const Manoeuvres& current_manoeuvres,
                                             double& cost_limit) {
  const MotionModel& motion_model = cost.motion_model();
  std::optional<ArcPath> best;
  for (const double direction_sign : {1.0, -1.0}) {
    if (direction_sign < 0 && !motion_model.reverses) break;
    ArcPath path = estimate_approach(from, goal, direction_sign);
    const auto is_simpler = [&] {
      return current_manoeuvres.count_excess_over({path.motions, motion_model, previous_gear}) > 0;
    };
    if (path.length() >= cost_limit || !is_simpler() ||
        steer_into(path, goal, steering) == Arrival::missed || !is_simpler())
      continue;
    // Omit a reverse move below min_leg_length if `from` is already in the region.
    if (path.length() < motion_model.min_leg_length && goal.contains(from) && direction_sign < 0)
      path.motions.clear();
    const double path_cost = motion_model.cost(path.motions, previous_gear, std::nullopt) +
                             cost.map_cost(from, path.motions);
    if (path_cost >= cost_limit || !cost.body().are_motions_free(from, path.motions)) continue;
    // An empty path costs 0, but a move that ends nearer to the goal is preferred.
    if (!path.motions.empty() || !best) best = path;
    if (!path.motions.empty()) cost_limit = path_cost;
  }
  return best;
}

}  // namespace

bool GoalRegion::contains(const Pose2& pose) const {
  return (pose.position - position).norm() <=
             std::max((1 - tolerance_reserve / 2) * distance_tolerance, rounding_tolerance) &&
         std::abs(normalise_angle(pose.yaw - yaw.value_or(pose.yaw))) <=
             std::max((1 - tolerance_reserve / 2) * yaw_tolerance, rounding_tolerance);
}

GoalRegion GoalRegion::get_inner_region() const {
  const double fraction = tuning::goal_region.tolerance_fraction;
  return {position, yaw, fraction * distance_tolerance, fraction * yaw_tolerance};
}

Arrival steer_into(ArcPath& path, const GoalRegion& goal, const MotionModel& motion_model) {
  const Pose2 pose = Pose2::create(goal.position, goal.yaw.value_or(0));
  // Weights the position and yaw errors by their tolerances, clamped for numerical conditioning.
  const double radius = motion_model.min_radius;
  const double range = tuning::goal_region.weight_range;
  double yaw_weight = std::clamp((goal.distance_tolerance + rounding_tolerance * radius) /
                                     (goal.yaw_tolerance + rounding_tolerance),
                                 radius / range, radius * range);
  if (correct_end(path, {pose, 1, goal.yaw ? yaw_weight : 0}, motion_model)) return Arrival::exact;
  if (!goal.has_tolerance()) return Arrival::missed;
  Pose2 end = path.compute_end_pose();
  // The least-squares solution may be outside the region, so shift weight to the violated
  // tolerance.
  for (int shift = 0; shift < tuning::goal_region.weight_shifts && goal.yaw && !goal.contains(end);
       ++shift) {
    const bool is_near = (end.position - goal.position).norm() < goal.distance_tolerance;
    if (is_near == (std::abs(normalise_angle(end.yaw - pose.yaw)) < goal.yaw_tolerance)) break;
    yaw_weight *= std::pow(2, (is_near ? 1.0 : -1.0) / (shift + 1));
    correct_end(path, {pose, 1, yaw_weight}, motion_model);
    end = path.compute_end_pose();
  }
  if (goal.contains(end)) return Arrival::within_tolerance;

  // A tolerance of 0 is met only by a correction that ignores the other tolerance.
  const Vec2 position_error = end.position - goal.position;
  const double yaw_error = normalise_angle(end.yaw - pose.yaw);
  if (position_error.norm() < goal.distance_tolerance) {
    const double max_yaw_error = (1 - tolerance_reserve) * goal.yaw_tolerance;
    correct_end(path,
                {Pose2::create(end.position,
                               pose.yaw + std::clamp(yaw_error, -max_yaw_error, max_yaw_error)),
                 0, 1},
                motion_model);
  } else if (goal.yaw && std::abs(yaw_error) < goal.yaw_tolerance) {
    const Vec2 boundary_point =
        goal.position + position_error * ((1 - tolerance_reserve) * goal.distance_tolerance /
                                          std::max(position_error.norm(), rounding_tolerance));
    correct_end(path, {Pose2::create(boundary_point, 0), 1, 0}, motion_model);
  }
  return goal.contains(path.compute_end_pose()) ? Arrival::within_tolerance : Arrival::missed;
}

std::optional<ArcPath> find_direct_arrival(const Pose2& start, const GoalRegion& goal,
                                           const FootprintCost& cost) {
  const MotionModel& motion_model = cost.motion_model();
  if (!goal.has_tolerance() || motion_model.holonomic ||
      (goal.position - start.position).norm() >
          tuning::goal_region.approach_range * motion_model.manoeuvre_scale())
    return std::nullopt;
  // With a free heading, the exact path of minimum turning is the single arc through the goal.
  const double yaw =
      goal.yaw.value_or(start.yaw + 2 * start.inverse_transform(goal.position).angle());
  const ConnectionEnds ends{start, Pose2::create(goal.position, yaw)};
  const AnalyticExpansion exact(motion_model, ends, CuspPolicy::with_cusps, infinity);
  if (exact.begin() == exact.end()) return std::nullopt;
  double cost_limit = exact.begin()->cost + cost.map_cost(start, exact.begin()->motions());
  return find_simpler_approach(start, std::nullopt, goal, motion_model, cost,
                               {exact.begin()->motions(), motion_model}, cost_limit);
}

bool eliminate_last_manoeuvre(ArcPath& path, const GoalRegion& goal, const FootprintCost& cost) {
  constexpr auto& constants = tuning::goal_region;
  const MotionModel& motion_model = cost.motion_model();
  if (!goal.has_tolerance() || motion_model.holonomic) return false;
  // An approach that begins later reserves curvature and tolerance for tracking errors.
  MotionModel reduced_steering_model = motion_model;
  reduced_steering_model.min_radius /= constants.steering_fraction;

  const double scale = motion_model.manoeuvre_scale();
  const std::vector<Pose2> poses = path.compute_poses();
  std::optional<std::pair<std::size_t, ArcPath>> best;
  double cost_saving = 0;
  double remaining_length = 0;
  double map_cost = 0;
  double last_tried_length = -infinity;
  for (std::size_t knot = path.motions.size();
       knot-- > 0 && remaining_length < constants.manoeuvre_range * scale;) {
    const std::span<const Motion> remaining_motions = std::span(path.motions).subspan(knot);
    const std::optional<Gear> previous_gear =
        knot > 0 ? motion_model.gear(path.motions[knot - 1]) : std::nullopt;
    remaining_length += remaining_motions.front().length();
    map_cost += cost.map_cost(poses[knot], remaining_motions.first(1));
    const Manoeuvres current_manoeuvres(remaining_motions, motion_model, previous_gear);
    if ((knot > 0 && remaining_length - last_tried_length < constants.knot_spacing * scale) ||
        (current_manoeuvres.gear_changes == 0 &&
         current_manoeuvres.total_turn < constants.loop_turning) ||
        (goal.position - poses[knot].position).norm() > constants.approach_range * scale)
      continue;
    last_tried_length = remaining_length;
    const double current_cost =
        motion_model.cost(remaining_motions, previous_gear, std::nullopt) + map_cost;
    double cost_limit = current_cost - cost_saving;
    const std::optional<ArcPath> approach = find_simpler_approach(
        poses[knot], previous_gear, knot > 0 ? goal.get_inner_region() : goal,
        knot > 0 ? reduced_steering_model : motion_model, cost, current_manoeuvres, cost_limit);
    if (!approach) continue;
    best = {knot, *approach};
    cost_saving = current_cost - cost_limit;
  }
  if (!best) return false;
  path.motions.resize(best->first);
  path.append(best->second.motions);
  return true;
}

}  // namespace clearway
