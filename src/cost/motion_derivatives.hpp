#pragma once

#include "cost/footprint_cost.hpp"

namespace clearway {

/// The derivatives of one motion's cost by the three numbers that describe it: (length, 0,
/// curvature) in forward or backward gear, and otherwise (forward, sideways, turn).
struct MotionDerivatives {
  Vector3 gradient{};
  /// Set only for a holonomic motion. The others are linear in their length or their turn.
  Matrix3 hessian{};
  /// The cost per length, or for a turn in place per radian.
  double weight = 0;
  /// In a gear: the second derivative by the curvature, per length.
  double curvature_hessian = 0;
};

/// `map_weight` is the map's mean weight along the motion, and `sign` is the direction of a turn in
/// place. Lengths are regularised with `min_length`, since the derivatives are unbounded at 0.
inline MotionDerivatives compute_motion_derivatives(const FootprintCost& cost,
                                                    std::optional<Gear> gear, const Vector3& value,
                                                    double map_weight, double sign,
                                                    double min_length) {
  const MotionModel& model = cost.motion_model();
  const double lever = cost.mean_lever();
  MotionDerivatives result;
  if (gear == Gear::forward || gear == Gear::reverse) {
    const double curvature = value[2];
    const double swept = Vec2{1, lever * curvature}.norm();
    result.weight = model.arc_weight(gear == Gear::reverse, curvature) + map_weight * swept;
    result.curvature_hessian = 2 * model.curvature_weight + map_weight * lever * lever / swept;
    result.gradient = {gear == Gear::forward ? result.weight : -result.weight, 0,
                       std::abs(value[0]) * result.curvature_hessian * curvature};
  } else if (gear == Gear::in_place) {
    result.weight = model.spin_weight + map_weight * lever;
    result.gradient[2] = sign * result.weight;
  } else {
    // Adds the derivatives of `weight` x the length of (forward, sideways, `arm` x turn).
    const auto add_length = [&](double arm, double weight) {
      const Vector3 metric{1, 1, arm * arm};
      const Vector3 scaled_value{value[0], value[1], metric[2] * value[2]};
      const double length = std::sqrt(dot(scaled_value, value) + min_length * min_length);
      result.gradient = moved(result.gradient, scaled_value, weight / length);
      for (int i = 0; i < 3; ++i) result.hessian[i][i] += weight * metric[i] / length;
      add_outer_product(result.hessian, scaled_value, -weight / (length * length * length));
    };
    result.weight = 1 + map_weight;
    result.gradient[0] = -model.sideways_weight;
    add_length(model.spin_weight, 1 + model.sideways_weight);
    add_length(lever, map_weight);
  }
  return result;
}

}  // namespace clearway
