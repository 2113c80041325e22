#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

#include "clearway/geometry/box.hpp"

namespace clearway {

/// The size of a 2D or 3D grid. Cells are stored in rows along x; row index = z * size(1) + y.
class Shape {
 public:
  Shape() = default;
  /// The constructors throw Error if a side is below 1 or the grid exceeds the size limits.
  Shape(std::int64_t x, std::int64_t y);
  Shape(std::int64_t x, std::int64_t y, std::int64_t z);
  explicit Shape(std::span<const std::int64_t> sides);

  [[nodiscard]] int dims() const { return dims_; }
  [[nodiscard]] int size(int axis) const { return size_[axis]; }
  [[nodiscard]] std::size_t rows() const { return static_cast<std::size_t>(size_[1]) * size_[2]; }
  [[nodiscard]] std::size_t cells() const { return rows() * size_[0]; }
  /// A layer is a step along the last axis: one row in 2D, one slice in 3D.
  [[nodiscard]] int layers() const { return size_[dims_ - 1]; }
  [[nodiscard]] std::size_t rows_per_layer() const { return dims_ == 2 ? 1 : size_[1]; }

  [[nodiscard]] bool contains(const Cell& cell) const {
    return cell[0] >= 0 && cell[0] < size_[0] && cell[1] >= 0 && cell[1] < size_[1] &&
           cell[2] >= 0 && cell[2] < size_[2];
  }
  /// Whether a position in cell coordinates lies inside the map or on its border.
  [[nodiscard]] bool covers(const Point& point) const {
    constexpr double tolerance = 0x1p-21;
    for (int axis = 0; axis < dims_; ++axis) {
      if (!(point[axis] >= -0.5 - tolerance && point[axis] <= size_[axis] - 0.5 + tolerance))
        return false;
    }
    return true;
  }
  [[nodiscard]] std::size_t row(const Cell& cell) const {
    return static_cast<std::size_t>(cell[2]) * size_[1] + cell[1];
  }
  [[nodiscard]] std::size_t index(const Cell& cell) const { return row(cell) * size_[0] + cell[0]; }
  [[nodiscard]] Cell cell(std::size_t index) const;
  /// The map's cell nearest to a position in cell coordinates.
  [[nodiscard]] Cell nearest_cell(const Point& point) const;
  [[nodiscard]] Box box() const { return {{}, {size_[0] - 1, size_[1] - 1, size_[2] - 1}}; }
  /// Returns `box` expanded by `margin` cells on every side and clipped to the map.
  [[nodiscard]] Box grown(const Box& box, int margin) const;
  /// Returns the shape of the subgrid `box`.
  [[nodiscard]] Shape of(const Box& box) const;

  bool operator==(const Shape&) const = default;

 private:
  int dims_ = 2;
  Cell size_{1, 1, 1};
};

/// Formats `shape` as "40 x 30" or "40 x 30 x 20".
std::string to_string(const Shape& shape);

inline Cell Shape::nearest_cell(const Point& point) const {
  Cell cell{};
  for (int axis = 0; axis < dims_; ++axis) {
    cell[axis] = static_cast<int>(std::clamp(point[axis] + 0.5, 0.0, size_[axis] - 0.5));
  }
  return cell;
}

}  // namespace clearway
