#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "clearway/geometry/shape.hpp"

namespace clearway {

/// One bit per cell. Each row is padded with zeros to a multiple of 64 bits.
class BitGrid {
 public:
  explicit BitGrid(const Shape& shape = {})
      : shape_(shape), row_words_((shape.size(0) + 63) / 64), words_(row_words_ * shape.rows()) {}

  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] std::size_t row_words() const { return row_words_; }
  [[nodiscard]] const std::uint64_t* row(std::size_t row) const {
    return &words_[row * row_words_];
  }
  std::uint64_t* row(std::size_t row) { return &words_[row * row_words_]; }

  [[nodiscard]] bool at(const Cell& cell) const {
    return ((row(shape_.row(cell))[cell[0] / 64] >> (cell[0] % 64)) & 1) != 0;
  }
  void set(const Cell& cell, bool value) {
    std::uint64_t& word = row(shape_.row(cell))[cell[0] / 64];
    const std::uint64_t bit = std::uint64_t{1} << (cell[0] % 64);
    word = value ? word | bit : word & ~bit;
  }
  /// Sets the cells of `row` from `first` to `last`, inclusive.
  void set_run(std::size_t row, int first, int last, bool value);

  /// Visits the set cells of `box` in order. Returns false as soon as `visit` does. `box` must lie
  /// in the grid.
  template <typename Visit>
  bool all_set_in(const Box& box, Visit&& visit) const {
    for (int z = box.low[2]; z <= box.high[2]; ++z) {
      for (int y = box.low[1]; y <= box.high[1]; ++y) {
        const std::uint64_t* words = row(shape_.row({0, y, z}));
        for (int word = box.low[0] / 64; word <= box.high[0] / 64; ++word) {
          std::uint64_t bits = words[word] & run_in(word, box.low[0], box.high[0]);
          for (; bits != 0; bits &= bits - 1) {
            if (!visit(Cell{word * 64 + std::countr_zero(bits), y, z})) return false;
          }
        }
      }
    }
    return true;
  }
  template <typename Visit>
  void for_each_set(Visit&& visit) const {
    all_set_in(shape_.box(), [&](const Cell& cell) {
      visit(cell);
      return true;
    });
  }
  /// Visits a row's set cells as half-open runs (first, end). No run spans two words.
  template <typename Visit>
  void for_each_run(std::size_t index, Visit&& visit) const {
    for (int word = 0; word < static_cast<int>(row_words_); ++word) {
      for (std::uint64_t bits = row(index)[word]; bits != 0;) {
        const int first = std::countr_zero(bits);
        visit(word * 64 + first, word * 64 + first + std::countr_one(bits >> first));
        bits &= bits + (std::uint64_t{1} << first);
      }
    }
  }

  [[nodiscard]] std::size_t count() const;
  [[nodiscard]] bool any() const;
  [[nodiscard]] BitGrid cropped(const Box& box) const;
  BitGrid& operator|=(const BitGrid& other);
  BitGrid& operator^=(const BitGrid& other);
  bool operator==(const BitGrid&) const = default;

  /// Returns the mask of the bits of `word` that represent the cells `first` to `last` of a row.
  static std::uint64_t run_in(int word, int first, int last) {
    constexpr std::uint64_t ones = ~std::uint64_t{0};
    return (word == first / 64 ? ones << (first % 64) : ones) &
           (word == last / 64 ? ones >> (63 - last % 64) : ones);
  }

 private:
  Shape shape_;
  std::size_t row_words_;
  std::vector<std::uint64_t> words_;
};

}  // namespace clearway
