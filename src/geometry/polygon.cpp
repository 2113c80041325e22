#include "geometry/polygon.hpp"

#include <format>
#include <ranges>

#include "base/infinity.hpp"
#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"

namespace clearway {
namespace {

/// Edges intersect if their distance is below this fraction of the polygon's size.
constexpr double relative_tolerance = 1e-9;

/// In cells. Origins are often stored as floats, so an edge on a cell border can be off by this
/// much.
constexpr double edge_misalignment = 1e-3;

/// Returns the start indices of two non-adjacent edges that are within `gap` of each other.
std::optional<std::array<std::size_t, 2>> find_intersecting_edges(const std::vector<Vec2>& points,
                                                                  double gap) {
  const std::size_t count = points.size();
  for (std::size_t i = 0; i < count; ++i) {
    // Adjacent edges that overlap either touch a third edge or enclose no area.
    for (std::size_t j = i + 2; j < count - (i == 0 ? 1 : 0); ++j) {
      if (find_segment_approach(points[i], points[i + 1], points[j], points[(j + 1) % count])
              .distance <= gap)
        return std::array{i, j};
    }
  }
  return std::nullopt;
}

/// Returns the first and last cell along an axis whose centres lie in `range`. If there is none,
/// first > last.
std::pair<int, int> get_cell_range(const Range& range, int size) {
  return {static_cast<int>(std::ceil(std::clamp<double>(range.low, 0, size))),
          static_cast<int>(std::floor(std::clamp<double>(range.high, -1, size - 1)))};
}

void visit_run(const Shape& shape, int y, const Range& range, const Polygon::RunVisitor& visit) {
  if (const auto [first, last] = get_cell_range(range, shape.size(0)); first <= last)
    visit(y, first, last);
}

/// Returns the x range of the part of a segment whose y is in `band`. That part must not be empty.
Range get_x_range_in_band(const Vec2& from, const Vec2& to, const Range& band) {
  const auto x_at = [&](double y, double horizontal_fraction) {
    const double fraction = from.y == to.y ? horizontal_fraction : (y - from.y) / (to.y - from.y);
    return std::lerp(from.x, to.x, std::clamp(fraction, 0.0, 1.0));
  };
  const auto [low, high] = std::minmax({x_at(band.low, 0), x_at(band.high, 1)});
  return {low, high};
}

}  // namespace

Path normalise_polygon(const Path& corners, std::size_t max_corners, const std::string& name,
                       const std::string& interior_name) {
  Path vertices = corners;
  vertices.erase(std::unique(vertices.begin(), vertices.end()), vertices.end());
  if (vertices.size() > 1 && vertices.front() == vertices.back()) vertices.pop_back();
  if (vertices.size() < 3 || vertices.size() > max_corners) {
    throw Error(std::format(
        "the {} has {} distinct corners, but must have at least 3, up to the limit of {}", name,
        vertices.size(), max_corners));
  }
  double twice_area = 0;
  double max_triangle_area = 0;
  double size = 0;
  for (const auto& [from, to] : std::views::pairwise(vertices)) {
    const double triangle = cross(offset(vertices[0], from), offset(vertices[0], to))[2];
    twice_area += triangle;
    max_triangle_area = std::max(max_triangle_area, std::abs(triangle));
    size = std::max(size, distance(vertices[0], to));
  }
  if (max_triangle_area <= relative_tolerance * size * size)
    throw Error("the " + name + "'s corners are collinear, so it has no area");
  if (const auto edges = find_intersecting_edges(to_planar(vertices), relative_tolerance * size)) {
    const auto format_edge = [&](std::size_t i) {
      return "from " + short_text(vertices[i], 2) + " to " +
             short_text(vertices[(i + 1) % vertices.size()], 2);
    };
    throw Error("the " + name + "'s edge " + format_edge((*edges)[0]) + " intersects its edge " +
                format_edge((*edges)[1]) + "; list the corners in order around the " +
                interior_name);
  }
  if (twice_area < 0) std::reverse(vertices.begin(), vertices.end());
  return vertices;
}

Polygon::Polygon(std::vector<Vec2> corners)
    : corners_(std::move(corners)), bounds_{corners_[0], corners_[0]} {
  Vec2 from = corners_.back();
  for (const Vec2& to : corners_) {
    normals_.push_back((from - to).perpendicular() * (1 / (to - from).norm()));
    bounds_ = bounds_.extend(to);
    from = to;
  }
  for (std::size_t i = 0; i < normals_.size(); ++i)
    is_convex_ = is_convex_ && normals_[i].cross(normals_[(i + 1) % normals_.size()]) >= 0;
}

std::pair<double, Vec2> Polygon::get_distance_and_gradient(const Vec2& point) const {
  Vec2 separation{infinity, 0};
  Vec2 normal;
  bool is_inside = false;
  Vec2 from = corners_.back();
  for (std::size_t i = 0; i < corners_.size(); from = corners_[i++]) {
    const Vec2 edge = corners_[i] - from;
    const Vec2 edge_offset = point - from - edge * project_onto_segment(point, from, corners_[i]);
    if (edge_offset.squared_norm() < separation.squared_norm()) {
      separation = edge_offset;
      normal = normals_[i];
    }
    is_inside = is_inside != crosses_ray(point, from, corners_[i]);
  }
  const double signed_gap = is_inside ? -separation.norm() : separation.norm();
  return {signed_gap,
          std::abs(signed_gap) > outline_tolerance ? separation * (1 / signed_gap) : normal};
}

double Polygon::get_gap_to(std::span<const Vec2> other) const {
  if (distance(other[0]) < 0 || signed_distance(corners_[0], other) < 0) return 0;
  double gap = infinity;
  Vec2 from = corners_.back();
  for (const Vec2& to : corners_) {
    Vec2 first = other.back();
    for (const Vec2& last : other) {
      gap = std::min(gap, find_segment_approach(from, to, first, last).distance);
      first = last;
    }
    from = to;
  }
  return gap;
}

// If two polygons overlap, an edge of one, offset slightly inwards, intersects the other.
std::optional<Vec2> Polygon::find_overlap(const Polygon& other, double tolerance) const {
  if (!bounds_.expand(-tolerance).intersects(other.bounds_)) return std::nullopt;
  std::optional<Vec2> overlap;
  for (const auto& pair : {std::array{this, &other}, std::array{&other, this}}) {
    const Polygon& source = *pair[0];
    const Polygon& target = *pair[1];
    for (std::size_t i = 0; i < source.corners_.size() && !overlap; ++i) {
      const Vec2 inward = source.normals_[i] * (-2 * tolerance);
      const Vec2 from = (i > 0 ? source.corners_[i - 1] : source.corners_.back()) + inward;
      const Vec2 to = source.corners_[i] + inward;
      if (!target.bounds_.intersects(Bounds2::from_corners(from, to))) continue;
      target.for_each_inside_interval(from, to, [&](double first, double last) {
        const Vec2 middle = from + (to - from) * ((first + last) / 2);
        if (source.distance(middle) + target.distance(middle) < -2 * tolerance &&
            source.distance(middle) < -tolerance)
          overlap = middle;
      });
    }
  }
  return overlap;
}

// Green's theorem: sums the signed area under each edge, clipped to `box`.
double Polygon::compute_area_within(const Bounds2& box) const {
  double area = 0;
  Vec2 from = corners_.back();
  for (const Vec2& to : corners_) {
    const double first = std::clamp(from.x, box.low.x, box.high.x);
    const double last = std::clamp(to.x, box.low.x, box.high.x);
    if (first != last) {
      const auto y_at = [&](double x) {
        return std::lerp(from.y, to.y, (x - from.x) / (to.x - from.x));
      };
      const auto get_mean_height = [&](double base_y) {
        const auto [low, high] = std::minmax({y_at(first) - base_y, y_at(last) - base_y});
        return low >= 0 ? (low + high) / 2 : high <= 0 ? 0 : high * high / (2 * (high - low));
      };
      area += (first - last) * (get_mean_height(box.low.y) - get_mean_height(box.high.y));
    }
    from = to;
  }
  return area;
}

Range Polygon::clip_segment(const Vec2& from, const Vec2& to) const {
  Range interval{0, 1};
  for (std::size_t i = 0; i < corners_.size(); ++i) {
    const double from_side = normals_[i].dot(from - corners_[i]);
    const double to_side = normals_[i].dot(to - corners_[i]);
    if (std::max(from_side, to_side) <= outline_tolerance) continue;
    if (std::min(from_side, to_side) >= 0) return {};
    const double fraction = from_side / (from_side - to_side);
    interval = from_side > to_side ? Range{std::max(interval.low, fraction), interval.high}
                                   : Range{interval.low, std::min(interval.high, fraction)};
  }
  return interval;
}

std::vector<Range> Polygon::find_inside_intervals(const Vec2& from, const Vec2& to) const {
  const Vec2 delta = to - from;
  const double length = delta.norm();
  std::vector<double> crossings{0, 1};
  Vec2 first = corners_.back();
  for (const Vec2& last : corners_) {
    const double from_side = delta.cross(first - from);
    const double to_side = delta.cross(last - from);
    if (std::abs(to_side) <= outline_tolerance * length) {
      crossings.push_back(project_onto_segment(last, from, to));
    } else if (from_side * to_side < 0) {
      crossings.push_back(project_onto_segment(
          first + (last - first) * (from_side / (from_side - to_side)), from, to));
    }
    first = last;
  }
  std::sort(crossings.begin(), crossings.end());
  std::vector<Range> intervals;
  for (std::size_t i = 1; i < crossings.size(); ++i) {
    if (crossings[i] == crossings[i - 1] ||
        distance(from + delta * ((crossings[i - 1] + crossings[i]) / 2)) > outline_tolerance)
      continue;
    if (intervals.empty() || intervals.back().high != crossings[i - 1])
      intervals.push_back({crossings[i - 1], 0});
    intervals.back().high = crossings[i];
  }
  return intervals;
}

void Polygon::for_each_run(const Shape& shape, double margin, const RunVisitor& visit) const {
  const auto [first_row, last_row] = get_cell_range({bounds_.low.y, bounds_.high.y}, shape.size(1));
  std::vector<double> crossings;
  for (int y = first_row; y <= last_row; ++y) {
    crossings.clear();
    Vec2 from = corners_.back();
    for (const Vec2& to : corners_) {
      if ((from.y > y) != (to.y > y))
        crossings.push_back(std::lerp(from.x, to.x, (y - from.y) / (to.y - from.y)));
      from = to;
    }
    std::sort(crossings.begin(), crossings.end());
    for (std::size_t i = 1; i < crossings.size(); i += 2)
      visit_run(shape, y, {crossings[i - 1], crossings[i]}, visit);
  }
  // The region within `margin` of the outline is a disc at each corner and a strip outside each
  // edge.
  for (std::size_t i = 0; i < corners_.size() && margin > 0; ++i) {
    const Vec2& from = i > 0 ? corners_[i - 1] : corners_.back();
    const Vec2& to = corners_[i];
    const Vec2 normal_offset = normals_[i] * margin;
    Polygon({to, from, from + normal_offset, to + normal_offset}).for_each_run(shape, 0, visit);
    const auto [low, high] = get_cell_range({to.y - margin, to.y + margin}, shape.size(1));
    for (int y = low; y <= high; ++y) {
      const double half_width = std::sqrt(std::max(margin * margin - (y - to.y) * (y - to.y), 0.0));
      visit_run(shape, y, {to.x - half_width, to.x + half_width}, visit);
    }
  }
}

void Polygon::for_each_covered_run(const Shape& shape, const RunVisitor& visit) const {
  for_each_run(shape, 0, visit);
  for_each_outline_run(shape, 0.5 - edge_misalignment, visit);
}

void Polygon::for_each_outline_run(const Shape& shape, double margin,
                                   const RunVisitor& visit) const {
  Vec2 from = corners_.back();
  for (const Vec2& to : corners_) {
    const Bounds2 edge = Bounds2::from_corners(from, to).expand(margin);
    const auto [first_row, last_row] = get_cell_range({edge.low.y, edge.high.y}, shape.size(1));
    for (int y = first_row; y <= last_row; ++y) {
      const Range span = get_x_range_in_band(from, to, {y - margin, y + margin});
      visit_run(shape, y, {span.low - margin, span.high + margin}, visit);
    }
    from = to;
  }
}

}  // namespace clearway
