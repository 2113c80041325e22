#pragma once

#include "clearway/geometry/pose2.hpp"
#include "clearway/map/map.hpp"

namespace clearway::perception {

/// The edge of a shadow that a person could stand in and walk out of. In world units.
struct Occlusion {
  /// The obstacle's corner that casts the edge.
  Vec2 corner;
  /// The edge's unit normal that points out of the shadow.
  Vec2 outward;
  /// The centres of hidden people along the edge, nearest first.
  std::vector<Vec2> hiding_positions;
};

/// Returns the occlusions of a 2D map within `range` of `viewpoint`, up to 100 degrees from its
/// heading. `scale` is half a metre in world units.
std::vector<Occlusion> find_occlusions(const Map& map, const Pose2& viewpoint, double range,
                                       double scale);

/// Whether `viewpoint` has a line of sight to `position`, and no obstacle there could be a person.
bool is_visibly_empty(const Map& map, const Vec2& viewpoint, const Vec2& position, double scale);

}  // namespace clearway::perception
