#pragma once

#include "clearway/map/map.hpp"

/// Conversion and diagnostics for MapOptions::min_z and max_z.
namespace clearway {

/// In cells: the rounding error of a height after a round trip through world coordinates.
constexpr double height_limit_tolerance = 1e-7;

/// Returns min_z and max_z in cell coordinates. Throws Error if they are not finite, not ordered,
/// or set on a 2D map.
Range get_height_range(const MapOptions& options, const Grid& grid);
/// The cells whose centres lie within `heights`. Throws Error if there are none.
Box get_allowed_box(const Range& heights, const Grid& grid);
/// Returns text such as "above max_z of 2 m" for `position`, in cell coordinates. It is empty if
/// the position is within the height limits.
std::string describe_height_violation(const Map& map, const Point& position);

}  // namespace clearway
