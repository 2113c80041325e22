#pragma once

#include "clearway/map/map.hpp"

namespace clearway {

class Lanes;

/// Collision checks for a body with a heading on a 2D map, against blocked cells as solid squares.
/// In cell coordinates. The map must outlive the checker.
///
/// A first contact is either a body vertex with a cell, or an obstacle corner with a body edge. A
/// motion is therefore checked by tracing only those points.
class FootprintChecker {
 public:
  /// In cells: the minimum gap to obstacles. It covers the deviation between an arc and the chords
  /// between its sampled poses.
  static constexpr double margin = 0.02;

  /// The number of evenly spaced headings, from 0, that are tried if no yaw is specified.
  static constexpr int heading_sample_count = 144;

  /// If `lanes` is set, a motion that violates a lane's limit is not free either.
  explicit FootprintChecker(const Map& map, const Lanes* lanes = nullptr);

  [[nodiscard]] const Map& map() const { return map_; }
  [[nodiscard]] const Outline& outline() const { return outline_; }
  /// The clearance from obstacles alone, ignoring forbidden cells.
  [[nodiscard]] const ClearanceField& field() const { return field_; }

  /// A 2D Shape::nearest_cell(). It is on the searches' hot path.
  [[nodiscard]] Cell get_cell_at(const Vec2& position) const {
    return {static_cast<int>(std::clamp(position.x + 0.5, 0.0, upper_corner_.x)),
            static_cast<int>(std::clamp(position.y + 0.5, 0.0, upper_corner_.y)), 0};
  }
  [[nodiscard]] Level get_level_at(const Vec2& position) const {
    const Cell cell = get_cell_at(position);
    return field_.row(cell[1])[cell[0]];
  }
  [[nodiscard]] bool covers(const Vec2& position) const {
    return std::min({position.x + 0.5, position.y + 0.5, upper_corner_.x - position.x,
                     upper_corner_.y - position.y}) >= 0;
  }
  /// A lower bound on the distance from `position` to any obstacle.
  [[nodiscard]] double min_distance(const Vec2& position) const {
    return get_min_distance_in(field_, position);
  }

  /// Whether the body's gap is at least `margin`, and its origin is valid.
  [[nodiscard]] bool fits(const Pose2& pose) const;
  /// Returns the first of the `heading_sample_count` yaws at which the body fits.
  [[nodiscard]] std::optional<double> find_free_heading(const Vec2& position) const;
  /// A quick necessary condition for fits().
  [[nodiscard]] bool may_fit(const Pose2& pose) const {
    return covers(pose.position) && !certainly_collides(pose);
  }
  /// Whether the body fits throughout `motion`. It must fit at `from`.
  [[nodiscard]] bool is_motion_free(const Pose2& from, const Motion& motion) const;
  /// Whether the body fits throughout a `motion` that ends at `to`. It must fit at `to`.
  [[nodiscard]] bool is_motion_into_free(const Pose2& to, const Motion& motion) const;
  /// is_motion_free() for consecutive `motions`.
  [[nodiscard]] bool are_motions_free(Pose2 from, std::span<const Motion> motions) const;
  /// Returns the penetration depth of a blocked cell or a blocked border into the body, to within
  /// half a cell. It is positive if and only if they overlap.
  [[nodiscard]] double compute_penetration(const Pose2& pose) const;

  /// The closest approach of the body to one obstacle during a short motion.
  struct Contact {
    double gap;
    /// The fraction of the motion at the closest approach, in [0, 1].
    double fraction;
    /// The nearest point of the body, relative to its origin, in the map's axes.
    Vec2 lever;
    /// The unit normal, from the obstacle towards that point.
    Vec2 normal;
  };
  /// Appends the contacts with a gap below `limit`. Each point's motion is approximated by its
  /// chord.
  void add_contacts(const Pose2& from, const Pose2& to, double limit,
                    std::vector<Contact>& contacts) const;
  /// Returns the minimum gap of the contacts of add_contacts(), or `limit` if there is none.
  [[nodiscard]] double compute_swept_gap(const Pose2& from, const Pose2& to, double limit) const;
  /// An upper bound on the distance between the body points' chords and their true curves.
  [[nodiscard]] double get_chord_error(const Motion& motion, double limit) const {
    const double turn = std::abs(motion.turn);
    return turn * (3 * motion.length() + turn * (outline_.circumscribed_radius() + limit)) / 8;
  }

 private:
  [[nodiscard]] double get_min_distance_in(const ClearanceField& field,
                                           const Vec2& position) const {
    const Cell cell = get_cell_at(position);
    return clearance_of(field.row(cell[1])[cell[0]]) - std::numbers::sqrt2 / 2 -
           (position - Vec2::from_point(centre(cell))).norm();
  }
  [[nodiscard]] bool certainly_collides(const Pose2& pose) const;
  [[nodiscard]] bool is_sweep_free(const Pose2& from, const Pose2& to, const Motion& motion) const;
  [[nodiscard]] bool is_origin_valid(const Vec2& from, const Vec2& to, double gap) const;
  /// `visit` may lower `limit`.
  template <typename Visit>
  void visit_vertex_contacts(const Pose2& from, const Pose2& to, const double& limit,
                             Visit visit) const;
  template <typename Visit>
  void visit_edge_contacts(const Pose2& from, const Pose2& to, const double& limit,
                           Visit visit) const;

  const Map& map_;
  const Lanes* lanes_;
  const Outline& outline_;
  const ClearanceField& field_;
  /// The clearance that the robot's origin must keep, which counts forbidden cells too.
  const ClearanceField& origin_field_;
  const BitGrid& blocked_;
  /// The map's corner with the maximum x and y.
  Vec2 upper_corner_;
  bool border_is_blocked_;
  /// False if a gap of `margin` implies a valid origin, so that the origin test can be skipped.
  bool origin_needs_check_;
};

}  // namespace clearway
