#include "io/maps/drops.hpp"

#include "io/ground/raster.hpp"

namespace clearway {

void mark_drops(const Grid& volume, int first_layer, double resolution, Grid& flat) {
  // In metres. A surface farther below the slice is not the robot's floor.
  constexpr double max_floor_depth = 0.6;
  // In metres: a stair's riser. One layer of difference is quantisation at any resolution.
  constexpr double min_drop = 0.15;
  const int drop_layers = std::max(2, static_cast<int>(std::lround(min_drop / resolution)));
  const int floor_layers = static_cast<int>(std::ceil(max_floor_depth / resolution));
  if (first_layer <= 0) return;

  // Returns the highest non-free layer in [min_layer, first_layer], or min_layer - 1.
  const auto find_support = [&](const Cell& column, int min_layer) {
    int layer = first_layer;
    while (layer >= min_layer && volume.at({column[0], column[1], layer}) == Occupancy::free)
      --layer;
    return layer;
  };
  const int min_floor_layer = std::max(first_layer - floor_layers, drop_layers - 1);
  flat.shape().box().for_each([&](const Cell& column) {
    const int floor = find_support(column, min_floor_layer);
    if (floor == first_layer || floor < min_floor_layer ||
        !volume.occupied().at({column[0], column[1], floor}))
      return;
    const int min_layer = floor - drop_layers + 1;
    for (const Cell& step : ground::four_neighbours) {
      const Cell neighbour = moved(column, step);
      if (flat.shape().contains(neighbour) && find_support(neighbour, min_layer) < min_layer)
        flat.set(neighbour, Occupancy::occupied);
    }
  });
}

}  // namespace clearway
