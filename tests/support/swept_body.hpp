#pragma once

#include "clearway/map/map.hpp"

/// A test oracle for a round body against solid cells. In cell coordinates.
namespace clearway::testing {

/// Returns the minimum distance from `path` to a blocked cell or a blocked border.
double distance_to_obstacles(const Map& map, const Path& path);

double distance_to_path(const Point& point, const Path& path);

/// Whether a route from `start` to `goal` stays more than `gap` from every obstacle. It searches a
/// lattice of quarter cells, so false negatives are possible but false positives are not.
bool has_route_with_gap(const Map& map, const Point& start, const Point& goal, double gap);

}  // namespace clearway::testing
