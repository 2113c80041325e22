#pragma once

#include "clearway/map/grid.hpp"

namespace clearway_nav2 {

/// Adds `count` boxes of 0.3 m at random free positions. Throws clearway::Error if none fits.
clearway::Grid add_random_boxes(const clearway::Grid& grid, int count, std::uint64_t seed);

}  // namespace clearway_nav2
