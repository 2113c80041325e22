#pragma once

#include "clearway/map/grid.hpp"

namespace clearway::cli {

/// Such as "640 x 480 cells".
std::string format_grid_size(const Grid& grid);
/// The lines that `info` and `convert` print.
std::string format_grid(const Grid& grid);

}  // namespace clearway::cli
