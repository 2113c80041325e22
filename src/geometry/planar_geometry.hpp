#pragma once

#include <algorithm>
#include <span>

#include "clearway/geometry/vec2.hpp"

/// Distances between points, segments and polygons in the plane.
namespace clearway {

std::vector<Vec2> to_planar(const Path& path);

/// Returns the fraction in [0, 1] of the segment `from`-`to` that is nearest to `point`.
inline double project_onto_segment(const Vec2& point, const Vec2& from, const Vec2& to) {
  const Vec2 delta = to - from;
  const double squared_length = delta.squared_norm();
  return squared_length > 0 ? std::clamp((point - from).dot(delta) / squared_length, 0.0, 1.0) : 0;
}

/// The closest approach of a segment to another shape.
struct SegmentApproach {
  double distance = 0;
  /// The position along the segment, in [0, 1].
  double fraction = 0;
  /// The vector from the other shape to the segment's closest point.
  Vec2 separation{};
};

SegmentApproach find_segment_approach(const Vec2& from, const Vec2& to, const Vec2& first,
                                      const Vec2& last);

/// Whether the edge `from`-`to` crosses the ray from `point` along the x axis (even-odd rule).
inline bool crosses_ray(const Vec2& point, const Vec2& from, const Vec2& to) {
  return (from.y > point.y) != (to.y > point.y) &&
         ((to - from).cross(point - from) > 0) == (to.y > from.y);
}

/// The distance to the outline of a simple polygon, negative inside.
double signed_distance(const Vec2& point, std::span<const Vec2> polygon);

}  // namespace clearway
