#pragma once

#include "base/infinity.hpp"
#include "collision/footprint_checker.hpp"
#include "cost/cost_field.hpp"
#include "cost/motion_model.hpp"
#include "geometry/matrix3.hpp"

namespace clearway {

/// A CostModel on a map, for a body with a heading. In cell coordinates. The checkers must outlive
/// it.
///
/// The cost of a motion is MotionModel::cost() plus its map cost: the map's weight times the swept
/// length. Each inner disc of the body has an exposure term and a barrier just before contact. The
/// weight is their root mean square, so the nearest disc dominates and every disc has a gradient.
/// Soft costs, zones and directional terms are evaluated at the robot's origin.
class FootprintCost {
 public:
  /// `scale` is length_scale().
  FootprintCost(const FootprintChecker& body, const DiscChecker& checker,
                const MotionModel& motion_model, const CostModel& model, double scale,
                const Cancellation& cancellation);

  [[nodiscard]] FootprintCost with_motion_model(const MotionModel& motion_model) const {
    FootprintCost other = *this;
    other.motion_model_ = motion_model;
    return other;
  }

  [[nodiscard]] const FootprintChecker& body() const { return body_; }
  [[nodiscard]] const MotionModel& motion_model() const { return motion_model_; }
  [[nodiscard]] double scale() const { return scale_; }
  [[nodiscard]] bool has_soft_costs() const { return origin_field_.has_soft_costs(); }
  /// Lower bound on the ratio of a motion's cost to its MotionModel::cost().
  [[nodiscard]] double min_weight() const { return origin_field_.min_weight(); }
  /// The mean distance that a point of the body moves per radian of rotation.
  [[nodiscard]] double mean_lever() const { return mean_lever_; }
  [[nodiscard]] double swept_length(const Motion& motion) const {
    return Vec2{motion.length(), mean_lever_ * motion.turn}.norm();
  }

  /// The weight and the gap at a pose, from the cells under the inner discs.
  struct Sample {
    /// The direction-independent part of the map's weight. It is 0 in free space.
    double weight = 0;
    /// The distance from the body to the nearest obstacle, to within about a cell.
    double gap = 0;
  };
  [[nodiscard]] Sample sample(const Pose2& pose) const;

  /// The map cost of a change of gear. A stop counts as travel, so it costs more near obstacles.
  [[nodiscard]] double gear_change_map_cost(const Pose2& pose, std::optional<Gear> from,
                                            std::optional<Gear> to) const {
    const double cost = motion_model_.gear_change_cost(from, to);
    return cost > 0 ? cost * sample(pose).weight : 0;
  }
  /// The map cost of driving `motions` from `from`.
  [[nodiscard]] double map_cost(const Pose2& from, std::span<const Motion> motions) const {
    return isotropic_cost(from, motions, {}) + directional_cost(from, motions);
  }
  /// map_cost() with early termination: the sum may stop at `limit`, and may be infinite if the
  /// body collides.
  [[nodiscard]] double candidate_map_cost(const Pose2& from, std::span<const Motion> motions,
                                          double limit) const {
    return isotropic_cost(from, motions, limit) + directional_cost(from, motions);
  }
  /// The map cost of `motion` when it ends at `to`, for the search tree rooted at the goal.
  [[nodiscard]] double map_cost_ending_at(const Pose2& to, const Motion& motion) const;
  /// The motion cost plus the map cost of `path`.
  [[nodiscard]] double cost(const ArcPath& path) const;

  /// The map's weight and its derivatives by x, y and yaw, interpolated so that it is smooth.
  struct Derivatives {
    double weight = 0;
    Vector3 gradient{};
    /// A positive semi-definite upper estimate, so that Newton steps do not overshoot.
    Matrix3 hessian{};
  };
  /// `motion` gives the direction of travel at `pose`.
  [[nodiscard]] Derivatives derivatives(const Pose2& pose, const Motion& motion) const;

 private:
  [[nodiscard]] double sample_spacing() const;
  [[nodiscard]] double isotropic_cost(Pose2 from, std::span<const Motion> motions,
                                      std::optional<double> candidate_limit) const;
  [[nodiscard]] double directional_cost(Pose2 from, std::span<const Motion> motions) const;
  /// One disc's weight and its first and second derivative. `clearance` runs from the disc's rim to
  /// the centre of the nearest blocked cell.
  [[nodiscard]] Vector3 disc_weight(double clearance) const {
    const double exposure_depth = std::max(exposure_range_ - clearance, 0.0);
    const double barrier_depth = std::max(barrier_range_ - clearance, 0.0);
    const double shortfall = std::max(margin_range_ - clearance, 0.0);
    return {exposure_gain_ * exposure_depth * exposure_depth +
                barrier_gain_ * barrier_depth * barrier_depth +
                margin_gain_ * shortfall * shortfall,
            -2 * (exposure_gain_ * exposure_depth + barrier_gain_ * barrier_depth +
                  margin_gain_ * shortfall),
            2 * ((exposure_depth > 0 ? exposure_gain_ : 0) +
                 (barrier_depth > 0 ? barrier_gain_ : 0) + (shortfall > 0 ? margin_gain_ : 0))};
  }

  const FootprintChecker& body_;
  MotionModel motion_model_;
  /// The terms that are evaluated at the robot's origin.
  CostField origin_field_;
  double scale_;
  double mean_lever_;
  /// The clearances of a disc's rim below which exposure and the barrier begin.
  double exposure_range_;
  double barrier_range_;
  double exposure_gain_;
  double barrier_gain_;
  /// The range and the gain of CostModel::margin.
  double margin_range_;
  double margin_gain_;
  /// The rim clearance from which a disc's weight is 0.
  double influence_radius_;
  /// Normalises the sum over the discs, so that along a straight wall the body has the weight of
  /// one disc.
  double disc_normalisation_;
};

}  // namespace clearway
