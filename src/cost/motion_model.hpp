#pragma once

#include "clearway/map/map.hpp"
#include "geometry/arc_path.hpp"

namespace clearway {

/// The feasible motions of a robot and their costs in free space. Lengths are in cells.
struct MotionModel {
  /// `scale` is length_scale(). `reverse_penalty` is the additional weight of reversing.
  MotionModel(const Map& map, double scale, double reverse_penalty, bool smooth_steering = false);

  /// Empty for a holonomic robot, which has no gears. A path's ends have no gear either.
  [[nodiscard]] std::optional<Gear> gear(const Motion& motion) const {
    return holonomic ? std::nullopt : std::optional(to_gear(motion.forward));
  }
  [[nodiscard]] double gear_change_cost(std::optional<Gear> from, std::optional<Gear> to) const {
    if (from == to || !from || !to) return 0;
    return from == Gear::in_place || to == Gear::in_place ? stop_cost : cusp_cost;
  }
  /// The cost per length of an arc.
  [[nodiscard]] double arc_weight(bool is_backward, double curvature) const {
    return 1 + (is_backward ? reverse_weight : 0) + curvature_weight * curvature * curvature;
  }
  /// The penalty for a leg of `length` adjacent to a cusp, if it is below min_leg_length.
  [[nodiscard]] double short_leg_cost(double length) const;
  [[nodiscard]] double cost(const Motion& motion) const {
    if (holonomic) {
      const double turn = spin_weight * motion.turn;
      return (1 + sideways_weight) * Vec2{motion.length(), turn}.norm() -
             sideways_weight * motion.forward;
    }
    if (motion.forward == 0) return spin_weight * std::abs(motion.turn);
    return std::abs(motion.forward) * arc_weight(motion.forward < 0, motion.turn / motion.forward);
  }
  /// Includes short legs and the changes of gear, also those from `before` and into `after`.
  [[nodiscard]] double cost(std::span<const Motion> motions, std::optional<Gear> before,
                            std::optional<Gear> after) const;

  /// If `path` has a multi-point turn or a long reverse, returns a model with a higher penalty for
  /// it, for replanning. The base penalties are low, since one cusp or a short reverse avoids a
  /// loop.
  [[nodiscard]] std::optional<MotionModel> with_raised_penalties(const ArcPath& path) const;

  /// Whether SteeringPenalty and min_leg_length apply: a car with smooth steering.
  [[nodiscard]] bool has_steering_reserve() const { return min_leg_length > 0; }
  /// The length before the goal over which the curvature falls to about 0. It is 0 without a
  /// steering reserve.
  [[nodiscard]] double approach_length() const;
  /// The model for a start and a goal that are `distance` apart. For a small `distance`, turning in
  /// place costs less than a loop, which sweeps a larger area.
  [[nodiscard]] MotionModel scale_to_distance(double distance) const;

  [[nodiscard]] double manoeuvre_scale() const { return std::max(robot_scale, min_radius); }

  bool turns_in_place;
  bool reverses;
  bool holonomic;
  /// The length scale, or the circumscribed radius of a larger robot.
  double robot_scale;
  /// The minimum radius of an arc.
  double min_radius;
  /// The weight of squared curvature, in cells squared.
  double curvature_weight;
  /// The cost of turning in place, per radian.
  double spin_weight;
  double reverse_weight;
  double sideways_weight;
  double cusp_cost;
  /// The cost of beginning or ending a turn in place.
  double stop_cost;
  /// The minimum length of a leg adjacent to a cusp.
  double min_leg_length = 0;
  /// The length over which the steering changes from lock to lock. With 0 the curvature is
  /// discontinuous.
  double ramp_length = 0;
};

}  // namespace clearway
