#pragma once

#include "base/infinity.hpp"
#include "clearway/map/map.hpp"

namespace clearway::control {

/// Lets a robot whose origin is in a keep-out zone leave it, but not increase its depth. The depth
/// is the length of the shortest route around obstacles to a cell in which the robot fits.
class KeepoutExit {
 public:
  /// Call once per controller update. `position` is in world units.
  void update(const Map& map, const Vec2& position);

  [[nodiscard]] bool is_inside() const { return is_inside_; }
  /// Whether the robot may drive to `position`. Always true unless is_inside().
  [[nodiscard]] bool allows(const Map& map, const Vec2& position) const;

 private:
  bool is_inside_ = false;
  /// In cells: the current depth, and the minimum since the robot entered the zone.
  double depth_ = infinity;
  double min_depth_ = infinity;
};

}  // namespace clearway::control
