#pragma once

#include <span>

#include "clearway/map/map.hpp"

/// The local costmap's cells are shifted and rotated against the planner's, and a controller needs
/// one grid. Resampling enlarges either the keep-out zones or the obstacles, and never shrinks
/// them. A path that passes close to a zone is drivable only if the zones keep the planner's cells.
namespace clearway_nav2 {

/// Whether the body comes within two cells of a keep-out cell of `map` at a pose of `path`.
/// `path_frame` is the pose of the path's frame in the map's.
bool passes_near_keepout(const clearway::Map& map, std::span<const clearway::Pose> path,
                         const clearway::Pose& path_frame);

/// Returns the obstacles of `map` on the largest square of the cells of `planner_grid` that has the
/// same centre and lies within it. `costmap_pose` is the pose of the map's frame in the planner's.
/// Returns nullopt if the cells coincide already, or if no cell fits.
std::optional<clearway::Map> resample_obstacles(const clearway::Map& map,
                                                const clearway::Frame& planner_grid,
                                                const clearway::Pose& costmap_pose);

/// Returns `frame` in the coordinates in which its world frame has the pose `world_pose`.
clearway::Frame transform_frame(const clearway::Frame& frame, const clearway::Pose& world_pose);
/// Whether the cells of the two frames coincide.
bool is_aligned(const clearway::Frame& first, const clearway::Frame& second);

}  // namespace clearway_nav2
