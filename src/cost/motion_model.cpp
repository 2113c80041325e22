#include "cost/motion_model.hpp"

#include "base/infinity.hpp"
#include "cost/tuning.hpp"

namespace clearway {

MotionModel::MotionModel(const Map& map, double scale, double reverse_penalty,
                         bool smooth_steering) {
  constexpr auto& params = tuning::motion_model;
  const RobotModel& robot = map.robot();
  turns_in_place = !robot.is_car();
  reverses = robot.may_reverse();
  holonomic = robot.holonomic;
  robot_scale = std::max(scale, robot.bounding_radius());
  min_radius = turns_in_place ? params.min_arc_radius * robot_scale
                              : std::max(robot.turning_radius, params.min_radius_cells);
  curvature_weight =
      std::pow(std::min(params.transition_length * robot_scale,
                        params.transition_length / params.min_arc_radius * min_radius),
               2);
  spin_weight = (holonomic ? params.holonomic_spin_weight : params.spin_weight) * robot_scale;
  reverse_weight = reverse_penalty;
  sideways_weight = params.sideways_fraction * reverse_penalty;
  cusp_cost = reverse_penalty * params.cusp_cost * robot_scale;
  // At least cusp_cost / 2, or a small turn in place between the gears would cost less than a cusp.
  stop_cost = std::max(params.stop_cost * robot_scale, cusp_cost / 2);
  if (!smooth_steering || holonomic) return;

  constexpr auto& smooth = tuning::smooth_steering;
  ramp_length = std::min(smooth.ramp_length * min_radius,
                         std::max(smooth.max_ramp_length * scale, smooth.max_ramp_cells));
  if (!turns_in_place) min_leg_length = smooth.min_leg_length * robot_scale;
}

MotionModel MotionModel::scale_to_distance(double distance) const {
  constexpr auto& params = tuning::motion_model;
  MotionModel model = *this;
  if (!turns_in_place || holonomic) return model;
  const double fraction =
      std::clamp(std::pow(distance / (params.short_move_length * robot_scale), 2),
                 params.min_spin_fraction, 1.0);
  model.spin_weight *= fraction;
  model.stop_cost *= fraction;
  return model;
}

double MotionModel::approach_length() const {
  return has_steering_reserve() ? tuning::smooth_steering.approach_length * min_radius : 0;
}

double MotionModel::short_leg_cost(double length) const {
  return tuning::smooth_steering.shortfall_factor * std::max(min_leg_length - length, 0.0);
}

double MotionModel::cost(std::span<const Motion> motions, std::optional<Gear> before,
                         std::optional<Gear> after) const {
  double sum = 0;
  // The length of the current leg. It is infinite for a leg that began before `motions`.
  double leg_length = before ? infinity : 0;
  bool follows_cusp = false;
  for (const Motion& motion : motions) {
    if (before && before != gear(motion)) {
      sum += gear_change_cost(before, gear(motion)) + short_leg_cost(leg_length);
      leg_length = 0;
      follows_cusp = true;
    }
    sum += cost(motion);
    leg_length += std::abs(motion.forward);
    before = gear(motion);
  }
  const double last_change = gear_change_cost(before, after);
  if (before != after && (follows_cusp || last_change > 0)) sum += short_leg_cost(leg_length);
  return sum + last_change;
}

std::optional<MotionModel> MotionModel::with_raised_penalties(const ArcPath& path) const {
  constexpr auto& params = tuning::motion_model;
  bool has_multi_point_turn = false;
  bool has_long_reverse = false;
  std::optional<Gear> last;
  double since_cusp = infinity;
  double reversed_length = 0;
  for (const Motion& motion : path.motions) {
    if (motion.is_in_place()) continue;
    if (gear_change_cost(last, gear(motion)) > 0) {
      if (since_cusp < params.multi_point_length * manoeuvre_scale()) has_multi_point_turn = true;
      since_cusp = 0;
    }
    last = gear(motion);
    since_cusp += motion.length();
    reversed_length = last == Gear::reverse ? reversed_length + motion.length() : 0;
    if (reverse_weight > 0 && reversed_length > params.long_reverse_length * manoeuvre_scale())
      has_long_reverse = true;
  }
  if (!has_multi_point_turn && !has_long_reverse) return std::nullopt;
  MotionModel raised_model = *this;
  if (has_multi_point_turn) raised_model.cusp_cost *= params.raised_cusp_factor;
  if (has_long_reverse) raised_model.reverse_weight *= params.raised_reverse_factor;
  raised_model.stop_cost = std::max(stop_cost, raised_model.cusp_cost / 2);
  return raised_model;
}

}  // namespace clearway
