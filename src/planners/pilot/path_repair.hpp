#pragma once

#include "clearway/planners/continuous_algorithm.hpp"
#include "planners/pilot/goal_region.hpp"

namespace clearway {

/// Returns the remainder of the previous path as feasible legs from the current pose through the
/// query's waypoints, with the previous gears. Returns nullopt if the path is blocked or the robot
/// cannot rejoin it.
///
/// `start_yaw` is the heading at the first waypoint, and `goals` has the end of each leg.
std::optional<std::vector<ArcPath>> repair_previous_path(const ContinuousQuery& query,
                                                         std::optional<double> start_yaw,
                                                         const std::vector<GoalRegion>& goals,
                                                         const FootprintCost& cost);

}  // namespace clearway
