#pragma once

#include "cost/cost_model.hpp"
#include "cost/lane_cost.hpp"

namespace clearway {

/// The cost of driving with the body across the divider between two opposite one-way lanes. In cell
/// coordinates. The map and the lanes must outlive it.
///
/// The weight is a Huber loss of the body's intrusion into the margin of the divider, times the
/// cosine between the travel and the robot's lane. So a perpendicular crossing has no cost, and a
/// zigzag does not reduce it. It is 0 where obstacles leave less than the body's width in the lane.
class LaneDividerCost {
 public:
  LaneDividerCost(const Map& map, const Lanes& lanes, const CostModel& model);

  struct Derivatives : LaneCost::Derivatives {
    /// An upper bound on the second derivative across the divider.
    double lateral_hessian = 0;
  };
  /// `travel` is a unit vector.
  [[nodiscard]] Derivatives evaluate(const Vec2& position, const Vec2& travel) const;
  [[nodiscard]] double integrate(const Vec2& from, const Vec2& to) const;

 private:
  [[nodiscard]] Derivatives evaluate_divider(const LaneDivider& divider, const Vec2& position,
                                             const Vec2& travel) const;
  /// How far the body extends from its origin along the unit vector `towards`, and the derivative
  /// of that by the angle of travel.
  [[nodiscard]] std::pair<double, double> compute_extent(const Vec2& towards,
                                                         const Vec2& travel) const;

  const Lanes& lanes_;
  const ClearanceField& field_;
  const RobotModel& robot_;
  /// The target gap between the body and the divider.
  double margin_;
  /// The slope of the main loss, per cell, once the body touches the divider.
  double max_slope_;
};

}  // namespace clearway
