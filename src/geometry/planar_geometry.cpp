#include "geometry/planar_geometry.hpp"

#include <limits>

namespace clearway {

std::vector<Vec2> to_planar(const Path& path) {
  std::vector<Vec2> points(path.size());
  std::transform(path.begin(), path.end(), points.begin(), Vec2::from_point);
  return points;
}

SegmentApproach find_segment_approach(const Vec2& from, const Vec2& to, const Vec2& first,
                                      const Vec2& last) {
  const Vec2 delta = to - from;
  const Vec2 edge = last - first;
  const double from_side = edge.cross(from - first);
  const double to_side = edge.cross(to - first);
  if (from_side * to_side < 0 && delta.cross(first - from) * delta.cross(last - from) < 0)
    return {0, from_side / (from_side - to_side)};

  // If the segments do not intersect, the minimum distance is at an endpoint of one of them.
  SegmentApproach closest{std::numeric_limits<double>::infinity()};
  const auto update_closest = [&](double fraction, const Vec2& other) {
    const Vec2 separation = from + delta * fraction - other;
    if (separation.squared_norm() < closest.distance)
      closest = {separation.squared_norm(), fraction, separation};
  };
  update_closest(0, first + edge * project_onto_segment(from, first, last));
  update_closest(1, first + edge * project_onto_segment(to, first, last));
  update_closest(project_onto_segment(first, from, to), first);
  update_closest(project_onto_segment(last, from, to), last);
  closest.distance = std::sqrt(closest.distance);
  return closest;
}

double signed_distance(const Vec2& point, std::span<const Vec2> polygon) {
  double min_squared_distance = std::numeric_limits<double>::infinity();
  bool is_inside = false;
  Vec2 from = polygon.back();
  for (const Vec2& to : polygon) {
    const Vec2 edge = to - from;
    min_squared_distance =
        std::min(min_squared_distance,
                 (point - from - edge * project_onto_segment(point, from, to)).squared_norm());
    is_inside = is_inside != crosses_ray(point, from, to);
    from = to;
  }
  return is_inside ? -std::sqrt(min_squared_distance) : std::sqrt(min_squared_distance);
}

}  // namespace clearway
