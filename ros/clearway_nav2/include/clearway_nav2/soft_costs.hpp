#pragma once

#include <span>

#include "clearway/map/map.hpp"
#include "clearway_nav2/costmap_view.hpp"

namespace clearway_nav2 {

/// Separates the costs of other layers from those of inflation, which `pilot` replaces with its own
/// clearance cost.
class SoftCosts {
 public:
  SoftCosts(const std::vector<Inflation>& layers, double resolution);

  /// The maximum distance from an obstacle at which inflation writes a cost, in cells.
  [[nodiscard]] int get_inflation_radius() const;
  /// Whether any cell of the row `costs` has a higher cost than inflation would write.
  [[nodiscard]] bool has_soft_cost(std::span<const std::uint8_t> costs,
                                   const clearway::Level* squared_clearances) const;
  /// Returns the soft costs. Layers merge by the maximum, so inflation masks a lower cost. Such a
  /// cell takes the cost of the nearest unmasked cell; otherwise a cost zone would have a free
  /// strip along each wall.
  [[nodiscard]] clearway::CostGrid extract(std::span<const std::uint8_t> costs,
                                           const clearway::ClearanceField& clearance,
                                           const clearway::Cancellation& cancellation) const;

 private:
  [[nodiscard]] bool exceeds_inflation(std::uint8_t value,
                                       clearway::Level squared_clearance) const {
    return squared_clearance > inflation_extent_[value];
  }

  /// By cost: the maximum squared clearance at which inflation writes at least that cost. Infinite
  /// for a cost that is not soft.
  std::array<clearway::Level, 256> inflation_extent_{};
};

/// Converts a costmap cost to a CostGrid value.
constexpr clearway::CostGrid::Value to_soft_cost(int cost) {
  return static_cast<clearway::CostGrid::Value>(cost * clearway::CostGrid::highest /
                                                cost::max_soft);
}

}  // namespace clearway_nav2
