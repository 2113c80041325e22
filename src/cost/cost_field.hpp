#pragma once

#include "clearway/geometry/path.hpp"
#include "collision/disc_checker.hpp"
#include "cost/cost_model.hpp"
#include "cost/keep_side_cost.hpp"
#include "cost/lane_cost.hpp"
#include "cost/lane_divider_cost.hpp"

namespace clearway {

/// The weight at a position and its derivatives, interpolated between cells so that it is smooth.
struct WeightDerivatives {
  double weight = 1;
  Point gradient{};
  /// The second derivative perpendicular to the direction of travel.
  double lateral_curvature = 0;
  /// In 2D: the derivative by the angle of travel, and an upper bound on the second derivative.
  double by_angle = 0;
  double angle_hessian = 0;
};

/// A CostModel on a map, for a round robot: the cost of cells, segments and paths. In cell
/// coordinates. The checker must outlive it.
class CostField {
 public:
  CostField(const DiscChecker& checker, const CostModel& model, const Cancellation& cancellation);

  [[nodiscard]] const DiscChecker& checker() const { return checker_; }
  [[nodiscard]] const CostModel& model() const { return model_; }
  /// Whether any term other than obstacle proximity varies between cells.
  [[nodiscard]] bool has_soft_costs() const { return has_soft_costs_; }
  /// Whether the soft costs are constant in `box`.
  [[nodiscard]] bool has_uniform_soft_cost(const Box& box) const;
  /// Radius around `position` within which the weight depends only on obstacles and direction.
  [[nodiscard]] double uniform_radius(const Point& position) const {
    if (zones_ == nullptr || has_other_soft_costs_) return has_soft_costs_ ? 0 : infinity;
    return zones_->edge_distance(checker_.shape().nearest_cell(position));
  }
  /// Whether a path costs the same in both directions.
  [[nodiscard]] bool is_symmetric() const { return model_.climb == 0 && !is_directed_; }
  /// Whether a term of a 2D map depends on the direction of travel.
  [[nodiscard]] bool is_directed() const { return is_directed_; }
  /// Lower bound on all weights: 1 unless there is a priority zone.
  [[nodiscard]] double min_weight() const { return min_weight_; }
  /// Null unless a zone changes the cost.
  [[nodiscard]] const ZoneField* zones() const { return zones_; }
  [[nodiscard]] double get_zone_factor(const Cell& cell) const {
    return zones_ == nullptr ? 1 : zone_terms_[zones_->rule_indices().value(cell)].factor;
  }
  /// The clearance at and above which obstacles add no weight.
  [[nodiscard]] double flat_clearance() const { return flat_clearance_; }

  /// The direction-independent part of the weight of `cell`, which is a lower bound on the weight.
  [[nodiscard]] double isotropic_weight(const Cell& cell) const {
    const std::size_t row = checker_.shape().row(cell);
    return isotropic_weight(checker_.field().row(row)[cell[0]], row, cell[0]);
  }
  /// The direction-dependent cost of travel from `from` to `to`.
  [[nodiscard]] double directed_cost(const Point& from, const Point& to) const {
    return climb_cost(from, to) + (is_directed_ ? integrate_planar_terms(from, to) : 0);
  }
  /// directed_cost() for route selection. It omits the keep-side and divider terms, which only move
  /// a path within its route. Infinite if the travel violates a limit of the checker's lanes.
  [[nodiscard]] double directed_route_cost(const Point& from, const Point& to) const {
    return climb_cost(from, to) + directional_term(from, to) +
           (lanes_ ? lane_cost(from, to, checker_.lanes() != nullptr) : 0);
  }
  /// directed_route_cost() for a step between grid neighbours. Always finite.
  [[nodiscard]] double directed_grid_cost(const Point& from, const Point& to) const {
    return directional_term(from, to) +
           (lanes_ ? lanes_->grid_step_cost(Vec2::from_point(from), Vec2::from_point(to)) : 0);
  }
  /// An admissible estimate of the cost from `from` to `to`.
  [[nodiscard]] double lower_bound(const Point& from, const Point& to) const {
    return min_weight_ * distance(from, to) + climb_cost(from, to);
  }
  /// The cost of an edge, estimated from cells at intervals of about `stride`. Infinite if and only
  /// if the edge is in collision. `from` and `to` must be inside the map.
  [[nodiscard]] double estimate_edge_cost(const Point& from, const Point& to, double stride) const;
  /// The exact cost of `path`, which must be inside the map.
  [[nodiscard]] double cost(const Path& path) const;
  /// cost() for `poses` at most one cell apart, for which it is much faster.
  [[nodiscard]] double integrate_poses(std::span<const Pose> poses) const;
  /// The weight at `position` for travel along the unit vector `direction`, without the climb cost.
  /// A zero `direction` omits the lane and keep-side terms.
  [[nodiscard]] WeightDerivatives derivatives(const Point& position, const Point& direction) const;

