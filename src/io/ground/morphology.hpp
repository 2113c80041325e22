#pragma once

#include "clearway/map/bit_grid.hpp"

/// Binary morphology on a 2D grid. The structuring element is an octagon that approximates a disc.
/// Radii are in cells.
namespace clearway::ground {

BitGrid dilate(BitGrid cells, int radius);
/// The cells outside the grid count as set.
BitGrid erode(const BitGrid& cells, int radius);
/// Morphological closing: fills gaps of up to 2 * `radius` cells.
inline BitGrid close_gaps(const BitGrid& cells, int radius) {
  return erode(dilate(cells, radius), radius);
}
BitGrid subtract(BitGrid cells, const BitGrid& removed);
inline BitGrid intersect(BitGrid cells, const BitGrid& mask) {
  return cells ^= subtract(cells, mask);
}
/// Adds `margin` unset cells on every side.
BitGrid pad(const BitGrid& cells, int margin);

}  // namespace clearway::ground
