#include "geometry/box_distance.hpp"

#include <limits>

namespace clearway {

Point get_offset_from_box(const Box& cells, const Point& point) {
  Point gap{};
  for (int axis = 0; axis < 3; ++axis) {
    gap[axis] =
        point[axis] - std::clamp(point[axis], cells.low[axis] - 0.5, cells.high[axis] + 0.5);
  }
  return gap;
}

// The squared distance is piecewise quadratic, with breakpoints where the segment crosses the
// planes of the box's faces.
BoxApproach find_closest_approach(const Point& from, const Point& to, const Box& cells) {
  const Point delta = offset(from, to);
  std::array<double, 6> crossings{};
  for (int axis = 0; axis < 3; ++axis) {
    if (delta[axis] == 0) continue;
    crossings[axis] = (cells.low[axis] - 0.5 - from[axis]) / delta[axis];
    crossings[axis + 3] = (cells.high[axis] + 0.5 - from[axis]) / delta[axis];
  }
  BoxApproach closest{std::numeric_limits<double>::infinity()};
  for (double first = 0; first < 1;) {
    double last = 1;
    for (const double fraction : crossings)
      last = fraction > first ? std::min(last, fraction) : last;
    const double middle = (first + last) / 2;
    const Point gap = get_offset_from_box(cells, moved(from, delta, middle));
    if (gap == Point{}) return {0, moved(from, delta, middle)};
    double quadratic_coefficient = 0;
    for (int axis = 0; axis < 3; ++axis)
      quadratic_coefficient += gap[axis] != 0 ? delta[axis] * delta[axis] : 0;
    const double vertex_fraction =
        quadratic_coefficient > 0 ? middle - dot(gap, delta) / quadratic_coefficient : middle;
    const Point position = moved(from, delta, std::clamp(vertex_fraction, first, last));
    if (const double box_distance = norm(get_offset_from_box(cells, position));
        box_distance < closest.distance)
      closest = {box_distance, position};
    first = last;
  }
  return closest;
}

}  // namespace clearway
