#pragma once

#include "clearway/geometry/pose2.hpp"
#include "clearway/map/map.hpp"

namespace clearway_nav2 {

struct NavigationGoal {
  clearway::Pose2 start;
  clearway::Pose2 goal;
  /// On the clock of the pedestrians' tracks.
  double start_time = 0;
};

/// Whether `position` has no open space nearby, as in an aisle or a doorway.
bool is_confined(const clearway::Map& map, const clearway::Point& position);

/// Samples goals that are not visible from their starts, with clearance to turn at both ends. Every
/// second goal is confined, if the map has such cells. Throws clearway::Error if none is found.
std::vector<NavigationGoal> sample_navigation_goals(const clearway::Map& map, int count,
                                                    std::uint64_t seed);

}  // namespace clearway_nav2
