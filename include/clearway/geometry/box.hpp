#pragma once

#include <algorithm>
#include <cstdint>

#include "clearway/geometry/point.hpp"

namespace clearway {

/// The cells from `low` to `high`, inclusive.
struct Box {
  Cell low{};
  Cell high{};

  static Box spanning(const Cell& a, const Cell& b) { return Box{a, a}.including(b); }

  [[nodiscard]] Box including(const Cell& cell) const {
    Box box = *this;
    for (int axis = 0; axis < 3; ++axis) {
      box.low[axis] = std::min(low[axis], cell[axis]);
      box.high[axis] = std::max(high[axis], cell[axis]);
    }
    return box;
  }
  [[nodiscard]] bool contains(const Cell& cell) const {
    return cell[0] >= low[0] && cell[0] <= high[0] && cell[1] >= low[1] && cell[1] <= high[1] &&
           cell[2] >= low[2] && cell[2] <= high[2];
  }
  [[nodiscard]] bool meets(const Box& other) const {
    int gaps = 0;  // Branchless: any negative difference sets the sign bit.
    for (int axis = 0; axis < 3; ++axis)
      gaps |= (high[axis] - other.low[axis]) | (other.high[axis] - low[axis]);
    return gaps >= 0;
  }
  /// Returns the intersection with `other`. If the boxes are disjoint, an extent is below 1.
  [[nodiscard]] Box within(Box other) const {
    for (int axis = 0; axis < 3; ++axis) {
      other.low[axis] = std::max(low[axis], other.low[axis]);
      other.high[axis] = std::min(high[axis], other.high[axis]);
    }
    return other;
  }
  [[nodiscard]] int extent(int axis) const { return high[axis] - low[axis] + 1; }
  [[nodiscard]] std::int64_t cells() const {
    return std::int64_t{extent(0)} * extent(1) * extent(2);
  }
  template <typename Visit>
  void for_each(Visit&& visit) const {
    for (int z = low[2]; z <= high[2]; ++z) {
      for (int y = low[1]; y <= high[1]; ++y) {
        for (int x = low[0]; x <= high[0]; ++x) visit(Cell{x, y, z});
      }
    }
  }
  bool operator==(const Box&) const = default;
};

/// The closed interval [low, high].
struct Range {
  double low = 0;
  double high = 0;

  [[nodiscard]] bool holds(double value, double tolerance = 0) const {
    return value >= low - tolerance && value <= high + tolerance;
  }
  bool operator==(const Range&) const = default;
};

}  // namespace clearway
