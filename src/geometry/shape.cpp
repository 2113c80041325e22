#include "clearway/geometry/shape.hpp"

#include <format>
#include <string>

#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"

namespace clearway {

Shape::Shape(std::int64_t x, std::int64_t y) : Shape(std::array{x, y}) {}

Shape::Shape(std::int64_t x, std::int64_t y, std::int64_t z) : Shape(std::array{x, y, z}) {}

Shape::Shape(std::span<const std::int64_t> sides) : dims_(static_cast<int>(sides.size())) {
  if (dims_ != 2 && dims_ != 3) {
    throw Error(std::format("the map has {} dimensions, but must have 2 or 3", dims_));
  }
  const auto throw_size_error = [&](const std::string& cause) {
    std::string size = std::to_string(sides[0]);
    for (const std::int64_t side : sides.subspan(1)) size += " x " + std::to_string(side);
    throw Error("a map of " + size + " cells " + cause);
  };
  for (int axis = 0; axis < dims_; ++axis) {
    if (sides[axis] < 1) throw_size_error("is empty: every side must be at least 1");
    if (sides[axis] > limits::max_side) {
      throw_size_error("exceeds the limit of " + std::to_string(limits::max_side) +
                       " cells per side");
    }
    size_[axis] = static_cast<int>(sides[axis]);
  }
  if ((sides[0] + 63) / 64 * 64 * size_[1] * size_[2] > limits::max_cells) {
    throw_size_error("exceeds the limit of " + std::to_string(limits::max_cells) +
                     " cells; crop it or use a coarser resolution");
  }
}

Cell Shape::cell(std::size_t index) const {
  const auto row = static_cast<int>(index / size_[0]);
  return {static_cast<int>(index % size_[0]), row % size_[1], row / size_[1]};
}

Box Shape::grown(const Box& box, int margin) const {
  Box result;
  for (int axis = 0; axis < 3; ++axis) {
    result.low[axis] = std::max(box.low[axis] - margin, 0);
    result.high[axis] = std::min(box.high[axis] + margin, size_[axis] - 1);
  }
  return result;
}

Shape Shape::of(const Box& box) const {
  return dims_ == 2 ? Shape(box.extent(0), box.extent(1))
                    : Shape(box.extent(0), box.extent(1), box.extent(2));
}

std::string to_string(const Shape& shape) {
  return shape.dims() == 2
             ? std::format("{} x {}", shape.size(0), shape.size(1))
             : std::format("{} x {} x {}", shape.size(0), shape.size(1), shape.size(2));
}

}  // namespace clearway
