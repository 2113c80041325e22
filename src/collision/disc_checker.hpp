#pragma once

#include "clearway/map/map.hpp"

namespace clearway {

class Lanes;

/// Exact collision checks for a disc or a sphere, in cell coordinates. A motion is free if the body
/// overlaps no blocked square or cube, and its centre is valid under the closed touch rule. The map
/// must outlive the checker.
class DiscChecker {
 public:
  /// If `lanes` is set, a motion that violates a lane's limit is not free either.
  explicit DiscChecker(const Map& map, const Lanes* lanes = nullptr)
      : DiscChecker(map, map.robot().radius()) {
    lanes_ = lanes;
  }
  DiscChecker(const Map& map, double radius);

  [[nodiscard]] const Map& map() const { return map_; }
  [[nodiscard]] const Shape& shape() const { return field_.shape(); }
  [[nodiscard]] const ClearanceField& field() const { return field_; }
  [[nodiscard]] const Lanes* lanes() const { return lanes_; }
  [[nodiscard]] double radius() const { return radius_; }
  /// Cells below this squared clearance contain no valid position.
  [[nodiscard]] Level min_level() const { return min_level_; }
  /// The distance from a cell's centre to its corner.
  [[nodiscard]] double half_diagonal() const { return half_diagonal_; }

  /// A lower bound on the gap between the body and any obstacle, at the centre of a cell with this
  /// clearance.
  [[nodiscard]] double min_gap(double clearance) const {
    return clearance - half_diagonal_ - radius_;
  }
  /// A lower bound on the gap at `position`. The body may still fit if it is negative.
  [[nodiscard]] double min_gap(const Point& position) const {
    const Cell cell = shape().nearest_cell(position);
    return min_gap(clearance_of(field_.at(cell))) - distance(position, centre(cell));
  }

  [[nodiscard]] bool fits(const Point& position) const { return is_sweep_free(position, position); }
  /// Whether the segment is collision-free and respects the lanes.
  [[nodiscard]] bool is_segment_free(const Point& from, const Point& to) const {
    return respects_lanes(from, to) && is_sweep_free(from, to);
  }
  /// Whether the segment respects the limits of lanes(), if there are any.
  [[nodiscard]] bool respects_lanes(const Point& from, const Point& to) const;
  /// Whether the segment is collision-free. Lanes are ignored, so the result is symmetric.
  [[nodiscard]] bool is_sweep_free(const Point& from, const Point& to) const;
  /// is_segment_free() for every segment of `path`.
  [[nodiscard]] bool is_path_free(const Path& path) const {
    const auto collides = [&](const Point& from, const Point& to) {
      return !is_segment_free(from, to);
    };
    return std::adjacent_find(path.begin(), path.end(), collides) == path.end();
  }

  /// Whether the body overlaps a blocked cell or a blocked border along a short segment, which may
  /// leave the map. Unlike is_segment_free(), this ignores the touch rule and the height limits.
  [[nodiscard]] bool overlaps(const Point& from, const Point& to) const;

  /// The closest approach of the body to one blocked cell, as it sweeps a short segment.
  struct Contact {
    double gap;
    /// The body's centre at the closest approach.
    Point position;
    /// The unit normal, from the cell towards the body.
    Point normal;
  };
  /// The contacts with a gap below `margin`.
  [[nodiscard]] std::vector<Contact> find_contacts(const Point& from, const Point& to,
                                                   double margin) const;

 private:
  [[nodiscard]] bool is_short_segment_free(const Point& from, const Point& to) const;
  /// Visits the blocked cells within `max_distance` of the segment's bounding box. Returns false as
  /// soon as `visit` does.
  template <typename Visit>
  bool visit_blocked_near(const Point& from, const Point& to, double max_distance,
                          Visit visit) const;

  const Map& map_;
  const ClearanceField& field_;
  const BitGrid& blocked_;
  Range heights_;
  bool border_is_blocked_;
  double radius_;
  Level min_level_;
  double half_diagonal_;
  const Lanes* lanes_ = nullptr;
};

}  // namespace clearway
