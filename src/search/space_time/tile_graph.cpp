#include "search/space_time/tile_graph.hpp"

#include <algorithm>

namespace clearway {

TileGraph::TileGraph(AdaptiveCells& cells, const CostField& tile_field, const CostField& cost_field,
                     const std::array<Point, 2>& ends)
    : cells_(cells), tile_field_(tile_field), cost_field_(cost_field), ends_(ends) {
  const Shape& shape = cost_field.checker().shape();
  const int radius = 2 * cells.block();
  for (const Id end : {start, goal}) {
    const Cell cell = shape.nearest_cell(ends[end]);
    cells.find(shape.grown({cell, cell}, radius), tile_field, near_ends_[end]);
    if (distance(ends[start], ends[goal]) <= 2 * radius) near_ends_[end].push_back(1 - end);
    std::ranges::sort(near_ends_[end]);
  }
}

void TileGraph::neighbours(Id id, std::vector<Id>& ids) {
  if (id < AdaptiveCells::first_id) {
    ids = near_ends_[id];
    return;
  }
  const std::span<const Id> adjacent = cells_.neighbours(id, tile_field_);
  ids.assign(adjacent.begin(), adjacent.end());
  std::erase(ids, id);
  for (const Id end : {start, goal}) {
    if (std::ranges::binary_search(near_ends_[end], id)) ids.push_back(end);
  }
}

}  // namespace clearway
