#pragma once

#include "clearway/map/line_of_sight.hpp"
#include "search/grid/neighbours.hpp"

namespace clearway {

/// Central differences, one-sided at the map's border.
inline Point compute_clearance_gradient(const LineOfSight& line_of_sight, const Cell& cell) {
  Point gradient{};
  if (line_of_sight.level(cell) == infinite_level) return gradient;
  for (int axis = 0; axis < line_of_sight.shape().dims(); ++axis) {
    Cell low = cell;
    Cell high = cell;
    low[axis] = std::max(cell[axis] - 1, 0);
    high[axis] = std::min(cell[axis] + 1, line_of_sight.shape().size(axis) - 1);
    gradient[axis] = (line_of_sight.clearance(high) - line_of_sight.clearance(low)) /
                     std::max(high[axis] - low[axis], 1);
  }
  return gradient;
}

/// Returns the neighbour of maximum clearance, or `cell` if no neighbour has a higher clearance.
inline Cell find_safest_neighbour(const LineOfSight& line_of_sight, const Cell& cell) {
  Cell best = cell;
  for_each_neighbour(line_of_sight.shape(), cell, [&](const Cell& neighbour) {
    if (line_of_sight.level(neighbour) > line_of_sight.level(best)) best = neighbour;
  });
  return best;
}

}  // namespace clearway
