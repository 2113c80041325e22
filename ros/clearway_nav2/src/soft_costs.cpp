#include "clearway_nav2/soft_costs.hpp"

#include "clearway/base/limits.hpp"

namespace clearway_nav2 {
namespace {

using clearway::Cell;
using clearway::CostGrid;

/// In cells. Lyrical rounds the distance to an obstacle to hundredths.
constexpr double rounding_tolerance = 0.01;
constexpr std::array<Cell, 4> neighbour_offsets{{{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}}};

}  // namespace

SoftCosts::SoftCosts(const std::vector<Inflation>& layers, double resolution) {
  inflation_extent_.fill(clearway::infinite_level);
  for (int value = 1; value <= cost::max_soft; ++value) {
    inflation_extent_[value] = 0;
    for (const Inflation& layer : layers) {
      const double decay = std::log(static_cast<double>(cost::max_soft) / value);
      const double metres = layer.scaling > 0 ? layer.inscribed_radius + decay / layer.scaling
                                              : std::numeric_limits<double>::infinity();
      const double cells = std::min(metres / resolution, std::ceil(layer.radius / resolution));
      inflation_extent_[value] =
          std::max(inflation_extent_[value],
                   clearway::level_above(std::max(cells, 0.0) + rounding_tolerance) - 1);
    }
  }
}

int SoftCosts::get_inflation_radius() const {
  return static_cast<int>(std::min<double>(clearway::clearance_of(inflation_extent_[1]),
                                           clearway::limits::max_side)) +
         1;
}

bool SoftCosts::has_soft_cost(std::span<const std::uint8_t> costs,
                              const clearway::Level* squared_clearances) const {
  // Most blocks have no soft cost, which the vectorised inner loop detects quickly.
  constexpr std::size_t block_size = 16;
  int any = 0;
  std::size_t x = 0;
  for (; x + block_size <= costs.size(); x += block_size) {
    int has_soft = 0;
    for (std::size_t i = 0; i < block_size; ++i)
      has_soft |= int{static_cast<std::uint8_t>(costs[x + i] - 1) < cost::max_soft};
    for (std::size_t i = 0; has_soft != 0 && i < block_size; ++i)
      any |= int{exceeds_inflation(costs[x + i], squared_clearances[x + i])};
  }
  for (; x < costs.size(); ++x) any |= int{exceeds_inflation(costs[x], squared_clearances[x])};
  return any != 0;
}

CostGrid SoftCosts::extract(std::span<const std::uint8_t> costs,
                            const clearway::ClearanceField& clearance,
                            const clearway::Cancellation& cancellation) const {
  const clearway::Shape& shape = clearance.shape();
  constexpr CostGrid::Value hidden = CostGrid::highest + 1;
  std::vector<CostGrid::Value> values(costs.size());
  std::vector<Cell> hidden_cells;
  shape.box().for_each([&](const Cell& cell) {
    const std::size_t index = shape.index(cell);
    if (costs[index] == 0 || costs[index] == cost::unknown) return;
    const bool is_hidden = !exceeds_inflation(costs[index], clearance.at(cell));
    values[index] = is_hidden ? hidden : to_soft_cost(costs[index]);
    if (is_hidden) hidden_cells.push_back(cell);
  });

  std::vector<std::pair<Cell, CostGrid::Value>> queue;
  for (const Cell& cell : hidden_cells) {
    for (const Cell& offset : neighbour_offsets) {
      const Cell next = clearway::moved(cell, offset);
      if (!shape.contains(next)) continue;
      const std::size_t index = shape.index(next);
      if (values[index] != hidden && costs[index] != cost::unknown)
        queue.emplace_back(cell, values[index]);
    }
  }
  for (std::size_t i = 0; i < queue.size(); ++i) {
    cancellation.check_sometimes(i);
    const Cell cell = queue[i].first;
    const std::size_t index = shape.index(cell);
    if (values[index] != hidden) continue;
    values[index] = std::min(queue[i].second, to_soft_cost(std::min(costs[index], cost::max_soft)));
    for (const Cell& offset : neighbour_offsets) {
      const Cell next = clearway::moved(cell, offset);
      if (!shape.contains(next) || values[shape.index(next)] != hidden) continue;
      // A cost propagates into a wall, to avoid a discontinuity there, but not through it.
      if (costs[index] <= cost::max_soft || costs[shape.index(next)] > cost::max_soft)
        queue.emplace_back(next, values[index]);
    }
  }
  std::replace(values.begin(), values.end(), hidden, CostGrid::Value{0});
  return {shape, std::move(values)};
}

}  // namespace clearway_nav2
