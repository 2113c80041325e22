#pragma once

#include "clearway/io/value.hpp"
#include "clearway/map/map.hpp"

/// The map's layout, tiles and cell values, for the page.
namespace clearway::cli::view {

/// The map's size and frame, the bounding box of its known cells, and the tile size.
Record describe_layout(const Map& map, bool y_down);
/// The PNG of the tile at `x` and `y` of `body`, whose pixels are 2^`level` cells wide, in layer
/// `z`.
std::string render_tile(const Map& map, bool y_down, const Value& body);
/// The blockage, clearance and soft cost of the cell at `x`, `y` and `z` of `body`.
Record probe_cell(const Map& map, const Value& body);

}  // namespace clearway::cli::view
