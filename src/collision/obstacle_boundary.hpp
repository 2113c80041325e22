#pragma once

#include "clearway/map/bit_grid.hpp"

/// The boundary of the obstacles on a 2D map, found 64 cells at a time.
namespace clearway {

/// Returns a word of row `y`, or 0 outside the grid.
inline std::uint64_t get_word(const BitGrid& cells, int y, int word) {
  const bool is_inside = y >= 0 && y < cells.shape().size(1) && word >= 0 &&
                         word < static_cast<int>(cells.row_words());
  return is_inside ? cells.row(y)[word] : 0;
}

/// Visits x and y of the blocked cells in `box` that have a side on a free cell or on the border.
template <typename Visit>
void for_each_boundary_cell(const BitGrid& blocked, const Box& box, Visit visit) {
  for (int y = box.low[1]; y <= box.high[1]; ++y) {
    for (int word = box.low[0] / 64; word <= box.high[0] / 64; ++word) {
      const std::uint64_t row = blocked.row(y)[word];
      std::uint64_t cells = row & BitGrid::run_in(word, box.low[0], box.high[0]);
      if (cells == 0) continue;
      cells &= ~(get_word(blocked, y - 1, word) & get_word(blocked, y + 1, word) &
                 (row << 1 | get_word(blocked, y, word - 1) >> 63) &
                 (row >> 1 | get_word(blocked, y, word + 1) << 63));
      for (; cells != 0; cells &= cells - 1) visit(word * 64 + std::countr_zero(cells), y);
    }
  }
}

/// Visits x and y of the convex corners of obstacles, among the corners of the cells of `box`.
template <typename Visit>
void for_each_convex_corner(const BitGrid& blocked, const Box& box, Visit visit) {
  // Bit x of row y represents the lower left corner of cell (x, y).
  const int last = box.high[0] + 1;
  for (int word = box.low[0] / 64; word <= last / 64; ++word) {
    const std::uint64_t column_mask = BitGrid::run_in(word, box.low[0], last);
    std::uint64_t odd_below = 0;
    std::uint64_t both_below = 0;
    for (int y = box.low[1] - 1; y <= box.high[1] + 1; ++y) {
      const std::uint64_t right = get_word(blocked, y, word);
      const std::uint64_t left =
          right << 1 | ((column_mask & 1) != 0 ? get_word(blocked, y, word - 1) >> 63 : 0);
      const std::uint64_t odd = left ^ right;
      const std::uint64_t both = left & right;
      // Exactly one of the four cells around it is blocked.
      std::uint64_t corners =
          y < box.low[1] ? 0 : (odd ^ odd_below) & ~(both | both_below) & column_mask;
      for (; corners != 0; corners &= corners - 1)
        visit(word * 64 + std::countr_zero(corners) - 0.5, y - 0.5);
      odd_below = odd;
      both_below = both;
    }
  }
}

}  // namespace clearway
