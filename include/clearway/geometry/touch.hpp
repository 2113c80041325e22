#pragma once

#include <cstdint>
#include <functional>

#include "clearway/geometry/shape.hpp"

namespace clearway {

enum class TouchRule : std::uint8_t {
  /// A path touches every cell whose closed square or cube it meets.
  closed,
  /// A path touches only the cells whose interior it crosses.
  corner_cutting
};

/// An interval of a segment in which the set of touched cells is constant.
struct Touch {
  /// One cell, or several if the interval lies on their common border.
  Box cells;
  /// Fractions of the segment. They are equal at a corner, an edge or an endpoint.
  double from = 0;
  double to = 0;
};

/// Visits, in order, the cells that a segment touches, until `visit` returns false. `from` and `to`
/// are in cell coordinates and inside the map. They are rounded to 2^-20 cell, which removes the
/// rounding error of world coordinates; all further arithmetic is exact.
void for_each_touch(const Shape& shape, const Point& from, const Point& to, TouchRule rule,
                    const std::function<bool(const Touch&)>& visit);

}  // namespace clearway
