#include "control/keepout_exit.hpp"

#include <queue>
#include <unordered_set>

#include "control/tuning.hpp"
#include "search/grid/neighbours.hpp"

namespace clearway::control {
namespace {

/// Dijkstra's algorithm over cells. The result is in cells, and infinite if no exit is found.
double measure_keepout_depth(const Map& map, const Vec2& position) {
  const Shape& shape = map.shape();
  const Map without_keepout = map.without_keepout();
  const ClearanceField& clearance = without_keepout.clearance();
  const Cell start = shape.nearest_cell(map.grid().to_cells(position.to_point()));
  const Level min_level = std::min(map.min_level(), clearance.at(start));
  using Entry = std::pair<double, Cell>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open;
  std::unordered_set<std::size_t> closed;
  open.emplace(0, start);
  while (!open.empty() && closed.size() < tuning::keepout_exit.max_cells) {
    const auto [depth, cell] = open.top();
    open.pop();
    if (!closed.insert(shape.index(cell)).second) continue;
    if (map.fits(cell)) return depth;
    for_each_neighbour(shape, cell, [&](const Cell& next) {
      if (clearance.at(next) >= min_level && !closed.contains(shape.index(next)))
        open.emplace(depth + distance(centre(cell), centre(next)), next);
    });
  }
  return infinity;
}

}  // namespace

void KeepoutExit::update(const Map& map, const Vec2& position) {
  is_inside_ = map.grid().keeps_out_at(position.to_point());
  depth_ = is_inside_ ? measure_keepout_depth(map, position) : infinity;
  min_depth_ = is_inside_ ? std::min(min_depth_, depth_) : infinity;
}

bool KeepoutExit::allows(const Map& map, const Vec2& position) const {
  constexpr auto& config = tuning::keepout_exit;
  return depth_ == infinity || measure_keepout_depth(map, position) <=
                                   std::max(depth_, min_depth_ + config.depth_tolerance);
}

}  // namespace clearway::control
