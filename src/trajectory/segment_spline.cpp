#include "trajectory/segment_spline.hpp"

#include "clearway/geometry/pose2.hpp"

namespace clearway {

SegmentSpline::SegmentSpline(std::span<const Pose> poses) : poses_(poses) {
  knots_.reserve(poses.size());
  Knot last{.yaw = poses.front().yaw};
  for (std::size_t i = 0; i + 1 < poses.size(); ++i) {
    const Point step = offset(poses[i].position, poses[i + 1].position);
    const double chord = norm(step);
    const double inverse_chord = 1 / chord;
    Knot knot{last.yaw + last.slope * last.chord, moved({}, step, inverse_chord), chord,
              normalise_angle(poses[i + 1].yaw - poses[i].yaw) * inverse_chord};
    if (i > 0) {
      knot.inverse_blend_length = last.chord < chord ? 1 / last.chord : inverse_chord;
      knot.direction_change = offset(last.direction, knot.direction);
      knot.slope_change = knot.slope - last.slope;
      knot.max_curvature = std::max(norm(knot.direction_change) * knot.inverse_blend_length,
                                    std::abs(knot.slope + last.slope) / 2);
    }
    last = knots_.emplace_back(knot);
  }
  knots_.emplace_back();
}

Point SegmentSpline::evaluate_position(std::size_t step, double fraction) const {
  const Knot& from = knots_[step];
  const Knot& to = knots_[step + 1];
  const double arc_length = fraction * from.chord;
  const auto compute_blend_offset = [](const Knot& knot, double knot_distance) {
    const double blend_weight = compute_blend_weight(knot, knot_distance);
    return blend_weight * blend_weight * blend_weight / (6 * knot.inverse_blend_length);
  };
  return moved(moved(moved(poses_[step].position, from.direction, arc_length),
                     from.direction_change, compute_blend_offset(from, arc_length)),
               to.direction_change, compute_blend_offset(to, from.chord - arc_length));
}

Point SegmentSpline::get_tangent(std::size_t step, double fraction) const {
  const Knot& from = knots_[step];
  const Knot& to = knots_[step + 1];
  const double from_weight = compute_blend_weight(from, fraction * from.chord);
  const double to_weight = compute_blend_weight(to, (1 - fraction) * from.chord);
  return moved(moved(from.direction, from.direction_change, -from_weight * from_weight / 2),
               to.direction_change, to_weight * to_weight / 2);
}

Point SegmentSpline::evaluate_second_derivative(std::size_t step, double fraction) const {
  const Knot& from = knots_[step];
  const Knot& to = knots_[step + 1];
  return moved(moved({}, from.direction_change,
                     compute_blend_weight(from, fraction * from.chord) * from.inverse_blend_length),
               to.direction_change,
               compute_blend_weight(to, (1 - fraction) * from.chord) * to.inverse_blend_length);
}

double SegmentSpline::evaluate_yaw(std::size_t step, double fraction) const {
  const Knot& from = knots_[step];
  const Knot& nearest_knot = knots_[fraction < 0.5 ? step : step + 1];
  const double blend_weight =
      compute_blend_weight(nearest_knot, 2 * std::min(fraction, 1 - fraction) * from.chord);
  return from.yaw + from.slope * fraction * from.chord +
         nearest_knot.slope_change * blend_weight * blend_weight /
             (8 * nearest_knot.inverse_blend_length);
}

double SegmentSpline::evaluate_yaw_slope(std::size_t step, double fraction) const {
  const Knot& from = knots_[step];
  const Knot& nearest_knot = knots_[fraction < 0.5 ? step : step + 1];
  const double blend_weight =
      compute_blend_weight(nearest_knot, 2 * std::min(fraction, 1 - fraction) * from.chord);
  return from.slope + (fraction < 0.5 ? -1 : 1) * nearest_knot.slope_change * blend_weight / 2;
}

double SegmentSpline::get_yaw_slope_change(std::size_t step, double fraction) const {
  const Knot& nearest_knot = knots_[fraction < 0.5 ? step : step + 1];
  return std::abs(nearest_knot.slope_change) * nearest_knot.inverse_blend_length;
}

double SegmentSpline::get_curvature_change(std::size_t step) const {
  const Knot& from = knots_[step];
  return norm(across(
             offset(evaluate_second_derivative(step, 0), evaluate_second_derivative(step, 1)),
             from.direction)) /
         from.chord;
}

}  // namespace clearway
