#pragma once

#include "control/local_path.hpp"

namespace clearway::control {

/// The lateral offsets from the path at which the robot touches a wall or reaches max_deviation.
/// The left one is positive.
struct Corridor {
  double left;
  double right;
};

/// Returns the corridor at the sample `index`. Returns nullopt if there is ample space on either
/// side there or shortly after it, as at a door or between two pieces of furniture.
std::optional<Corridor> find_corridor(const LocalPath& path, std::size_t index,
                                      const ControlSettings& settings,
                                      const StaticObstacles& obstacles);

}  // namespace clearway::control
