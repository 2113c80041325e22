#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "clearway/map/map.hpp"
#include "map/simd/kernels.hpp"

namespace clearway {

/// A bitmap of the cells of a 2D map that have at least a given squared clearance. A tile is built
/// from the clearance field on first access, so changing the level is independent of the map's
/// size.
class BitTiles {
 public:
  /// A tile's cells are at bits 1 to 62; bits 0 and 63 duplicate the adjacent tiles' cells.
  static constexpr int side = 62;
  struct Tile {
    /// lines[0][y] is a row, with a bit for each x; lines[1][x] is a column.
    std::array<std::array<std::uint64_t, 64>, 2> lines;
    /// Indexed by axis and direction (negative, positive): the lines on which a scan that leaves
    /// this tile may find a jump point. All bits are set until prepare_jumps() has run.
    std::array<std::array<std::uint64_t, 2>, 2> has_jump_point;
  };

  /// Retains the tiles if `map` and `level` equal those of the previous call.
  void select(const Map& map, Level level);
  [[nodiscard]] int count(int axis) const {
    return axis == 0 ? columns_ : static_cast<int>(table_.size()) / columns_;
  }

  /// `x` and `y` are tile coordinates: cell coordinates divided by `side`.
  Tile& at(int x, int y) {
    Tile* tile = table_[y * columns_ + x];
    return tile != nullptr ? *tile : build(x, y);
  }

 private:
  static constexpr std::size_t chunk_size = 32;
  Tile& build(int x, int y);

  std::optional<Map> map_;
  const ClearanceField* field_ = nullptr;
  const Kernels* kernels_ = nullptr;
  Level level_ = 0;
  int columns_ = 0;
  std::vector<Tile*> table_;
  std::vector<int> built_;
  std::vector<std::unique_ptr<std::array<Tile, chunk_size>>> chunks_;
};

}  // namespace clearway
