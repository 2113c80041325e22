#pragma once

#include "control/control_settings.hpp"
#include "control/static_obstacles.hpp"
#include "map/lanes.hpp"

namespace clearway::control {

/// The direction limits of a map's hard lanes, for a robot in the state `start`. In world units.
/// `map` and `obstacles` must outlive it.
///
/// A robot that faces the wrong way and cannot turn in place is exempt from its current lane.
class LaneConstraints {
 public:
  LaneConstraints(const Map& map, const RobotModel& robot, const StaticObstacles& obstacles,
                  const DriveState& start);

  /// Whether no lane applies.
  [[nodiscard]] bool empty() const { return lanes_ == nullptr; }
  [[nodiscard]] bool has_exemption() const { return exempt_lane_ != nullptr; }

  /// A lane whose limit the straight step exceeds by more than `tolerance` radians, or null.
  [[nodiscard]] const Lane* find_violated_lane(const Vec2& from, const Vec2& to,
                                               double tolerance) const;
  /// Returns the direction nearest to `course` that the lanes within `lookahead` permit. Ignores
  /// lanes that `path_course` violates by more than max_path_excess, since no correction helps
  /// there.
  [[nodiscard]] double clamp_course(const Vec2& position, double course, double path_course,
                                    double lookahead) const;
  /// The lowest limit of the lanes that contain `position`, in radians. It is pi outside lanes.
  [[nodiscard]] double get_limit_at(const Vec2& position) const;

  struct NearbyLane {
    /// The signed distance from the position to the lane, negative inside, and its gradient.
    double distance;
    Vec2 gradient;
    /// The lane's limit minus the deviation of the direction of travel, in radians.
    double angle_margin;

    [[nodiscard]] bool is_oncoming() const;
  };
  /// Calls `visit` with a NearbyLane for each lane within `radius`. `direction` has length 1.
  template <typename Visit>
  void for_each_nearby(const Vec2& position, const Vec2& direction, double radius,
                       Visit visit) const {
    const Vec2 cell = obstacles_.to_cells(position);
    for_each_lane(Bounds2{cell, cell}.expand(radius / resolution_), [&](const Lane& lane) {
      const auto [distance, gradient] = lane.polygon.get_distance_and_gradient(cell);
      if (distance * resolution_ > radius) return;
      visit(
          NearbyLane{distance * resolution_, gradient.rotate(obstacles_.frame().heading),
                     lanes_->get_limit_at(lane, cell) - std::abs(get_deviation(lane, direction))});
    });
  }
  /// The distance to the nearest lane that is oncoming for `direction`, and at most `radius`.
  [[nodiscard]] double get_oncoming_distance(const Vec2& position, const Vec2& direction,
                                             double radius) const;

 private:
  template <typename Visit>
  void for_each_lane(const Bounds2& cells, Visit visit) const {
    if (empty()) return;
    lanes_->for_each_near(cells, [&](const Lane& lane) {
      if (lane.is_hard() && &lane != exempt_lane_) visit(lane);
    });
  }
  /// Calls `visit` with each lane that a segment passes through, and the lane's limit there.
  template <typename Visit>
  void for_each_crossed(const Vec2& from, const Vec2& to, Visit visit) const;
  /// The signed angle from the lane's direction to `direction`, which is in the world's frame.
  [[nodiscard]] double get_deviation(const Lane& lane, const Vec2& direction) const {
    return lane.get_deviation(direction.rotate_inverse(obstacles_.frame().heading)).angle();
  }

  const Lanes* lanes_;
  const StaticObstacles& obstacles_;
  double resolution_;
  const Lane* exempt_lane_ = nullptr;
  /// For a robot that cannot turn in place: its current lane and its deviation from that lane's
  /// direction, which must not increase.
  const Lane* start_lane_ = nullptr;
  double start_deviation_ = 0;
};

}  // namespace clearway::control
