#pragma once

#include "clearway/map/map.hpp"

namespace clearway::control {

/// The cells that a sensor has shown to be free, for a robot's body. In world units. The arguments
/// must outlive it.
class ObservedSpace {
 public:
  /// `cells` has the shape of `map`.
  ObservedSpace(const Map& map, const BitGrid& cells);

  /// Whether the body's outline stays on observed cells. It is first shrunk by a cell, since a scan
  /// may miss the cells beside a surface.
  [[nodiscard]] bool contains_motion(const Pose2& from, const Motion& motion) const;

 private:
  const Map& map_;
  const BitGrid& cells_;
  /// In cells, in the robot's frame.
  std::vector<Vec2> outline_points_;
};

}  // namespace clearway::control
