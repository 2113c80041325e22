#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "clearway/geometry/point.hpp"

namespace clearway {

/// Exact grid traversal: enumerates the cell borders that a segment crosses, in order.
///
/// Coordinates are integers in units of 1 / `Scale` cell, measured from the map's corner. Time runs
/// from 0 to the product of the segment's extents, which makes every crossing time an integer.
template <typename Time, int Dim, std::int64_t Scale>
class Traversal {
 public:
  using Position = std::array<std::int64_t, 3>;

  Traversal(const Position& from, const Position& to) {
    std::array<Time, Dim> extent{};
    for (int axis = 0; axis < Dim; ++axis) {
      extent[axis] = std::max<std::int64_t>(std::abs(to[axis] - from[axis]), 1);
      end_time_ *= extent[axis];
    }
    for (int axis = 0; axis < Dim; ++axis) {
      Time rate = 1;
      for (int other = 0; other < Dim; ++other) rate *= other == axis ? 1 : extent[other];
      const bool is_decreasing = to[axis] < from[axis];
      const std::int64_t first = (from[axis] - (is_decreasing ? 1 : 0)) / Scale;
      cell_[axis] = static_cast<int>(first);
      sign_[axis] = is_decreasing ? -1 : 1;
      period_[axis] = rate * Scale;
      next_crossing_[axis] =
          rate * (is_decreasing ? from[axis] - first * Scale : (first + 1) * Scale - from[axis]);
      if (to[axis] == from[axis]) next_crossing_[axis] = end_time_ + 1;
    }
  }

  [[nodiscard]] const Cell& cell() const { return cell_; }
  [[nodiscard]] Time end_time() const { return end_time_; }
  /// The time at which the segment leaves the current cell; at least end_time() if it never does.
  [[nodiscard]] Time exit_time() const {
    Time time = std::min(next_crossing_[0], next_crossing_[1]);
    if constexpr (Dim == 3) time = std::min(time, next_crossing_[2]);
    return time;
  }

  /// Crosses the borders at `time` = exit_time(), and returns their count: 2 or 3 at an edge or
  /// corner.
  int cross(Time time) {
    int border_count = 0;
    for (int axis = 0; axis < Dim; ++axis) {
      const bool crossed = next_crossing_[axis] == time;
      cell_[axis] += crossed ? sign_[axis] : 0;
      next_crossing_[axis] += crossed ? period_[axis] : 0;
      border_count += crossed ? 1 : 0;
    }
    return border_count;
  }

  /// Crosses every border up to `time` < end_time() at once. Requires times below 2^53.
  void seek(Time time) {
    for (int axis = 0; axis < Dim; ++axis) {
      if (next_crossing_[axis] > time) continue;
      const int border_count =
          1 + static_cast<int>(static_cast<double>(time - next_crossing_[axis]) /
                               static_cast<double>(period_[axis]));
      cell_[axis] += border_count * sign_[axis];
      next_crossing_[axis] += border_count * period_[axis];
    }
  }

 private:
  Cell cell_{};
  Cell sign_{};
  std::array<Time, Dim> next_crossing_{};
  std::array<Time, Dim> period_{};
  Time end_time_ = 1;
};

}  // namespace clearway
