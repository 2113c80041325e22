#include "clearway/map/bit_grid.hpp"

namespace clearway {

void BitGrid::set_run(std::size_t row, int first, int last, bool value) {
  std::uint64_t* words = this->row(row);
  for (int word = first / 64; word <= last / 64; ++word) {
    const std::uint64_t mask = run_in(word, first, last);
    words[word] = value ? words[word] | mask : words[word] & ~mask;
  }
}

std::size_t BitGrid::count() const {
  std::size_t sum = 0;
  for (const std::uint64_t word : words_) sum += std::popcount(word);
  return sum;
}

bool BitGrid::any() const {
  return std::any_of(words_.begin(), words_.end(), [](std::uint64_t word) { return word != 0; });
}

BitGrid BitGrid::cropped(const Box& box) const {
  BitGrid window(shape_.of(box));
  const std::size_t first_word = box.low[0] / 64;
  const int shift = box.low[0] % 64;
  std::size_t window_row = 0;
  Box{{0, box.low[1], box.low[2]}, {0, box.high[1], box.high[2]}}.for_each([&](const Cell& cell) {
    const std::uint64_t* source = row(shape_.row(cell));
    std::uint64_t* target = window.row(window_row++);
    for (std::size_t word = 0; word < window.row_words_; ++word) {
      target[word] = source[first_word + word] >> shift;
      if (shift != 0 && first_word + word + 1 < row_words_) {
        target[word] |= source[first_word + word + 1] << (64 - shift);
      }
    }
    target[window.row_words_ - 1] &= ~std::uint64_t{0} >> (63 - (box.extent(0) - 1) % 64);
  });
  return window;
}

BitGrid& BitGrid::operator|=(const BitGrid& other) {
  for (std::size_t i = 0; i < words_.size(); ++i) words_[i] |= other.words_[i];
  return *this;
}

BitGrid& BitGrid::operator^=(const BitGrid& other) {
  for (std::size_t i = 0; i < words_.size(); ++i) words_[i] ^= other.words_[i];
  return *this;
}

}  // namespace clearway
