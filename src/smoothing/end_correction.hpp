#pragma once

#include "smoothing/ilqr/window.hpp"

namespace clearway {

/// A target pose for the end of a path, with the weights of the residual.
struct EndTarget {
  Pose2 pose;
  /// Per cell and per radian. A weight of 0 leaves the position or the heading free.
  double position_weight = 1;
  double yaw_weight = 1;
  /// In cells. The change of curvature fades out over this length towards both ends, so that it
  /// adds no jump where the path joins others.
  double taper_length = 0;
};

/// Adjusts the lengths and curvatures of the motions of `path`, so that it ends at `target`. The
/// gears and the minimum turning radius are preserved. Obstacles are ignored.
///
/// Returns whether it reaches `target` exactly. If not, the residual is near its minimum for these
/// gears.
bool correct_end(ArcPath& path, const EndTarget& target, const MotionModel& motion_model);

/// correct_end() for the bounded controls of `window`, in at most `max_steps` Newton steps.
bool correct_end(Window& window, const EndTarget& target, const MotionModel& motion_model,
                 int max_steps);

/// Joins neighbouring motions of nearly the same curvature into arcs of up to `max_length` cells.
/// That keeps the heading at their ends, and moves their positions very slightly. For each arc,
/// `ends` gets the number of motions up to its end.
std::vector<Motion> merge_similar_arcs(std::span<const Motion> motions, double max_length,
                                       const MotionModel& motion_model,
                                       std::vector<std::size_t>* ends = nullptr);

}  // namespace clearway
