#pragma once

#include "geometry/polygon.hpp"

namespace clearway {

/// A lower bound on each cell's Chebyshev distance to the nearest polygon outline, on a 2D map. It
/// is stored per block of cells. Parts of outlines outside the map are ignored.
class EdgeDistances {
 public:
  explicit EdgeDistances(const Shape& shape)
      : blocks_((shape.size(0) + block_size - 1) / block_size,
                (shape.size(1) + block_size - 1) / block_size),
        steps_(blocks_.cells(), max_steps) {}

  /// Adds the outline of `polygon`, widened by up to `expansion` cells.
  void add(const Polygon& polygon, double expansion);
  /// Computes the distances. Call it after the last add().
  void propagate();

  /// The bound in cells, valid for any point of `cell`.
  [[nodiscard]] int at(const Cell& cell) const {
    const int steps = steps_[static_cast<std::size_t>(cell[1] / block_size) * blocks_.size(0) +
                             cell[0] / block_size];
    return steps == 0 ? 0 : (steps - 1) * block_size + margin;
  }

 private:
  static constexpr int block_size = 2;
  /// In cells. A block within this distance of an outline has distance 0.
  static constexpr int margin = 1;
  static constexpr std::uint8_t max_steps = 254;

  Shape blocks_;
  std::vector<std::uint8_t> steps_;
};

}  // namespace clearway
