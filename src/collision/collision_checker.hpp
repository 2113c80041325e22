#pragma once

#include <optional>

#include "collision/disc_checker.hpp"
#include "collision/footprint_checker.hpp"

namespace clearway {

/// Collision checks for the map's robot, whether it is a disc, a sphere or a polygon. In cell
/// coordinates. The map must outlive the checker.
///
/// It dispatches to two kernels, which the searches' inner loops call directly.
class CollisionChecker {
 public:
  /// If `lanes` is set, a motion that violates a lane's limit is not free either.
  explicit CollisionChecker(const Map& map, const Lanes* lanes = nullptr)
      : disc_(map, lanes), footprint_(map, lanes) {}

  [[nodiscard]] const Map& map() const { return disc_.map(); }
  [[nodiscard]] bool is_round() const { return footprint_.outline().is_round(); }
  /// The kernel for the round body, or for a footprint's inscribed disc.
  [[nodiscard]] const DiscChecker& disc() const { return disc_; }
  /// The kernel for a body with a heading. It requires a 2D map, and accepts a round body too.
  [[nodiscard]] const FootprintChecker& footprint() const { return footprint_; }

  /// Returns a lower bound on the body's gap to obstacles at `position`, at any heading.
  [[nodiscard]] double get_min_gap(const Point& position) const {
    return is_round() ? disc_.min_gap(position)
                      : footprint_.min_distance(Vec2::from_point(position)) -
                            footprint_.outline().circumscribed_radius();
  }
  /// Returns a distance from `position` within which every step is free. It may be negative.
  [[nodiscard]] double get_free_radius(const Point& position) const {
    return disc_.lanes() != nullptr ? 0 : get_min_gap(position);
  }

  /// Whether a path may start or end at `position`. Without `yaw`, any heading that fits counts.
  [[nodiscard]] bool fits(const Point& position, std::optional<double> yaw = {}) const;
  /// Returns the body's penetration depth at `pose`, or nullopt if it fits there. The depth is 0 if
  /// a footprint only violates FootprintChecker::margin.
  [[nodiscard]] std::optional<double> find_penetration(const Pose2& pose) const;

  /// Whether a short straight step is collision-free and respects the lanes.
  [[nodiscard]] bool is_step_free(const Pose& from, const Pose& to) const;
  /// Whether the body stays at least `gap` from obstacles on a short straight step. Each point of a
  /// footprint is taken to move along its chord.
  [[nodiscard]] bool has_gap(const Pose& from, const Pose& to, double gap) const;
  /// Like has_gap(), but also covers the arcs that a rotating footprint's points follow.
  [[nodiscard]] bool has_gap_while_turning(const Pose& from, const Pose& to, double gap) const;

  /// Whether a `motion` that turns by at most pi is collision-free. It may leave the map, which can
  /// be a rolling window. If `max_penetration` is set, the body may overlap up to that depth.
  [[nodiscard]] bool is_motion_free(const Pose2& from, const Motion& motion,
                                    std::optional<double> max_penetration = {}) const;

  /// A short straight step, prepared for repeated overlap tests.
  struct Step {
    Point from;
    Point to;
    /// The end poses. Set only for a footprint.
    Pose2 first;
    Pose2 last;
  };
  [[nodiscard]] Step make_step(const Pose& from, const Pose& to) const;
  /// Whether the body overlaps an obstacle on `step`, translated by `shift`. The step may leave the
  /// map, and may start in an overlap.
  [[nodiscard]] bool overlaps(const Step& step, const Point& shift = {}) const;
  /// Returns a lower bound on the body's gap along `step`, or 0 if it overlaps an obstacle or
  /// leaves the map. The bound is refined up to `limit`; for a round body, to about `precision`.
  [[nodiscard]] double compute_gap(const Step& step, double limit, double precision) const;

 private:
  DiscChecker disc_;
  FootprintChecker footprint_;
};

}  // namespace clearway
