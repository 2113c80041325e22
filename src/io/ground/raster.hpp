#pragma once

#include <array>
#include <memory>
#include <vector>

#include "clearway/geometry/shape.hpp"

namespace clearway::ground {

/// A sparse 2D array. Tiles are allocated on the first write, since a scan along a road covers
/// little of its bounding box.
template <typename Value>
class Raster {
 public:
  Raster(const Shape& shape, const Value& default_value)
      : shape_(shape),
        default_value_(default_value),
        tiles_per_row_((shape.size(0) + side - 1) / side),
        tiles_(tiles_per_row_ * ((shape.size(1) + side - 1) / side)) {}

  [[nodiscard]] const Shape& shape() const { return shape_; }
  /// Returns the default value for a cell that is out of bounds or was never written.
  [[nodiscard]] const Value& at(const Cell& cell) const {
    // A negative coordinate becomes a large one.
    if (static_cast<unsigned>(cell[0]) >= static_cast<unsigned>(shape_.size(0)) ||
        static_cast<unsigned>(cell[1]) >= static_cast<unsigned>(shape_.size(1)))
      return default_value_;
    const auto& tile = tiles_[get_tile_index(cell)];
    return tile ? (*tile)[get_index_in_tile(cell)] : default_value_;
  }
  /// `cell` must lie in the grid.
  Value& operator[](const Cell& cell) {
    auto& tile = tiles_[get_tile_index(cell)];
    if (!tile) (tile = std::make_unique<Tile>())->fill(default_value_);
    return (*tile)[get_index_in_tile(cell)];
  }

 private:
  static constexpr std::size_t side = 32;
  using Tile = std::array<Value, side * side>;

  [[nodiscard]] std::size_t get_tile_index(const Cell& cell) const {
    return cell[1] / side * tiles_per_row_ + cell[0] / side;
  }
  static std::size_t get_index_in_tile(const Cell& cell) {
    return cell[1] % side * side + cell[0] % side;
  }

  Shape shape_;
  Value default_value_;
  std::size_t tiles_per_row_;
  std::vector<std::unique_ptr<Tile>> tiles_;
};

constexpr std::array<Cell, 4> four_neighbours{{{1, 0, 0}, {0, 1, 0}, {-1, 0, 0}, {0, -1, 0}}};

/// Returns the centre of `cell` in metres from the grid's corner, for cells of side `size`.
inline Point get_cell_centre(const Cell& cell, double size) {
  return {(cell[0] + 0.5) * size, (cell[1] + 0.5) * size, 0};
}

/// Returns the cells within `radius` of `centre_cell` on both axes. The box is not clipped to any
/// grid.
inline Box make_window(const Cell& centre_cell, int radius) {
  return {moved(centre_cell, {-radius, -radius, 0}), moved(centre_cell, {radius, radius, 0})};
}

}  // namespace clearway::ground
