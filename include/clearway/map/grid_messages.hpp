#pragma once

#include <string>

#include "clearway/base/notice.hpp"
#include "clearway/map/grid.hpp"

// Formats a grid's positions and distances for messages, in world units.
namespace clearway {

/// Formats the centre of `cell` as "X,Y" or "X,Y,Z".
std::string format_position(const Grid& grid, const Cell& cell);
/// Formats a distance of `cells` with its unit, such as "0.25 m".
std::string format_distance(const Grid& grid, double cells);
/// Returns text such as "x -10 to 9.2, y -10 to 9.2 m".
std::string format_bounds(const Grid& grid);
/// Reports that `world` is outside `grid`. It advises cell coordinates if `world` is valid as such.
Notice describe_outside(const Grid& grid, const Point& world);

}  // namespace clearway
