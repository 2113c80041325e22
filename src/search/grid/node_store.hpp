#pragma once

#include <bit>

#include "search/lazy_array.hpp"

namespace clearway {

/// Each cell's cost from the start and its arrival move, reused across queries. reset() clears only
/// the cells that the previous query reached.
class NodeStore {
 public:
  /// A key decreases with its cost. So unreached is 0, closed is the maximum, and one comparison
  /// decides whether a neighbour improves. Costs in [1/2, 2^62] leave the top bits of a double
  /// unused, so the move fits in the lowest five bits without rounding.
  using Key = std::uint64_t;
  static constexpr Key move_bits = 31;
  static constexpr Key closed = ~move_bits;
  static Key encode_key(double cost) {
    return (std::bit_cast<Key>(0x1p62) - std::bit_cast<Key>(cost)) << 5;
  }
  /// Represents the start's cost of 0, which is outside the range of keys.
  static Key start_key() { return encode_key(0.5); }

  void reset(const Shape& shape, const Cancellation& cancellation) {
    for (; reached_count_ > 0; --reached_count_) {
      if (reached_count_ % 65536 == 0) cancellation.check();
      keys_[reached_.data()[reached_count_ - 1]] = 0;
    }
    reached_.reserve(shape.cells() + 1);
    // Neighbours of border cells are read, though never used.
    const std::size_t margin = (shape.rows_per_layer() + 2) * shape.size(0) + 1;
    storage_.reserve(shape.cells() + 2 * margin);
    keys_ = storage_.data() + margin;
    width_ = shape.size(0);
    height_ = shape.size(1);
    per_width_ = 1.0 / width_;
  }

  [[nodiscard]] std::size_t reached_count() const { return reached_count_; }
  /// Frees the memory. Call reset() before the next use.
  void release(const Cancellation& cancellation) {
    storage_.release(cancellation);
    reached_count_ = 0;
    reached_.release(cancellation);
  }

  [[nodiscard]] const Key* keys() const { return keys_; }
  [[nodiscard]] bool is_closed(std::uint32_t index) const { return keys_[index] >= closed; }
  [[nodiscard]] int arrival(std::uint32_t index) const {
    return static_cast<int>(keys_[index] & move_bits);
  }
  void set(std::uint32_t index, Key key, int move = 0) {
    // Whether the cell is new is unpredictable, so this does not branch.
    reached_.data()[reached_count_] = index;
    reached_count_ += keys_[index] == 0 ? 1 : 0;
    keys_[index] = key | move;
  }
  /// The cell must have been set.
  void close(std::uint32_t index) { keys_[index] |= closed; }

  /// Shape::cell without the integer division.
  template <int Dim>
  [[nodiscard]] Cell cell(std::uint32_t index) const {
    const int row = static_cast<int>((index + 0.5) * per_width_);
    const int x = static_cast<int>(index) - row * width_;
    if constexpr (Dim == 2) return {x, row, 0};
    return {x, row % height_, row / height_};
  }

 private:
  LazyArray<Key> storage_;
  Key* keys_ = nullptr;
  LazyArray<std::uint32_t> reached_;
  std::size_t reached_count_ = 0;
  int width_ = 1;
  int height_ = 1;
  double per_width_ = 1;
};

}  // namespace clearway
