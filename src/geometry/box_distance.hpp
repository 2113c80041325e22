#pragma once

#include "clearway/geometry/box.hpp"

namespace clearway {

struct BoxApproach {
  double distance = 0;
  /// The closest point of the segment. If it intersects the box, the midpoint of the intersection.
  Point position{};
};

/// Returns the vector to `point` from the nearest point of `cells`, taken as solid squares or
/// cubes.
Point get_offset_from_box(const Box& cells, const Point& point);

/// Finds the closest approach of a segment to `cells`, taken as solid squares or cubes. In cell
/// coordinates.
BoxApproach find_closest_approach(const Point& from, const Point& to, const Box& cells);

}  // namespace clearway
