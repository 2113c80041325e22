#include "support/swept_body.hpp"

#include <limits>
#include <set>

#include "clearway/geometry/path.hpp"

namespace clearway::testing {
namespace {

double distance_to_cell(const Point& point, const Cell& cell) {
  Point gap{};
  for (int axis = 0; axis < 3; ++axis)
    gap[axis] = std::max(std::abs(point[axis] - cell[axis]) - 0.5, 0.0);
  return norm(gap);
}

/// The distance to a convex set is convex along a segment.
double distance_to_cell(const Point& from, const Point& to, const Cell& cell) {
  const auto at = [&](double fraction) {
    return distance_to_cell(between(from, to, fraction), cell);
  };
  double low = 0;
  double high = 1;
  while (from != to && high - low > 1e-10) {
    const double third = (high - low) / 3;
    if (at(low + third) < at(high - third)) {
      high -= third;
    } else {
      low += third;
    }
  }
  return at(low);
}

double distance_to_border(const Map& map, const Point& point) {
  double min_distance = std::numeric_limits<double>::infinity();
  for (int axis = 0; axis < map.shape().dims() && map.border_is_blocked(); ++axis)
    min_distance =
        std::min({min_distance, point[axis] + 0.5, map.shape().size(axis) - 0.5 - point[axis]});
  return min_distance;
}

/// Exact up to `limit`.
double get_bounded_distance(const Map& map, const Point& from, const Point& to, double limit) {
  double min_distance =
      std::min({limit, distance_to_border(map, from), distance_to_border(map, to)});
  const Shape& shape = map.shape();
  const Box ends = Box::spanning(shape.nearest_cell(from), shape.nearest_cell(to));
  const double length = distance(from, to);
  shape.grown(ends, static_cast<int>(std::min(limit, 1e6)) + 1).for_each([&](const Cell& cell) {
    if (map.blocked().at(cell) && distance_to_cell(from, cell) - length < min_distance)
      min_distance = std::min(min_distance, distance_to_cell(from, to, cell));
  });
  return min_distance;
}

}  // namespace

double distance_to_obstacles(const Map& map, const Path& path) {
  double min_distance = std::numeric_limits<double>::infinity();
  for (std::size_t i = 0; i < path.size(); ++i)
    min_distance = get_bounded_distance(map, path[i == 0 ? 0 : i - 1], path[i], min_distance);
  return min_distance;
}

double distance_to_path(const Point& point, const Path& path) {
  double min_distance = distance(point, path.front());
  for (std::size_t i = 1; i < path.size(); ++i)
    min_distance =
        std::min(min_distance, distance(point, nearest_on_segment(point, path[i - 1], path[i])));
  return min_distance;
}

bool has_route_with_gap(const Map& map, const Point& start, const Point& goal, double gap) {
  const auto has_gap = [&](const Point& from, const Point& to) {
    return map.shape().covers(to) && get_bounded_distance(map, from, to, gap + 1) > gap;
  };
  const auto to_position = [](const Cell& node) { return moved({}, centre(node), 0.25); };
  const auto to_node = [](const Point& point) {
    return Cell{static_cast<int>(std::lround(4 * point[0])),
                static_cast<int>(std::lround(4 * point[1])),
                static_cast<int>(std::lround(4 * point[2]))};
  };
  if (!has_gap(start, to_position(to_node(start))) || !has_gap(goal, to_position(to_node(goal))))
    return false;
  std::set<Cell> visited{to_node(start)};
  for (CellPath open{to_node(start)}; !open.empty();) {
    const Cell node = open.back();
    open.pop_back();
    if (node == to_node(goal)) return true;
    // Along an axis and within one cell, the distance to a cell is least at an end of the step.
    for (int side = 0; side < 2 * map.shape().dims(); ++side) {
      Cell next = node;
      next[side / 2] += side % 2 == 0 ? 1 : -1;
      if (visited.insert(next).second && has_gap(to_position(next), to_position(next)))
        open.push_back(next);
    }
  }
  return false;
}

}  // namespace clearway::testing
