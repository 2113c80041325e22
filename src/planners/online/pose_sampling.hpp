#pragma once

#include "clearway/planners/planner.hpp"

/// Converts planned paths to evenly spaced poses for a controller. All is in world units.
namespace clearway {

inline Cell find_nearest_cell(const Map& map, const Point& position) {
  return map.shape().nearest_cell(map.grid().to_cells(position));
}

/// Moves the first point of `path` from its cell's centre to `exact`, which lies in that cell,
/// without reducing the path's clearance.
void move_path_start(const Map& map, Path& path, const Point& exact);

/// Samples `path` at most `spacing` apart. Each pose faces the next, and the last keeps the
/// previous yaw. A single point gets `yaw`.
std::vector<Pose> sample_poses(const Path& path, double spacing, double yaw);

/// Resamples a round robot's `result` about one cell apart, since controllers count poses. The
/// `via` points are retained, and the first leg is shaped for pure pursuit with `lookahead`.
std::vector<Pose> resample_result(const Map& map, const Result& result, const Path& via,
                                  double start_yaw, double lookahead);

}  // namespace clearway
