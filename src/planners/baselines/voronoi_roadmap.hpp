#pragma once

#include "clearway/map/map.hpp"

namespace clearway {

struct Roadmap {
  CellPath vertices;
  std::vector<std::vector<std::uint32_t>> neighbours;
};

/// The finite, collision-free edges of the Voronoi diagram of the obstacles' centroids, with its
/// vertices rounded to cells. Empty when the centroids are too few, or all in one line or plane.
Roadmap build_voronoi_roadmap(const Map& map, const Cancellation& cancellation);

}  // namespace clearway
