#pragma once

#include "clearway/geometry/path.hpp"

namespace clearway {

/// A curvature-continuous spline through the poses between two stops, in cell coordinates.
///
/// The direction change at each corner is blended over the two adjacent steps, and the change of
/// the yaw slope over their halves. For uniform steps these are a cubic and a quadratic B-spline.
/// Neither overshoots, so the curvature never exceeds that of the poses.
class SegmentSpline {
 public:
  /// `poses` must outlive the spline and have at least two elements. Consecutive positions must
  /// differ.
  explicit SegmentSpline(std::span<const Pose> poses);

  [[nodiscard]] std::size_t step_count() const { return knots_.size() - 1; }
  /// The chord length. The curve is shorter by up to 0.1%.
  [[nodiscard]] double step_length(std::size_t step) const { return knots_[step].chord; }

  /// `fraction` is in [0, 1] along the step.
  [[nodiscard]] Point evaluate_position(std::size_t step, double fraction) const;
  /// The direction of travel, with a norm of about 1.
  [[nodiscard]] Point get_tangent(std::size_t step, double fraction) const;
  /// The yaw, unwrapped.
  [[nodiscard]] double evaluate_yaw(std::size_t step, double fraction) const;
  /// The curvature of the position curve. It is a convex function within a step.
  [[nodiscard]] double evaluate_curvature(std::size_t step, double fraction) const {
    return norm(evaluate_second_derivative(step, fraction));
  }
  /// The derivative of yaw by arc length. It is monotonic within each half of a step.
  [[nodiscard]] double evaluate_yaw_slope(std::size_t step, double fraction) const;
  /// An upper bound on both the curvature and the yaw slope within `step`.
  [[nodiscard]] double get_max_curvature(std::size_t step) const {
    return std::max(
        {knots_[step].max_curvature, knots_[step + 1].max_curvature, std::abs(knots_[step].slope)});
  }
  /// The maximum derivative of the yaw slope by arc length, in the half step containing `fraction`.
  [[nodiscard]] double get_yaw_slope_change(std::size_t step, double fraction) const;
  /// The maximum derivative of the curvature by arc length within `step`.
  [[nodiscard]] double get_curvature_change(std::size_t step) const;

 private:
  struct Knot {
    double yaw = 0;
    /// The unit direction, chord length and yaw slope of the step that starts at this knot.
    Point direction{};
    double chord = 0;
    double slope = 0;
    /// 1 / the distance over which direction_change and slope_change are blended, on each side.
    double inverse_blend_length = 1;
    Point direction_change{};
    double slope_change = 0;
    /// The maximum of the curvature and the absolute yaw slope at this knot.
    double max_curvature = 0;
  };

  /// Falls linearly from 1 at the knot to 0 at its blend length.
  static double compute_blend_weight(const Knot& knot, double knot_distance) {
    return std::max(1 - knot_distance * knot.inverse_blend_length, 0.0);
  }

  [[nodiscard]] Point evaluate_second_derivative(std::size_t step, double fraction) const;

  std::span<const Pose> poses_;
  std::vector<Knot> knots_;
};

}  // namespace clearway
