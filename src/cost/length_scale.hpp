#pragma once

#include "clearway/map/comfort.hpp"
#include "cost/tuning.hpp"

namespace clearway {

/// The unit of most tuned lengths, in cells: 0.5 m, or 10 cells on a map without metres. It makes
/// those lengths independent of the resolution.
inline double length_scale(const Map& map) {
  return std::max(map.frame().length_to_cells(comfort_margin(map.frame())),
                  tuning::min_length_scale);
}

}  // namespace clearway
