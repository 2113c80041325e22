#pragma once

#include "map/lanes.hpp"

namespace clearway {

/// The weight that a lane adds to travel at an angle a from its direction: about
///
///     sideways weight x |sin a| + opposing weight x max(-cos a, 0).
///
/// The function is convex, so a zigzag never costs less than a straight line. In cell coordinates.
/// The lanes must outlive the object.
class LaneCost {
 public:
  /// With a barrier, the weight also rises steeply at a hard limit, and stays high beyond it.
  LaneCost(const Lanes& lanes, bool has_barrier) : lanes_(lanes), has_barrier_(has_barrier) {}

  /// The cost along a segment. With `enforces_limits`, it is infinite if the segment violates a
  /// hard limit.
  [[nodiscard]] double integrate(const Vec2& from, const Vec2& to, bool enforces_limits) const;
  /// The cost of a step between grid neighbours, which represents all directions within 22.5
  /// degrees. It includes the barrier, and is finite.
  [[nodiscard]] double grid_step_cost(const Vec2& from, const Vec2& to) const;

  struct Derivatives {
    double weight = 0;
    /// The derivative by the angle of travel, and an upper bound on the second derivative.
    double by_angle = 0;
    double angle_hessian = 0;
    /// The gradient by the position.
    Vec2 gradient{};
  };
  /// The weight at `position`, smoothed across the lanes' edges. `travel` is a unit vector.
  [[nodiscard]] Derivatives derivatives(const Vec2& position, const Vec2& travel) const;

 private:
  const Lanes& lanes_;
  bool has_barrier_;
};

}  // namespace clearway
