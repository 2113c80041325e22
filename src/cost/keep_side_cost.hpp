#pragma once

#include "cost/cost_model.hpp"
#include "map/zone_field.hpp"

namespace clearway {

/// The cost of not keeping to one side, for a 2D map, in cell coordinates. The map must outlive it.
///
/// Two rays perpendicular to the travel measure the free distance on each side. The target offset
/// is in the robot's half of a passage, and leaves space for a second robot on the far side. The
/// weight grows with the shortfall from that offset. It is 0 in open space, in a one-way lane, and
/// where two robots cannot pass.
class KeepSideCost {
 public:
  KeepSideCost(const Map& map, const CostModel& model, const Cancellation& cancellation);

  struct Derivatives {
    double weight = 0;
    Vec2 gradient{};
    /// An upper bound on the second derivative across the travel.
    double hessian = 0;
  };
  /// `travel` is a unit vector.
  [[nodiscard]] Derivatives evaluate(const Vec2& position, const Vec2& travel) const;
  [[nodiscard]] double integrate(const Vec2& from, const Vec2& to) const;

 private:
  /// The body's gap to the nearest obstacle, interpolated between cells.
  [[nodiscard]] double interpolate_gap(const Vec2& position) const;
  /// The free distance of the body from `position` along the unit vector `direction`, up to about
  /// `limit`. `gap` is the body's gap at `position`.
  [[nodiscard]] double cast_ray(const Vec2& position, const Vec2& direction, double gap,
                                double limit) const;

  const ClearanceField& field_;
  const ZoneField* zones_;
  /// 1 for the left, and -1 for the right.
  double side_;
  std::array<std::optional<Point>, 2> ends_;
  double scale_;
  /// Half the body's width.
  double radius_;
  /// The gap below which exposure begins, and its weight per cell squared. The weight is at least
  /// the default, since FootprintCost passes a model with an exposure weight of 0.
  double comfort_gap_;
  double exposure_gain_;
};

}  // namespace clearway
