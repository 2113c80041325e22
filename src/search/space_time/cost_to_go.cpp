#include "search/space_time/cost_to_go.hpp"

#include "search/tuning.hpp"

namespace clearway {

CostToGo::CostToGo(TileGraph& graph, const Cancellation& cancellation)
    : graph_(graph), cancellation_(cancellation), nodes_(graph.size()) {
  nodes_[TileGraph::goal].cost = 0;
  open_.emplace(0, TileGraph::goal);
}

double CostToGo::evaluate(TileGraph::Id id) {
  nodes_.resize(graph_.size());
  while (!nodes_[id].is_closed && !open_.empty()) {
    cancellation_.check_sometimes(count_++);
    const TileGraph::Id next = open_.top().second;
    open_.pop();
    if (!nodes_[next].is_closed) close(next);
  }
  return nodes_[id].cost;
}

void CostToGo::close(TileGraph::Id id) {
  graph_.neighbours(id, neighbours_);
  nodes_.resize(graph_.size());
  Node& node = nodes_[id];
  node.is_closed = true;
  const TileGraph::Id grandparent = nodes_[node.next].next;
  if (grandparent != node.next && distance(graph_.vertex(id), graph_.vertex(grandparent)) <=
                                      tuning::sipp.max_static_edge_length * graph_.block()) {
    const double direct = nodes_[grandparent].cost + graph_.cost(id, grandparent);
    if (direct <= node.cost) node = {direct, grandparent, true};
  }
  const CostField& field = graph_.cost_field();
  for (const TileGraph::Id other : neighbours_) {
    Node& before = nodes_[other];
    if (before.is_closed ||
        node.cost + field.lower_bound(graph_.vertex(other), graph_.vertex(id)) >= before.cost)
      continue;
    const double cost = node.cost + graph_.cost(other, id);
    if (cost >= before.cost) continue;
    before = {cost, id};
    open_.emplace(cost + field.lower_bound(graph_.vertex(TileGraph::start), graph_.vertex(other)),
                  other);
  }
}

}  // namespace clearway
