#pragma once

#include "clearway/map/map.hpp"
#include "geometry/angles.hpp"
#include "geometry/polygon_index.hpp"

namespace clearway {

/// A directed or a bidirected zone, in cell coordinates.
struct Lane {
  Polygon polygon;
  /// The index in Grid::zones().
  std::size_t zone;
  /// A unit vector.
  Vec2 direction;
  bool is_two_way;
  Limitation limitation;
  /// The maximum angle between the travel and `direction`. A soft lane has the limit of a
  /// restricted one, but only scoring applies it.
  double limit;
  double cos_limit;
  /// The adjacent lanes that no robot could enter or leave while respecting both limits. Near them,
  /// `junction_limit` applies.
  std::vector<std::size_t> junctions{};
  double junction_limit = 0;

  [[nodiscard]] bool is_hard() const { return limitation != Limitation::soft; }
  /// Whether the limit forbids a perpendicular crossing.
  [[nodiscard]] bool is_narrow() const { return is_hard() && limit < half_turn / 2; }
  /// Returns (cosine, sine) of the angle between the unit vector `travel` and the lane's nearer
  /// direction.
  [[nodiscard]] Vec2 get_deviation(const Vec2& travel) const {
    const Vec2 local = travel.rotate_inverse(direction);
    return is_two_way && local.x < 0 ? local * -1 : local;
  }
};

/// The part of a one-way lane's edge that faces an opposite one-way lane. It applies to a robot in
/// that opposite lane. In cell coordinates.
struct LaneDivider {
  Vec2 from;
  Vec2 to;
  /// Unit vectors: from the edge towards the robot's lane, and that lane's direction.
  Vec2 normal;
  Vec2 direction;
  /// The distance from the edge to the midline between the two lanes; 0 if they touch.
  double offset;
};

/// A map's lanes and their limits on the direction of travel. The limits apply to the robot's
/// origin within the zones' exact polygons. In cell coordinates.
class Lanes {
 public:
  /// The angle limits; see docs/reference/site-rules.md.
  static constexpr double strict_limit = 10 * degree;
  static constexpr double two_way_limit = 30 * degree;
  static constexpr double restricted_limit = 90 * degree;
  /// The limit where opposite lanes touch. At 90 degrees, only one exact direction would lead from
  /// one into the other.
  static constexpr double seam_limit = 95 * degree;

  explicit Lanes(const Map& map);

  [[nodiscard]] bool empty() const { return lanes_.empty(); }
  [[nodiscard]] const std::vector<Lane>& all() const { return lanes_; }
  [[nodiscard]] bool has_hard() const { return has_hard_; }
  /// The distance from an adjacent lane within which the junction limit applies. It lets the robot
  /// turn.
  [[nodiscard]] double junction_radius() const { return junction_radius_; }

  template <typename Visit>
  void for_each_near(const Bounds2& bounds, Visit visit) const {
    index_.for_each_intersecting(bounds, [&](std::size_t i) { visit(lanes_[i]); });
  }
  [[nodiscard]] bool has_dividers() const { return !dividers_.empty(); }
  /// Visits each divider whose midline may intersect `bounds`.
  template <typename Visit>
  void for_each_divider_near(const Bounds2& bounds, Visit visit) const {
    divider_index_.for_each_intersecting(bounds, [&](std::size_t i) { visit(dividers_[i]); });
  }
  /// The distance to the nearest of a lane's junctions, and its gradient. Infinite without one.
  [[nodiscard]] std::pair<double, Vec2> get_junction_distance(const Lane& lane,
                                                              const Vec2& position) const;
  [[nodiscard]] bool is_at_junction(const Lane& lane, const Vec2& position) const {
    return !lane.junctions.empty() &&
           get_junction_distance(lane, position).first <= junction_radius_;
  }
  [[nodiscard]] double get_limit_at(const Lane& lane, const Vec2& position) const {
    return is_at_junction(lane, position) ? lane.junction_limit : lane.limit;
  }

  /// Whether the segment `from`-`to`, which lies within `lane`, violates its limit.
  [[nodiscard]] bool violates_limit(const Lane& lane, const Vec2& from, const Vec2& to) const;
  /// Returns a hard lane whose limit the segment violates, or null.
  [[nodiscard]] const Lane* find_violated_lane(const Vec2& from, const Vec2& to) const;
  /// The overload for a motion. An arc must respect a limit from slightly outside the lane, so that
  /// the chords between its sampled poses respect it too.
  [[nodiscard]] const Lane* find_violated_lane(const Pose2& from, const Motion& motion) const;

 private:
  void find_junctions();
  /// Finds the dividers between opposite lanes that are at most `max_gap` cells apart.
  void find_dividers(const Shape& shape, double max_gap);
  [[nodiscard]] bool arc_violates_limit(const Lane& lane, const Pose2& from,
                                        const Motion& motion) const;

  std::vector<Lane> lanes_;
  PolygonIndex index_;
  std::vector<LaneDivider> dividers_;
  PolygonIndex divider_index_;
  bool has_hard_ = false;
  double junction_radius_;
};

}  // namespace clearway
