#pragma once

#include "clearway/geometry/pose2.hpp"
#include "clearway/map/grid.hpp"
#include "clearway/robot/outline.hpp"
#include "geometry/polygon.hpp"

namespace clearway {

/// Returns the polygon of `zone` in cell coordinates.
Polygon get_zone_polygon(const Zone& zone, const Grid& grid);
/// Returns the zone's direction of travel as a unit vector in cell coordinates.
Vec2 get_zone_direction(const Zone& zone, const Grid& grid);

/// Sets the `cells` that `zone` covers fully or partly.
void set_covered_cells(const Zone& zone, const Grid& grid, BitGrid& cells);
/// Returns the cells that the grid's blocked zones cover fully or partly.
BitGrid rasterise_blocked_zones(const Grid& grid);

/// Returns the gap between `polygon` and `body` at `pose`; at most 0 if they intersect. For a gap
/// above `limit` it may return a lower bound that is also above `limit`.
double get_body_gap(const Polygon& polygon, const Outline& body, const Pose2& pose, double limit);

/// Returns the blocked zone nearest to `position` within `max_distance`, or null. In cell
/// coordinates.
const Zone* find_nearest_blocked_zone(const Grid& grid, const Point& position, double max_distance);

/// Returns a warning that names the `zones` that lie entirely outside `grid`, or an empty string.
/// `grid` must contain `zones`.
std::string describe_outside_zones(const ZoneSet& zones, const Grid& grid);

/// Returns text such as "the DIRECTED zone 'a' and the PENALTY zone 'b'", with at most five names.
std::string format_zone_names(std::span<const Zone* const> zones);

}  // namespace clearway
