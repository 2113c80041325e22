#include "io/ground/morphology.hpp"

namespace clearway::ground {
namespace {

using Words = std::vector<std::uint64_t>;

std::uint64_t get_last_word_mask(const BitGrid& cells) {
  return BitGrid::run_in(0, 0, (cells.shape().size(0) - 1) % 64);
}

void dilate_row(const std::uint64_t* row, Words& dilated_row) {
  const std::size_t count = dilated_row.size();
  for (std::size_t i = 0; i < count; ++i) {
    dilated_row[i] = row[i] | row[i] << 1 | row[i] >> 1 | (i > 0 ? row[i - 1] >> 63 : 0) |
                     (i + 1 < count ? row[i + 1] << 63 : 0);
  }
}

/// Dilates by one cell, with 8-connectivity if `is_square`, and otherwise 4-connectivity.
void dilate_once(BitGrid& cells, bool is_square) {
  const std::size_t count = cells.row_words();
  const std::size_t rows = cells.shape().rows();
  Words below(count);
  Words dilated_row(count);
  Words dilated_above(count);
  dilate_row(cells.row(0), dilated_above);
  for (std::size_t y = 0; y < rows; ++y) {
    dilated_row.swap(dilated_above);
    std::uint64_t* row = cells.row(y);
    // Replicate the last row at the border.
    const std::uint64_t* above = cells.row(std::min(y + 1, rows - 1));
    dilate_row(above, dilated_above);
    if (is_square) above = dilated_above.data();
    for (std::size_t i = 0; i < count; ++i) {
      const std::uint64_t dilated_word = dilated_row[i] | below[i] | above[i];
      below[i] = is_square ? dilated_row[i] : row[i];
      row[i] = dilated_word;
    }
    row[count - 1] &= get_last_word_mask(cells);
  }
}

BitGrid invert(BitGrid cells) {
  for (std::size_t y = 0; y < cells.shape().rows(); ++y) {
    std::uint64_t* row = cells.row(y);
    for (std::size_t i = 0; i < cells.row_words(); ++i) row[i] = ~row[i];
    row[cells.row_words() - 1] &= get_last_word_mask(cells);
  }
  return cells;
}

}  // namespace

BitGrid dilate(BitGrid cells, int radius) {
  for (int step = 0; step < radius; ++step) dilate_once(cells, step % 2 == 0);
  return cells;
}

BitGrid erode(const BitGrid& cells, int radius) { return invert(dilate(invert(cells), radius)); }

BitGrid subtract(BitGrid cells, const BitGrid& removed) {
  cells |= removed;
  cells ^= removed;
  return cells;
}

BitGrid pad(const BitGrid& cells, int margin) {
  const Shape& shape = cells.shape();
  BitGrid result(Shape(shape.size(0) + 2 * margin, shape.size(1) + 2 * margin));
  for (std::size_t y = 0; y < shape.rows(); ++y) {
    cells.for_each_run(y, [&](int first, int end) {
      result.set_run(y + margin, first + margin, end - 1 + margin, true);
    });
  }
  return result;
}

}  // namespace clearway::ground
