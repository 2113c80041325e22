#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include "clearway/geometry/path.hpp"
#include "clearway/geometry/vec2.hpp"

namespace clearway {

/// A faster wrapped_angle() for an angle of at most a few revolutions.
inline double normalise_angle(double angle) {
  while (angle > std::numbers::pi) angle -= 2 * std::numbers::pi;
  while (angle < -std::numbers::pi) angle += 2 * std::numbers::pi;
  return angle;
}

/// Returns 1 (forward) or -1 (backward) for a step of `length` with `forward_component` along the
/// heading. A purely lateral step counts as forward, so rounding cannot change the result.
inline int get_step_direction(double forward_component, double length) {
  return forward_component >= -1e-6 * length ? 1 : -1;
}

/// The displacement under a constant body-frame twist: a line, an arc or an in-place rotation.
struct Motion {
  double forward = 0;
  double sideways = 0;
  double turn = 0;

  Motion operator*(double fraction) const {
    return {forward * fraction, sideways * fraction, turn * fraction};
  }
  /// The arc length that the body's origin travels.
  [[nodiscard]] double length() const {
    return sideways == 0 ? std::abs(forward) : Vec2{forward, sideways}.norm();
  }
  [[nodiscard]] bool is_in_place() const { return forward == 0 && sideways == 0; }
  /// The direction of travel, encoded like Pose::direction.
  [[nodiscard]] int direction() const {
    return is_in_place() ? 0 : get_step_direction(forward, length());
  }
  [[nodiscard]] Gear gear() const { return static_cast<Gear>(direction()); }
  /// An upper bound on the distance travelled by any point within `radius` of the origin.
  [[nodiscard]] double get_max_travel(double radius) const {
    return length() + radius * std::abs(turn);
  }
};

/// A rigid transform in the plane: a position and a yaw, with the yaw's cosine and sine cached. It
/// is the type for computation; Pose is the type for a path's waypoints.
struct Pose2 {
  Vec2 position{};
  /// In [-pi, pi].
  double yaw = 0;
  /// The unit vector (cos(yaw), sin(yaw)).
  Vec2 heading{1, 0};

  static Pose2 create(const Vec2& position, double yaw) {
    return {position, wrapped_angle(yaw), Vec2::from_angle(yaw)};
  }
  static Pose2 create(const Pose& pose) {
    return create(Vec2::from_point(pose.position), pose.yaw);
  }

  [[nodiscard]] Pose to_pose(Gear gear = Gear::forward) const {
    return {position.to_point(), yaw, get_sign(gear)};
  }

  /// Transforms a point from the body frame to the parent frame; inverse_transform() does the
  /// reverse.
  [[nodiscard]] Vec2 transform(const Vec2& local) const { return position + local.rotate(heading); }
  [[nodiscard]] Vec2 inverse_transform(const Vec2& point) const {
    return (point - position).rotate_inverse(heading);
  }

  [[nodiscard]] std::vector<Vec2> transform_polygon(std::vector<Vec2> local) const {
    for (Vec2& corner : local) corner = transform(corner);
    return local;
  }

  /// `local` is a pose in this pose's frame.
  [[nodiscard]] Pose2 compose(const Pose2& local) const {
    return {transform(local.position), normalise_angle(yaw + local.yaw),
            local.heading.rotate(heading)};
  }
  [[nodiscard]] Pose2 advance(const Motion& motion) const {
    const Vec2 step{motion.forward, motion.sideways};
    if (motion.turn == 0) return {transform(step), yaw, heading};
    const Vec2 half_rotation = Vec2::from_angle(motion.turn / 2);
    const Vec2 mid_heading = heading.rotate(half_rotation);
    return {position + step.rotate(mid_heading) * (2 * half_rotation.y / motion.turn),
            normalise_angle(yaw + motion.turn), mid_heading.rotate(half_rotation)};
  }

  /// Returns the motion that ends at `other` and turns by at most pi.
  [[nodiscard]] Motion get_motion_to(const Pose2& other) const {
    const double turn = normalise_angle(other.yaw - yaw);
    const Vec2 half_rotation = Vec2::from_angle(turn / 2);
    const Vec2 step = inverse_transform(other.position).rotate_inverse(half_rotation) *
                      (turn == 0 ? 1 : turn / (2 * half_rotation.y));
    return {step.x, step.y, turn};
  }

  /// Interpolates the position linearly, and the yaw along the shorter arc.
  [[nodiscard]] Pose2 interpolate(const Pose2& other, double fraction) const {
    return create(position + (other.position - position) * fraction,
                  yaw + normalise_angle(other.yaw - yaw) * fraction);
  }
};

}  // namespace clearway
