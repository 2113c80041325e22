#include "clearway/geometry/path.hpp"

#include <numbers>
#include <ranges>
#include <utility>

namespace clearway {
namespace {

double get_segment_distance(const Point& point, const Point& a, const Point& b) {
  return distance(point, nearest_on_segment(point, a, b));
}

template <typename Polyline, typename IsBetween>
Polyline remove_collinear_points(const Polyline& path, IsBetween is_between) {
  Polyline vertices;
  for (const auto& point : path) {
    if (!vertices.empty() && vertices.back() == point) continue;
    if (vertices.size() >= 2 && is_between(vertices.back(), vertices[vertices.size() - 2], point))
      vertices.pop_back();
    vertices.push_back(point);
  }
  return vertices;
}

}  // namespace

double wrapped_angle(double angle) { return std::remainder(angle, 2 * std::numbers::pi); }

std::vector<double> lengths_along(const Path& path) {
  std::vector<double> arc_lengths(path.size());
  for (std::size_t i = 1; i < path.size(); ++i)
    arc_lengths[i] = arc_lengths[i - 1] + distance(path[i - 1], path[i]);
  return arc_lengths;
}

Path centres(const CellPath& cells) {
  Path path(cells.size());
  std::transform(cells.begin(), cells.end(), path.begin(), centre);
  return path;
}

Path positions(std::span<const Pose> poses) {
  Path path;
  path.reserve(poses.size());
  for (const Pose& pose : poses) path.push_back(pose.position);
  return path;
}

Point nearest_on_segment(const Point& point, const Point& a, const Point& b) {
  const Point delta = offset(a, b);
  const double squared_length = dot(delta, delta);
  if (squared_length == 0) return a;
  return moved(a, delta, std::clamp(dot(offset(a, point), delta) / squared_length, 0.0, 1.0));
}

Path corners(const Path& path) {
  return remove_collinear_points(path, [](const Point& point, const Point& a, const Point& b) {
    return get_segment_distance(point, a, b) < 1e-8;
  });
}

CellPath corners(const CellPath& path) {
  return remove_collinear_points(path, [](const Cell& cell, const Cell& a, const Cell& b) {
    const Point incoming = offset(a, cell);
    const Point outgoing = offset(cell, b);
    return cross(incoming, outgoing) == Point{} && dot(incoming, outgoing) > 0;
  });
}

Path resample(const Path& path, std::size_t segment_count) {
  const double spacing = length(path) / static_cast<double>(segment_count);
  Path points{path.front()};
  double arc_length = 0;
  for (const auto& [from, to] : std::views::pairwise(path)) {
    const double segment_length = distance(from, to);
    while (points.size() < segment_count && segment_length > 0) {
      const double sample_offset = spacing * static_cast<double>(points.size()) - arc_length;
      if (sample_offset > segment_length) break;
      points.push_back(between(from, to, sample_offset / segment_length));
    }
    arc_length += segment_length;
  }
  points.resize(segment_count + 1, path.back());
  return points;
}

Path subdivide(const Path& path, double spacing) {
  if (path.empty()) return {};
  Path points{path.front()};
  for (const auto& [from, to] : std::views::pairwise(path)) {
    const int segment_count = static_cast<int>(std::ceil(distance(from, to) / spacing - 1e-9));
    for (int index = 1; index < segment_count; ++index) {
      points.push_back(between(from, to, static_cast<double>(index) / segment_count));
    }
    if (to != points.back()) points.push_back(to);
  }
  return points;
}

Path simplify(const Path& path, double tolerance) {
  if (path.size() < 3) return path;
  Path vertices{path.front()};
  std::vector<std::pair<std::size_t, std::size_t>> pending{{0, path.size() - 1}};
  while (!pending.empty()) {
    const auto [first, last] = pending.back();
    pending.pop_back();
    // A long range is split within its middle half; otherwise a regular zig-zag takes quadratic
    // time.
    const std::size_t margin = last - first > 2048 ? (last - first) / 4 : 0;
    double max_deviation = 0;
    double max_split_deviation = -1;
    std::size_t split = first;
    for (std::size_t i = first + 1; i < last; ++i) {
      const double deviation = get_segment_distance(path[i], path[first], path[last]);
      max_deviation = std::max(max_deviation, deviation);
      if (i >= first + margin && i + margin <= last && deviation > max_split_deviation) {
        max_split_deviation = deviation;
        split = i;
      }
    }
    if (max_deviation <= tolerance) {
      vertices.push_back(path[last]);
    } else {
      pending.emplace_back(split, last);
      pending.emplace_back(first, split);
    }
  }
  return vertices;
}

}  // namespace clearway
