#pragma once

#include <queue>

#include "base/infinity.hpp"
#include "search/space_time/tile_graph.hpp"

namespace clearway {

/// The static cost from any vertex to the goal, found on demand.
///
/// It is Reverse Resumable A* (Silver, 2005), with Theta*'s any-angle edges to the grandparent.
/// Edges between neighbours alone would overestimate an oblique path by up to 8%.
class CostToGo {
 public:
  /// `graph` and `cancellation` must outlive it.
  CostToGo(TileGraph& graph, const Cancellation& cancellation);

  /// The cost from vertex `id` to the goal. Infinite if they are not connected.
  double evaluate(TileGraph::Id id);

 private:
  struct Node {
    double cost = infinity;
    TileGraph::Id next = TileGraph::goal;
    bool is_closed = false;
  };
  using Entry = std::pair<double, TileGraph::Id>;

  void close(TileGraph::Id id);

  TileGraph& graph_;
  const Cancellation& cancellation_;
  std::vector<Node> nodes_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open_;
  std::vector<TileGraph::Id> neighbours_;
  std::size_t count_ = 0;
};

}  // namespace clearway
