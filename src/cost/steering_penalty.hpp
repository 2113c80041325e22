#pragma once

#include "cost/motion_model.hpp"
#include "geometry/matrix3.hpp"

namespace clearway {

/// The optimiser's penalty on one short motion of a car, which reserves steering to correct
/// tracking errors. The search omits it: its arcs are all at full lock, and it does not know a
/// motion's position along the path.
struct SteeringPenalty {
  /// Curvature beyond `free_curvature` costs its square times this weight, in cells squared. The
  /// free curvature falls towards the goal, so that the car arrives nearly straight.
  double free_curvature = 0;
  double excess_weight = 0;

  /// The motion's part of min_leg_length, and the weight of the squared shortfall from it.
  double min_length = 0;
  double shortfall_weight = 0;

  [[nodiscard]] double cost(const Motion& motion) const {
    const double length = std::abs(motion.forward);
    return (length > 0 ? length * weight(motion.turn / length) : 0) +
           shortfall_weight * shortfall(length) * shortfall(length);
  }
  /// Adds the derivatives by (length, 0, curvature), which is `value`.
  void add_derivatives(std::optional<Gear> gear, const Vector3& value, Vector3& gradient,
                       Matrix3& hessian) const {
    const double length = std::abs(value[0]);
    const double curvature = value[2];
    const double by_length = weight(curvature) - 2 * shortfall_weight * shortfall(length);
    gradient[0] += gear == Gear::forward ? by_length : -by_length;
    gradient[2] += 2 * length * excess_weight * excess(curvature);
    hessian[0][0] += shortfall(length) > 0 ? 2 * shortfall_weight : 0;
    hessian[2][2] += excess(curvature) != 0 ? 2 * length * excess_weight : 0;
  }

 private:
  [[nodiscard]] double shortfall(double length) const { return std::max(min_length - length, 0.0); }
  [[nodiscard]] double excess(double curvature) const {
    return curvature - std::clamp(curvature, -free_curvature, free_curvature);
  }
  [[nodiscard]] double weight(double curvature) const {
    return excess_weight * excess(curvature) * excess(curvature);
  }
};

}  // namespace clearway
