#pragma once

#include "clearway/geometry/pose2.hpp"
#include "clearway/geometry/shape.hpp"

namespace clearway {

/// Like Shape::nearest_cell(), but a position within 1e-9 of a cell border maps to the upper cell.
inline Cell get_containing_cell(const Shape& shape, const Point& position) {
  return shape.nearest_cell(moved(position, {1, 1, 1}, 1e-9));
}

/// Returns the pose's position, clamped to the map. An arc can cross an open border slightly
/// between its collision checks.
inline Point clamp_to_map(const Shape& shape, const Pose2& pose) {
  return {std::clamp(pose.position.x, -0.5, shape.size(0) - 0.5),
          std::clamp(pose.position.y, -0.5, shape.size(1) - 0.5), 0};
}

}  // namespace clearway
