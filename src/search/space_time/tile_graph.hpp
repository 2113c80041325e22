#pragma once

#include "search/any_angle/adaptive_cells.hpp"

namespace clearway {

/// The vertices of AdaptiveCells with a start and a goal, and the static cost of its edges. In cell
/// coordinates. All references must outlive it.
class TileGraph {
 public:
  using Id = AdaptiveCells::Id;
  static constexpr Id start = 0;
  static constexpr Id goal = 1;

  /// `cells` must have been reset with `tile_field`. `cost_field` gives the edge costs.
  TileGraph(AdaptiveCells& cells, const CostField& tile_field, const CostField& cost_field,
            const std::array<Point, 2>& ends);

  [[nodiscard]] int block() const { return cells_.block(); }
  [[nodiscard]] std::size_t size() const { return cells_.size(); }
  [[nodiscard]] const CostField& cost_field() const { return cost_field_; }
  [[nodiscard]] const Point& vertex(Id id) const {
    return id < AdaptiveCells::first_id ? ends_[id] : cells_[id].vertex;
  }

  /// Infinite if the edge is blocked.
  [[nodiscard]] double cost(Id from, Id to) const {
    return cost_field_.estimate_edge_cost(vertex(from), vertex(to), cells_.block() / 2.0);
  }

  /// Overwrites `ids` with the neighbours of `id`.
  void neighbours(Id id, std::vector<Id>& ids);

 private:
  AdaptiveCells& cells_;
  const CostField& tile_field_;
  const CostField& cost_field_;
  std::array<Point, 2> ends_;
  /// The sorted ids of the tiles near each end.
  std::array<std::vector<Id>, 2> near_ends_;
};

}  // namespace clearway
