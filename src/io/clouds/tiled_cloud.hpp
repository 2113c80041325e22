#pragma once

#include <deque>

#include "io/clouds/formats.hpp"
#include "io/clouds/lattice.hpp"

namespace clearway {

/// The points of a cloud, indexed by map column. Positions are in metres from the map's corner, so
/// that floats have enough precision. Points are stored by tile, at 8 bytes each, for cache
/// locality.
class TiledCloud {
 public:
  /// `box` is the map's extent, in lattice cells.
  TiledCloud(const CloudLattice& lattice, const Box& box, const CloudFacts& facts);

  [[nodiscard]] const Shape& columns() const { return columns_; }
  [[nodiscard]] double resolution() const { return lattice_.resolution(); }
  /// Returns the map's minimum corner in world coordinates.
  [[nodiscard]] const Point& corner() const { return corner_; }
  [[nodiscard]] bool has_ground_class() const { return has_ground_class_; }
  [[nodiscard]] int reader_version() const { return reader_version_; }

  /// `point` is in world coordinates. The resulting column may lie outside the map.
  [[nodiscard]] Cell to_column(const Point& point) const {
    return {lattice_.to_index(point, 0) - box_.low[0], lattice_.to_index(point, 1) - box_.low[1],
            0};
  }
  [[nodiscard]] Point to_position(const Point& point) const { return offset(corner_, point); }

  /// Calls `visit` with the column and position of each point, and whether it is classified as
  /// ground. Within its column, a position is exact to 1/256 of a cell.
  template <typename Visit>
  void for_each(Visit&& visit) const {
    const double subcell_size = resolution() / subcells_per_cell;
    tile_shape_.box().for_each([&](const Cell& tile) {
      for (const Record& record : tiles_[tile_shape_.index(tile)]) {
        const int x = tile[0] * tile_side * subcells_per_cell + record.x;
        const int y = tile[1] * tile_side * subcells_per_cell + record.y;
        visit(Cell{x / subcells_per_cell, y / subcells_per_cell, 0},
              Point{(x + 0.5) * subcell_size, (y + 0.5) * subcell_size, record.z},
              record.is_ground != 0);
      }
    });
  }

 private:
  /// Columns per tile side, and subcells per column side.
  static constexpr int tile_side = 128;
  static constexpr int subcells_per_cell = 256;

  struct Record {
    float z;
    /// In subcells from the tile's corner.
    std::uint16_t x;
    std::uint16_t y : 15;
    std::uint16_t is_ground : 1;
  };

  const CloudLattice& lattice_;
  Box box_;
  Shape columns_;
  Point corner_;
  bool has_ground_class_;
  int reader_version_;
  Shape tile_shape_;
  std::vector<std::deque<Record>> tiles_;
};

}  // namespace clearway
