#include "io/ground/fill_below_ground.hpp"

namespace clearway::ground {

void fill_below(Grid& grid, const Ground& ground) {
  const Shape& shape = grid.shape();
  const double resolution = grid.frame().resolution();
  std::vector<int> top_layers(shape.size(0));
  for (int y = 0; y < shape.size(1); ++y) {
    for (int x = 0; x < shape.size(0); ++x) {
      const double top = ground.get_max_height({x, y, 0}) / resolution;
      top_layers[x] = static_cast<int>(std::clamp(top, 0.0, shape.size(2) - 1.0));
    }
    // Filling runs along x is far faster than filling columns.
    const int highest = *std::max_element(top_layers.begin(), top_layers.end());
    for (int z = 0; z <= highest; ++z) {
      const auto is_solid = [z](int top) { return top >= z; };
      for (auto end = top_layers.begin(); end != top_layers.end();) {
        const auto first = std::find_if(end, top_layers.end(), is_solid);
        end = std::find_if_not(first, top_layers.end(), is_solid);
        grid.fill({{static_cast<int>(first - top_layers.begin()), y, z},
                   {static_cast<int>(end - top_layers.begin()) - 1, y, z}},
                  Occupancy::occupied);
      }
    }
  }
}

}  // namespace clearway::ground
