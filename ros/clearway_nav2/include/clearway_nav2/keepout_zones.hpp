#pragma once

#include "clearway/map/map.hpp"
#include "clearway_nav2/costmap_view.hpp"

/// A keep-out filter writes the same lethal cost as a wall, but a robot may drive out of a zone.
namespace clearway_nav2 {

/// Returns all cells that only a keep-out filter makes lethal, if there are any.
std::optional<clearway::BitGrid> find_keepout_zones(const CostmapView& costmap);
/// As find_keepout_zones(), but only if a robot at `position` may touch one of them.
std::optional<clearway::BitGrid> find_nearby_keepout_zones(const CostmapView& costmap,
                                                           const clearway::Point& position);

/// Returns `map` with the cells of `zones` as keep-out cells instead of obstacles.
clearway::Map with_keepout_zones(const clearway::Map& map, const clearway::BitGrid& zones,
                                 const clearway::Cancellation& cancellation);

}  // namespace clearway_nav2
