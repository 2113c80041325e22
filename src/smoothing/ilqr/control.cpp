#include "smoothing/ilqr/control.hpp"

#include "cost/motion_derivatives.hpp"
#include "smoothing/tuning.hpp"

namespace clearway {

Control::Control(const Motion& motion, const MotionModel& motion_model, double max_length)
    : gear(motion_model.gear(motion)), value{motion.forward, motion.sideways, motion.turn} {
  if (is_in_gear()) {
    const double curvature = 1 / motion_model.min_radius;
    value[2] = std::clamp(motion.turn / motion.forward, -curvature, curvature);
    low[2] = -curvature;
    high[2] = curvature;
    (gear == Gear::forward ? high : low)[0] =
        motion.forward + std::copysign(max_length / 2, motion.forward);
  } else if (gear == Gear::in_place) {
    (motion.turn > 0 ? high : low)[2] =
        motion.turn + std::copysign(tuning::ilqr.turn_range, motion.turn);
  } else {
    low = moved(value, {max_length, max_length, tuning::ilqr.turn_range}, -1);
    high = moved(value, {max_length, max_length, tuning::ilqr.turn_range}, 1);
  }
}

Matrix3 Control::jacobian(const Pose2& from, const Pose2& to) const {
  const double turn = motion().turn;
  const Vec2 sum = from.heading + to.heading;
  // The mean direction along the arc. Its length is the chord over the arc length.
  const Vec2 mean_direction =
      std::abs(turn) < 1e-4 ? sum * 0.5 : (from.heading - to.heading).perpendicular() * (1 / turn);
  const Vec2 chord = to.position - from.position;
  const Vec2 turn_derivative = chord.perpendicular() * 0.5 - chord * (turn / 12);
  const Vector3 by_turn{turn_derivative.x, turn_derivative.y, 1};
  if (!is_in_gear())
    return {mean_direction.to_point(), mean_direction.perpendicular().to_point(), by_turn};
  return {moved(mean_direction.to_point(), by_turn, value[2]), Vector3{},
          moved({}, by_turn, value[0])};
}

std::pair<Vector3, Matrix3> Control::derivatives(const FootprintCost& footprint_cost,
                                                 double map_weight) const {
  constexpr auto& params = tuning::ilqr;
  const MotionModel& model = footprint_cost.motion_model();
  auto [gradient, hessian, weight, curvature_hessian] = compute_motion_derivatives(
      footprint_cost, gear, value, map_weight, high[2] > 0 ? 1 : -1, params.min_length);
  const int linear = gear == Gear::in_place ? 2 : 0;
  const double regularisation =
      params.length_regularisation * weight / (high[linear] - low[linear]);
  if (!gear) {
    add_scaled(hessian, {{{1, 0, 0}, {0, 1, 0}, {0, 0, model.spin_weight * model.spin_weight}}},
               regularisation);
  } else {
    hessian[linear][linear] = regularisation;
  }
  if (is_in_gear()) {
    hessian[2][2] =
        (std::abs(value[0]) + params.min_length) *
        (curvature_hessian + params.curvature_regularisation * model.min_radius * model.min_radius);
    penalty.add_derivatives(gear, value, gradient, hessian);
  }
  return {gradient, hessian};
}

}  // namespace clearway
