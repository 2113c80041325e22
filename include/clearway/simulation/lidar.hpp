#pragma once

#include <numbers>

#include "clearway/collision/traffic.hpp"
#include "clearway/geometry/pose2.hpp"
#include "clearway/map/grid.hpp"
#include "clearway/perception/laser_scan.hpp"

namespace clearway {

/// A planar lidar at the height of a person's shins. Its beams are at equal angles, anticlockwise
/// and centred on its heading.
struct SimulatedLidar {
  int beam_count = 360;
  /// In world units. The default is that of a TurtleBot 3 in metres.
  double range_max = 3.5;
  /// In radians.
  double field_of_view = 2 * std::numbers::pi;
  /// Whether the grid's border reflects beams.
  bool sees_border = false;
  /// Half a metre in world units.
  double scale = 0.5;

  /// Throws Error for a member out of range.
  void validate() const;
  /// Returns the exact distances from `sensor_pose` to the occupied cells of the 2D `grid`, and to
  /// the obstacles of `traffic` at `time`. A round obstacle with a radius of 0.15 to 0.35 m is a
  /// person, and shows as two legs that swing, unless it is a saved robot. Throws Error as
  /// validate() does, or for a 3D grid.
  [[nodiscard]] LaserScan scan(const Grid& grid, const Pose2& sensor_pose,
                               const Traffic& traffic = {}, double time = 0) const;
};

}  // namespace clearway
