#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "clearway/geometry/shape.hpp"
#include "geometry/planar_geometry.hpp"

namespace clearway {

/// Returns `corners` in anticlockwise order, without duplicates. Throws Error unless they form a
/// simple polygon. `name` and `interior_name` are used in the message.
Path normalise_polygon(const Path& corners, std::size_t max_corners, const std::string& name,
                       const std::string& interior_name);

/// An axis-aligned rectangle.
struct Bounds2 {
  Vec2 low;
  Vec2 high;

  static Bounds2 from_corners(const Vec2& a, const Vec2& b) { return Bounds2{a, a}.extend(b); }
  [[nodiscard]] Bounds2 extend(const Vec2& point) const {
    return {{std::min(low.x, point.x), std::min(low.y, point.y)},
            {std::max(high.x, point.x), std::max(high.y, point.y)}};
  }
  [[nodiscard]] Bounds2 expand(double margin) const {
    return {low - Vec2{margin, margin}, high + Vec2{margin, margin}};
  }
  [[nodiscard]] bool intersects(const Bounds2& other) const {
    return std::min({high.x - other.low.x, other.high.x - low.x, high.y - other.low.y,
                     other.high.y - low.y}) >= 0;
  }
};

/// A simple polygon with anticlockwise corners.
class Polygon {
 public:
  explicit Polygon(std::vector<Vec2> corners);

  [[nodiscard]] const std::vector<Vec2>& corners() const { return corners_; }
  [[nodiscard]] const Bounds2& bounds() const { return bounds_; }
  /// The signed distance to the outline, negative inside.
  [[nodiscard]] double distance(const Vec2& point) const {
    return signed_distance(point, corners_);
  }
  /// Returns the signed distance and its unit gradient.
  [[nodiscard]] std::pair<double, Vec2> get_distance_and_gradient(const Vec2& point) const;
  /// Returns the distance to the simple polygon `other`, or 0 if they intersect.
  [[nodiscard]] double get_gap_to(std::span<const Vec2> other) const;
  /// Returns a point in both polygons, if they overlap by more than `tolerance`.
  [[nodiscard]] std::optional<Vec2> find_overlap(const Polygon& other, double tolerance) const;
  /// Returns the area of the intersection with `box`.
  [[nodiscard]] double compute_area_within(const Bounds2& box) const;

  /// Visits, in order, the intervals of a segment that lie inside or on the outline, as fractions
  /// (first, last) of the segment.
  template <typename Visit>
  void for_each_inside_interval(const Vec2& from, const Vec2& to, Visit visit) const {
    if (!is_convex_) {
      for (const Range& interval : find_inside_intervals(from, to))
        visit(interval.low, interval.high);
    } else if (const Range interval = clip_segment(from, to); interval.low < interval.high) {
      visit(interval.low, interval.high);
    }
  }

  /// Receives a run of cells of a 2D grid as (y, first x, last x). Runs may overlap.
  using RunVisitor = std::function<void(int, int, int)>;
  /// Visits the cells whose centres lie inside the polygon or within `margin` of it.
  void for_each_run(const Shape& shape, double margin, const RunVisitor& visit) const;
  /// Visits the cells that the polygon covers fully or partly.
  void for_each_covered_run(const Shape& shape, const RunVisitor& visit) const;
  /// Visits the cells whose centres lie within Chebyshev distance `margin` of the outline.
  void for_each_outline_run(const Shape& shape, double margin, const RunVisitor& visit) const;

 private:
  /// A point within this distance of the outline counts as on it.
  static constexpr double outline_tolerance = 1e-7;

  /// Clips a segment to a convex polygon. The range is empty if they do not intersect.
  [[nodiscard]] Range clip_segment(const Vec2& from, const Vec2& to) const;
  [[nodiscard]] std::vector<Range> find_inside_intervals(const Vec2& from, const Vec2& to) const;

  std::vector<Vec2> corners_;
  /// The outward normal of the edge that ends at each corner.
  std::vector<Vec2> normals_;
  Bounds2 bounds_;
  bool is_convex_ = true;
};

}  // namespace clearway
