#pragma once

#include "base/infinity.hpp"
#include "map/edge_distances.hpp"
#include "map/lanes.hpp"

namespace clearway {

/// A map's zones, prepared for its robot, in cell coordinates. Hard constraints use the exact
/// polygons. Costs use a raster, in which cells under the same zones share one CellRules.
class ZoneField {
 public:
  /// The rules that apply while the robot's origin is in a cell.
  struct CellRules {
    /// The cost factor from priority and penalty zones. Unset outside them.
    std::optional<double> cost_factor{};
    /// In cells per second.
    double max_speed = infinity;
    /// An index into lanes().all().
    std::optional<std::size_t> lane{};
    auto operator<=>(const CellRules&) const = default;
  };

  /// Throws Error if the number of distinct CellRules exceeds CostGrid::highest.
  ZoneField(const Map& map, const Cancellation& cancellation);

  /// One polygon per zone of the grid.
  [[nodiscard]] const std::vector<Polygon>& polygons() const { return polygons_; }
  [[nodiscard]] const Lanes& lanes() const { return lanes_; }
  /// For each cell, an index into rules(). Empty if no zone changes a cost.
  [[nodiscard]] const CostGrid& rule_indices() const { return rule_indices_; }
  [[nodiscard]] const std::vector<CellRules>& rules() const { return rules_; }
  [[nodiscard]] const CellRules& at(const Cell& cell) const {
    return rules_[rule_indices_.value(cell)];
  }

  /// The rules and the lane are constant within this many cells of any point of `cell`.
  [[nodiscard]] int edge_distance(const Cell& cell) const { return edges_.at(cell); }

  /// Visits the index of each zone that the robot may be in while its origin is within `bounds`.
  template <typename Visit>
  void for_each_near(const Bounds2& bounds, Visit visit) const {
    index_.for_each_intersecting(bounds, visit);
  }

 private:
  std::vector<Polygon> polygons_;
  PolygonIndex index_;
  Lanes lanes_;
  EdgeDistances edges_;
  CostGrid rule_indices_;
  std::vector<CellRules> rules_{CellRules{}};
};

/// Returns the cost factor of a priority or penalty zone.
double get_cost_factor(const Zone& zone);
/// Returns the minimum cost factor of `zones`, at most 1.
double get_min_cost_factor(const ZoneSet& zones);

/// Returns the map's lanes if any is a hard constraint, else null. The map owns them.
const Lanes* get_hard_lanes(const Map& map, const Cancellation& cancellation = {});

}  // namespace clearway
