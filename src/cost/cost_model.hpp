#pragma once

#include "clearway/map/comfort.hpp"

namespace clearway {

/// A term of the cost that depends on the direction of travel, beyond those of CostModel.
class DirectionalCost {
 public:
  DirectionalCost() = default;
  DirectionalCost(const DirectionalCost&) = delete;
  DirectionalCost& operator=(const DirectionalCost&) = delete;
  virtual ~DirectionalCost() = default;

  /// The additional cost per length in `cell` along the unit vector `direction`. It must be
  /// non-negative, or the heuristics become inadmissible.
  [[nodiscard]] virtual double weight(const Cell& cell, const Point& direction) const = 0;
  /// Whether weight() is the same function in every cell of `box`.
  [[nodiscard]] virtual bool is_uniform(const Box& box) const = 0;
};

/// The path integrals that make up the cost. All are lengths in the same unit.
struct CostTerms {
  double length = 0;
  double exposure = 0;
  double soft = 0;
  /// The additional length equivalent to the time lost to speed limits.
  double delay = 0;
};

/// The definition of cost, which the planner, the scorer and the Nav2 plugin share. A length of
/// travel costs that length times
///
///     zone factor x (max speed / speed limit + exposure x closeness^2 + soft x soft cost)
///     + climb x upward slope + lane, divider, keep-side and directional weights.
///
/// The zone factor is that of a priority or penalty zone. The scorer omits it and the second line.
///
/// CostField evaluates the model for a round robot, and FootprintCost for a body with a heading.
/// Both take the actual direction of travel.
struct CostModel {
  ComfortBand band;
  double exposure = default_exposure_weight;
  double soft = default_soft_weight;
  double climb = 0;
  /// Optional. It must outlive the model, and must not change.
  const DirectionalCost* directional = nullptr;
  /// Optimisers only: weight per cell squared of a quadratic barrier just before contact. Its
  /// gradient deflects a curve along a wall, where rejecting collisions alone would stall the
  /// optimiser.
  double barrier = 0;
  /// In world units per second. If absent, only relative speed limits add cost.
  std::optional<double> max_speed{};
  /// Where the body's gap is below `slow_gap` cells, `slow_weight` is added to the weight.
  double slow_gap = 0;
  double slow_weight = 0;
  /// For a maximum risk: `margin_weight` is the weight per cell squared of the gap's shortfall from
  /// `margin` cells.
  double margin = 0;
  double margin_weight = 0;
  Keep keep = Keep::middle;
  /// The start and the goal, if the keep-side weight is to fall to 0 towards them.
  std::array<std::optional<Point>, 2> keep_ends{};
  /// Optimisers only: whether LaneCost has its barrier, and an upper bound on the zone factor.
  bool lane_barrier = false;
  double max_zone_factor = std::numeric_limits<double>::infinity();

  /// In cells: the approximate distance from a blocked cell's edge to its centre, to which
  /// clearance is measured.
  static constexpr double edge_depth = 0.5;

  /// Sets max_speed, slow_gap and slow_weight from `limits`, which are in world units.
  void set_time_terms(const MotionLimits& limits, const Frame& frame) {
    max_speed = limits.max_speed;
    if (!max_speed || !limits.slow_speed) return;
    slow_gap = frame.length_to_cells(limits.slow_distance.value_or(0));
    slow_weight = *max_speed / *limits.slow_speed - 1;
  }
  /// The weight that the speed limit `limit` adds.
  [[nodiscard]] double zone_delay(const SpeedLimit& limit) const {
    return std::max(1 / limit.share, max_speed.value_or(0) / limit.speed) - 1;
  }
  /// The weight that slowing near obstacles adds at `clearance` cells. Only the greater of this and
  /// zone_delay() applies.
  [[nodiscard]] double proximity_delay(double clearance) const {
    return clearance < band.radius + slow_gap + edge_depth ? slow_weight : 0;
  }
  [[nodiscard]] double margin_weight_at(double clearance) const {
    const double shortfall = std::max(band.radius + margin + edge_depth - clearance, 0.0);
    return margin_weight * shortfall * shortfall;
  }
  /// The clearance from which obstacles add no exposure, delay or margin weight.
  [[nodiscard]] double influence_radius() const {
    const double gap = std::max(slow_weight > 0 ? slow_gap : 0, margin_weight > 0 ? margin : 0);
    return std::max(exposure > 0 ? band.comfort : 0, gap > 0 ? band.radius + gap + edge_depth : 0);
  }

  /// The weight that exposure adds at `clearance` cells.
  [[nodiscard]] double exposure_weight_at(double clearance) const {
    return exposure * band.exposure(clearance);
  }
  /// The symmetric part of a path's cost.
  [[nodiscard]] double total(const CostTerms& terms) const {
    return terms.length + terms.delay + exposure * terms.exposure + soft * terms.soft;
  }
  bool operator==(const CostModel&) const = default;
};

}  // namespace clearway
