#pragma once

#include "base/infinity.hpp"
#include "perception/range_image.hpp"

namespace clearway::perception {

/// Why one cell is occupied. Lengths are in world units.
struct ObstacleEvidence {
  /// Records a return at `new_position`, at `range` from the sensor, on a surface of at least
  /// `surface_width`.
  void add_return(const Vec2& new_position, double range, double surface_width, double time);
  /// Records the beams of a scan without a return in the cell. They count against the obstacle only
  /// once they have passed so near on both sides that it cannot be between them. A dark or oblique
  /// surface gives no return beyond some range, so beams without one count less, and only within
  /// `visible_range`.
  void add_passing_beams(const RangeImage& image, const Pose2& sensor_pose, double resolution,
                         double scale);

  /// Of the last return, in the world frame.
  Vec2 position{};
  double width = 0;
  /// The least range of its returns.
  double visible_range = infinity;
  /// Infinite for an obstacle of the prior map that no return has confirmed.
  double last_return_time = infinity;
  /// The distances of the nearest beams on each side that have passed since.
  std::array<double, 2> miss_distances{infinity, infinity};
  /// The cell is free at 0.
  double weight = 0;
};

}  // namespace clearway::perception