 private:
  [[nodiscard]] double isotropic_weight(Level level, std::size_t row, int x) const {
    const double obstacle_weight = level < weights_by_level_.size() ? weights_by_level_[level]
                                   : level < flat_level_            ? compute_obstacle_weight(level)
                                                                    : 1;
    if (!has_layers_) return obstacle_weight;
    const double soft = costs_.empty() ? 0 : soft_cost_scale_ * costs_.row(row)[x];
    const double mask_delay = speeds_.empty() ? 0 : mask_delays_[speeds_.row(row)[x]];
    if (zones_ == nullptr) return obstacle_weight + soft + added_delay(level, mask_delay);
    const ZoneTerms& zone = zone_terms_[zones_->rule_indices().row(row)[x]];
    return zone.factor *
           (obstacle_weight + soft + added_delay(level, std::max(mask_delay, zone.delay)));
  }
  /// The part of a speed limit's `delay` that exceeds the delay of slowing near obstacles.
  [[nodiscard]] double added_delay(Level level, double delay) const {
    return level < slow_level_ ? std::max(delay - model_.slow_weight, 0.0) : delay;
  }
  /// LaneCost::integrate(). Requires `lanes_`.
  [[nodiscard]] double lane_cost(const Point& from, const Point& to, bool enforces_limits) const;
  [[nodiscard]] double integrate_planar_terms(const Point& from, const Point& to) const;
  void add_planar_terms(const Vec2& position, const Vec2& travel, WeightDerivatives& sum) const;
  [[nodiscard]] double compute_obstacle_weight(Level level) const;
  [[nodiscard]] double climb_cost(const Point& from, const Point& to) const {
    return model_.climb * std::max(to[2] - from[2], 0.0);
  }
  [[nodiscard]] double directional_term(const Point& from, const Point& to) const {
    return model_.directional == nullptr ? 0 : integrate_directional_term(from, to);
  }
  [[nodiscard]] double integrate_directional_term(const Point& from, const Point& to) const;
  /// The mean isotropic weight of a step of at most one cell, from cell `first` to cell `last`.
  [[nodiscard]] double mean_weight(const Point& from, const Point& to, Cell first,
                                   const Cell& last) const;
  template <int Dim, bool IsDirectional>
  [[nodiscard]] WeightDerivatives compute_derivatives(const Point& position,
                                                      const Point& direction) const;

  const DiscChecker& checker_;
  CostModel model_;
  CostGrid costs_;
  /// Each cell's index into the masks' speed limits, and CostModel::zone_delay() of each limit.
  CostGrid speeds_;
  std::vector<double> mask_delays_;
  const ZoneField* zones_;
  /// The cost terms of one ZoneField::Class.
  struct ZoneTerms {
    double factor;
    double delay;
  };
  std::vector<ZoneTerms> zone_terms_;
  double min_weight_ = 1;
  std::optional<LaneCost> lanes_;
  std::optional<LaneDividerCost> dividers_;
  std::optional<KeepSideCost> keep_side_;
  bool is_directed_ = false;
  /// The squared clearance below which the slow speed applies.
  Level slow_level_;
  /// Whether there are soft costs, speed masks or zones.
  bool has_layers_;
  /// Whether any term other than obstacles and zones varies between cells.
  bool has_other_soft_costs_;
  bool has_soft_costs_;
  double soft_cost_scale_;
  double flat_clearance_;
  Level flat_level_;
  /// The squared clearance from which obstacles add no weight to a cell or its neighbours.
  Level flat_around_level_;
  /// For each axis, the range outside which the barrier of the border or a height limit applies.
  std::array<Range, 3> barrier_free_ranges_;
  /// compute_obstacle_weight(), indexed by squared clearance.
  std::vector<double> weights_by_level_;
};

}  // namespace clearway
