#pragma once

#include "search/grid/best_first.hpp"
#include "search/grid/bit_tiles.hpp"

namespace clearway {

/// Scratch memory of a jump point search.
struct JumpSpace {
  /// A jump point, or the position at which a suspended scan resumes.
  struct Node {
    std::int32_t x;
    std::int32_t y;
    double cost;
    /// The previous jump point. The path from it is diagonal first, then straight.
    std::uint32_t parent;
    std::int8_t dx;
    std::int8_t dy;
    bool superseded;
  };
  /// An entry of a hash table from cell to its best node. Cell 0 means empty.
  struct Slot {
    std::uint32_t cell = 0;
    std::uint32_t node = 0;
  };

  std::vector<Node> nodes;
  std::vector<Slot> slots;
  std::vector<std::uint32_t> used_slots;
  OpenList open;
};

/// Builds every tile, and marks the lines that end at a wall, so that searches need not scan them.
void prepare_jumps(BitTiles& tiles, TouchRule rule, const Cancellation& cancellation);

/// The shortest 8-connected path by jump point search (Harabor and Grastien 2011, with the bit
/// scans and pruning of their 2014 paper). Returns its corners; none when there is no path within
/// `max_length`. `tiles` must have the task's map and level selected.
CellPath search_jump_points(const SearchTask& task, double max_length, BitTiles& tiles,
                            JumpSpace& space);

}  // namespace clearway
