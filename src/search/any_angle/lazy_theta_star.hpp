#pragma once

#include "base/infinity.hpp"
#include "search/any_angle/adaptive_cells.hpp"
#include "search/open_list.hpp"
#include "search/search_log.hpp"

namespace clearway {

/// Chooses a round robot's route: a cheap polyline between any two positions.
///
/// It is Lazy Theta* (Nash, Koenig and Tovey, 2010) over the vertices of AdaptiveCells. A vertex
/// may be reached from a neighbour, or in a straight line from that neighbour's parent. Such an
/// edge gets an estimated cost first, and is verified only when its vertex leaves the queue. Unlike
/// in the paper, edge costs come from the cost field, and each bend has a cost too.
class LazyThetaStar {
 public:
  /// A collision-free polyline, or none if the tiles at this `detail` have no route. The body must
  /// fit at both ends. `scale` is length_scale(). The search ends without a route once every route
  /// must cost `cost_limit` or more.
  Path find(const Point& start, const Point& goal, const CostField& cost_field, double scale,
            const Cancellation& cancellation, AdaptiveCells::Detail detail,
            SearchLog* log = nullptr, double cost_limit = infinity);

 private:
  using Id = AdaptiveCells::Id;
  /// A candidate path to a vertex, whose last edge comes from the vertex `parent`.
  struct Arrival {
    /// The cost from the start.
    float cost = std::numeric_limits<float>::infinity();
    /// The last edge's own cost, without the bend before it.
    float edge_cost = 0;
    Id parent = 0;
  };
  struct Node {
    /// The best arrival whose last edge has been verified.
    Arrival verified;
    /// The best lazy arrivals: from a neighbour's parent, and from a neighbour.
    Arrival from_grandparent;
    Arrival from_neighbour;
    /// Its priority in the open list. Entries with another priority are stale.
    float key = std::numeric_limits<float>::infinity();
    /// The generation of the search that last used this node.
    std::uint32_t generation = 0;
    bool closed = false;
    bool is_near_goal = false;

    [[nodiscard]] float min_cost() const {
      return std::min({verified.cost, from_grandparent.cost, from_neighbour.cost});
    }
  };
  class Search;

  /// The coarse tiles are cached while the map and the cost model are unchanged.
  std::optional<Map> map_;
  CostModel cost_model_;
  AdaptiveCells coarse_;
  std::vector<Node> nodes_;
  std::uint32_t generation_count_ = 0;
  OpenList open_;
};

}  // namespace clearway
