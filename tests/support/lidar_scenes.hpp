#pragma once

#include "clearway/simulation/lidar.hpp"
#include "support/grids.hpp"

namespace clearway::testing {

inline const SimulatedLidar test_lidar{.beam_count = 720, .range_max = 20, .sees_border = true};

/// Returns an obstacle that moves linearly between rows of time, x and y.
inline MovingObstacle make_mover(const std::vector<std::array<double, 3>>& rows,
                                 double radius = 0.25) {
  MovingObstacle obstacle{.id = std::to_string(rows.front()[2]), .rows = {}, .radius = radius};
  for (const auto& [time, x, y] : rows) obstacle.rows.push_back({time, {x, y, 0}});
  return obstacle;
}

/// Returns the number of occupied cells whose centres lie within `radius` of `position`.
inline int count_occupied(const Grid& grid, const Point& position, double radius) {
  int count = 0;
  grid.occupied().for_each_set([&](const Cell& cell) {
    count += distance(grid.to_world(centre(cell)), position) <= radius ? 1 : 0;
  });
  return count;
}

}  // namespace clearway::testing
