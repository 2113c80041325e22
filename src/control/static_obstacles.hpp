#pragma once

#include "collision/collision_checker.hpp"

namespace clearway::control {

/// A map's obstacles, for a robot at `start`. In world units. `map` must outlive it.
class StaticObstacles {
 public:
  StaticObstacles(const Map& map, const Pose2& start);

  struct Distance {
    double value;
    Vec2 gradient;
  };
  /// The distance to the nearest obstacle, interpolated bilinearly. Beyond an open border, only the
  /// obstacles within the map count.
  [[nodiscard]] Distance get_distance(const Vec2& position) const;
  /// The body's clearance, accurate to about one cell. A result of at least `max_gap` may be only a
  /// lower bound.
  [[nodiscard]] double estimate_gap(const Pose2& pose, double max_gap) const;
  /// The body's exact clearance, capped at `max_gap`. It is not positive for an overlap.
  [[nodiscard]] double measure_gap(const Pose2& pose, double max_gap) const;
  /// A step whose estimate_gap() is at least this at both ends needs no exact check.
  [[nodiscard]] double get_safe_gap(const Motion& step) const;
  [[nodiscard]] bool covers(const Vec2& position) const {
    return map_.shape().covers(to_cells(position).to_point());
  }

  /// Whether the swept body is collision-free, by an exact check. A body that overlaps an obstacle
  /// at the start may move if the penetration does not increase.
  [[nodiscard]] bool is_motion_free(const Pose2& from, const Motion& motion) const {
    return checker_.is_motion_free(
        to_cells(from),
        {motion.forward * inverse_resolution_, motion.sideways * inverse_resolution_, motion.turn},
        start_penetration_);
  }

  /// Like is_motion_free(), for a turn in place of up to 2 pi.
  [[nodiscard]] bool is_turn_free(const Pose2& pose, double turn) const {
    const Motion half{0, 0, turn / 2};
    return is_motion_free(pose, half) && is_motion_free(pose.advance(half), half);
  }
  [[nodiscard]] bool overlaps_at_start() const { return start_penetration_ > 0; }

  /// The pose of the first cell's centre.
  [[nodiscard]] const Pose2& frame() const { return frame_; }
  [[nodiscard]] Vec2 to_cells(const Vec2& position) const {
    return frame_.inverse_transform(position) * inverse_resolution_;
  }

 private:
  [[nodiscard]] Pose2 to_cells(const Pose2& pose) const {
    return {to_cells(pose.position), normalise_angle(pose.yaw - frame_.yaw),
            pose.heading.rotate_inverse(frame_.heading)};
  }

  const Map& map_;
  CollisionChecker checker_;
  Pose2 frame_;
  double resolution_;
  double inverse_resolution_;
  /// In cells. Set if the body does not fit at the start.
  std::optional<double> start_penetration_;
};

}  // namespace clearway::control
