#include "io/voxelisation/triangle_sampler.hpp"

#include <format>

#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "io/clouds/lattice.hpp"

namespace clearway {
namespace {

/// Sutherland-Hodgman: the part of a convex polygon where side * (point[axis] - bound) >= 0.
Path clip_polygon(const Path& polygon, int axis, double bound, double side) {
  Path clipped;
  clipped.reserve(polygon.size() + 1);
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Point& from = polygon[i];
    const Point& to = polygon[(i + 1) % polygon.size()];
    const double from_distance = side * (from[axis] - bound);
    const double to_distance = side * (to[axis] - bound);
    if (from_distance >= 0) clipped.push_back(from);
    if (from_distance * to_distance < 0) {
      clipped.push_back(between(from, to, from_distance / (from_distance - to_distance)));
      clipped.back()[axis] = bound;
    }
  }
  return clipped;
}

Path clip_to_slab(const Path& polygon, int axis, double low, double high) {
  return clip_polygon(clip_polygon(polygon, axis, low, 1), axis, high, -1);
}

/// The vertices with the minimum and the maximum coordinate. `polygon` must not be empty.
auto find_extremes(const Path& polygon, int axis) {
  return std::ranges::minmax(polygon, {}, [axis](const Point& point) { return point[axis]; });
}

}  // namespace

TriangleSampler::TriangleSampler(const CloudOptions& options) : options_(options) {
  constexpr double max_layers_per_cell = 8;
  const double resolution =
      Frame(options.resolution.value_or(CloudOptions::default_resolution)).resolution();
  const double thickness = options.slice ? options.slice->high - options.slice->low : resolution;
  cell_size_ = {resolution, resolution,
                std::clamp(thickness, resolution / max_layers_per_cell, resolution)};
}

Path TriangleSampler::clip_to_crop(Path polygon, int first_axis, int last_axis) const {
  for (int axis = first_axis; options_.crop && axis <= last_axis; ++axis)
    polygon = clip_to_slab(polygon, axis, options_.crop->low[axis], options_.crop->high[axis]);
  return polygon;
}

Path TriangleSampler::to_lattice(Path polygon) const {
  for (Point& point : polygon) {
    for (int axis = 0; axis < 3; ++axis)
      point[axis] = to_lattice_coordinate(point[axis], cell_size_[axis]);
  }
  return polygon;
}

double TriangleSampler::estimate_cell_count(const Path& triangle) const {
  const Path polygon = to_lattice(clip_to_crop(triangle, 0, 2));
  if (polygon.empty()) return 0;
  Point area{};
  for (std::size_t i = 2; i < polygon.size(); ++i)
    area =
        moved(area, cross(offset(polygon[0], polygon[i - 1]), offset(polygon[0], polygon[i])), 0.5);
  double count = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const auto [low, high] = find_extremes(polygon, axis);
    count = std::max({count, std::abs(area[axis]), high[axis] - low[axis]});
  }
  return count;
}

void TriangleSampler::sample(const Path& triangle, Path& points) const {
  const Path clipped_in_xy = clip_to_crop(triangle, 0, 1);
  if (clipped_in_xy.empty()) return;
  // A point above the crop records that the space there is not open sky.
  if (const Point top = find_extremes(clipped_in_xy, 2).max;
      options_.crop && top[2] > options_.crop->high[2])
    points.push_back(top);
  split_along(to_lattice(clip_to_crop(clipped_in_xy, 2, 2)), 0, {}, points);
}

void TriangleSampler::split_along(const Path& polygon, int axis, Point cell, Path& points) const {
  if (polygon.empty()) return;
  if (axis == 3) return add_fragment(polygon, cell, points);
  const auto [low, high] = find_extremes(polygon, axis);
  const auto first = static_cast<std::int64_t>(std::floor(low[axis]));
  const auto last = static_cast<std::int64_t>(std::floor(high[axis]));
  for (std::int64_t index = first; index <= last; ++index) {
    cell[axis] = static_cast<double>(index);
    split_along(first == last ? polygon : clip_to_slab(polygon, axis, cell[axis], cell[axis] + 1),
                axis + 1, cell, points);
  }
}

void TriangleSampler::add_fragment(const Path& fragment, const Point& cell, Path& points) const {
  // In cells. It keeps a point off the cell's boundary, where rounding would select the cell.
  constexpr double inset = 0.01;
  const auto to_world = [&](Point point) {
    for (int axis = 0; axis < 3; ++axis) {
      // A slice tests exact heights, not layers.
      if (axis < 2 || !options_.slice)
        point[axis] = std::clamp(point[axis], cell[axis] + inset, cell[axis] + 1 - inset);
      point[axis] *= cell_size_[axis];
      if (const auto& crop = options_.crop)
        point[axis] = std::clamp(point[axis], crop->low[axis], crop->high[axis]);
    }
    return point;
  };
  // A face is not noise, so add enough copies to satisfy min_points.
  const auto add_point = [&](const Point& point) {
    points.insert(points.end(), options_.min_points, point);
  };
  const auto [lowest, highest] = find_extremes(fragment, 2);
  const Point bottom = to_world(lowest);
  add_point(bottom);
  if (!options_.slice) return;
  const Point top = to_world(highest);
  if (top[2] > bottom[2]) add_point(top);
  if (bottom[2] < options_.slice->low && top[2] > options_.slice->high)
    add_point({top[0], top[1], options_.slice->low});
}

void sample_faces(std::span<const Face> faces, const CloudOptions& options, Path& vertices) {
  const TriangleSampler sampler(options);
  const auto check_point_count = [&](double count) {
    if (count <= static_cast<double>(limits::max_cloud_points)) return;
    throw Error(std::format(
        "at a resolution of {} m, its faces exceed the limit of {} points; check that the mesh is "
        "in metres, crop it, or use larger cells",
        short_text(options.resolution.value_or(CloudOptions::default_resolution)),
        limits::max_cloud_points));
  };
  const auto for_each_triangle = [&](auto visit) {
    Path triangle;
    for (const Face& face : faces) {
      triangle = {vertices[face[0]], vertices[face[1]], vertices[face[2]]};
      const auto is_finite = [](const Point& point) {
        return std::isfinite(point[0] + point[1] + point[2]);
      };
      if (std::ranges::all_of(triangle, is_finite)) visit(triangle);
    }
  };
  double cell_count = 0;
  for_each_triangle([&](const Path& triangle) {
    for (const Point& vertex : triangle) {
      if (norm(vertex) <= limits::max_coordinate) continue;
      throw Error(std::format("a face's vertex at {} exceeds the limit of {} m",
                              short_text(vertex, 3), limits::max_coordinate));
    }
    cell_count += sampler.estimate_cell_count(triangle);
  });
  check_point_count(std::ceil(cell_count) * static_cast<double>(options.min_points));
  for_each_triangle([&](const Path& triangle) {
    sampler.sample(triangle, vertices);
    check_point_count(static_cast<double>(vertices.size()));
  });
}

}  // namespace clearway
