#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "clearway/geometry/shape.hpp"

namespace clearway {

struct CostChange {
  Cell cell{};
  /// In [0, 1].
  double cost = 0;
};

/// A soft cost in [0, 1] for every cell. Copies share the immutable values.
class CostGrid {
 public:
  using Value = std::uint16_t;
  /// The encoding of a cost of 1. It is a multiple of 100 and of 252, so mask and costmap values
  /// are both stored exactly.
  static constexpr Value highest = 50'400;
  /// Throws Error unless `cost` is in [0, 1].
  static Value value_of(double cost);

  /// All costs are 0. It allocates no memory, and matches a grid of any shape.
  CostGrid() = default;
  /// `values` has one entry per cell, x fastest. Throws Error for a wrong count, or a value above
  /// `highest`.
  CostGrid(const Shape& shape, std::vector<Value> values);

  /// Whether every cost is 0.
  [[nodiscard]] bool empty() const { return !values_; }
  [[nodiscard]] const Shape& shape() const { return shape_; }
  /// Requires !empty().
  [[nodiscard]] const Value* row(std::size_t row) const {
    return values_->data() + row * shape_.size(0);
  }
  [[nodiscard]] Value value(const Cell& cell) const {
    return empty() ? 0 : row(shape_.row(cell))[cell[0]];
  }
  [[nodiscard]] double at(const Cell& cell) const {
    return static_cast<double>(value(cell)) / highest;
  }
  /// A copy of all values, for a grid of `shape`.
  [[nodiscard]] std::vector<Value> values(const Shape& shape) const;

  /// Returns the cell-wise maximum, which is how Nav2 merges its layers.
  [[nodiscard]] CostGrid merged(const CostGrid& other) const;

  bool operator==(const CostGrid& other) const;

 private:
  Shape shape_;
  std::shared_ptr<const std::vector<Value>> values_;
};

}  // namespace clearway
