#include "io/clouds/tiled_cloud.hpp"

namespace clearway {

TiledCloud::TiledCloud(const CloudLattice& lattice, const Box& box, const CloudFacts& facts)
    : lattice_(lattice),
      box_(box),
      columns_(box.extent(0), box.extent(1)),
      corner_(lattice.get_corner(box.low, 3)),
      has_ground_class_(!facts.is_ground.empty()),
      reader_version_(facts.reader_version),
      tile_shape_((box.extent(0) - 1) / tile_side + 1, (box.extent(1) - 1) / tile_side + 1),
      tiles_(tile_shape_.cells()) {
  // In metres. Exceeds any real height, and keeps sums of heights within float range.
  constexpr double max_height = 1e13;
  const double subcells_per_metre = subcells_per_cell / resolution();
  const std::span<const Point> points = lattice.points();
  for (std::size_t index = 0; index < points.size(); ++index) {
    if (!lattice.is_included(points[index])) continue;
    const Cell column = to_column(points[index]);
    const Point position = to_position(points[index]);
    if (!columns_.contains(column) || std::abs(position[2]) > max_height) continue;
    const auto to_tile_subcell = [&](int axis) {
      const double in_column =
          position[axis] * subcells_per_metre - column[axis] * subcells_per_cell;
      return static_cast<std::uint16_t>(
          column[axis] % tile_side * subcells_per_cell +
          static_cast<int>(std::clamp(in_column, 0.0, subcells_per_cell - 1.0)));
    };
    const bool is_classified = has_ground_class_ && facts.is_ground[index];
    tiles_[tile_shape_.index({column[0] / tile_side, column[1] / tile_side, 0})].push_back(
        {static_cast<float>(position[2]), to_tile_subcell(0), to_tile_subcell(1), is_classified});
  }
}

}  // namespace clearway
