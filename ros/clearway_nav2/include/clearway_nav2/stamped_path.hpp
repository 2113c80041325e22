#pragma once

#include "clearway/collision/traffic.hpp"

namespace clearway_nav2 {

/// Converts another robot's stamped path to a moving obstacle. The last pose may have an earlier
/// stamp, as in the paths of Clearway's planner. Throws clearway::Error if the other stamps do not
/// increase.
clearway::MovingObstacle make_moving_robot(clearway::Trajectory rows, double radius);

}  // namespace clearway_nav2
