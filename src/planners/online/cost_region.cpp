#include "planners/online/cost_region.hpp"

namespace clearway {

std::optional<BitGrid> find_cost_region(const CostGrid& costs, const Cell& seed,
                                        CostGrid::Value value) {
  constexpr std::array<Cell, 4> neighbour_offsets{{{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}}};
  const auto is_in_region = [&](const Cell& cell) {
    return costs.shape().contains(cell) && costs.value(cell) == value;
  };
  if (value == 0 || costs.empty() || !is_in_region(seed)) return std::nullopt;
  BitGrid zone(costs.shape());
  zone.set(seed, true);
  bool has_interior = false;
  for (std::vector<Cell> open{seed}; !open.empty();) {
    const Cell cell = open.back();
    open.pop_back();
    std::size_t neighbours = 0;
    for (const Cell& step : neighbour_offsets) {
      const Cell next = moved(cell, step);
      if (!is_in_region(next)) continue;
      ++neighbours;
      if (!zone.at(next)) open.push_back(next);
      zone.set(next, true);
    }
    has_interior = has_interior || neighbours == neighbour_offsets.size();
  }
  return has_interior ? std::optional(std::move(zone)) : std::nullopt;
}

}  // namespace clearway
