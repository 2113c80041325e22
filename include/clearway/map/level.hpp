#pragma once

#include <cmath>
#include <cstdint>
#include <limits>

namespace clearway {

/// A clearance encoded as an integer that compares exactly: the squared clearance, in cells. 0 is a
/// blocked cell. From 46,341 cells up, where the square would overflow, it counts steps of 1/1024
/// cell instead.
using Level = std::uint32_t;

/// The level of every cell of a map without obstacles.
constexpr Level infinite_level = std::numeric_limits<Level>::max();
constexpr Level first_coarse_level = Level{1} << 31;
/// sqrt(first_coarse_level) in steps of 1/1024 cell, rounded up.
constexpr double first_coarse_step = 47453133;

/// Decodes `level` to a clearance in cells.
inline double clearance_of(Level level) {
  if (level < first_coarse_level) return std::sqrt(static_cast<double>(level));
  if (level == infinite_level) return std::numeric_limits<double>::infinity();
  return (level - first_coarse_level + first_coarse_step) / 1024;
}

/// Encodes an integer squared distance as a Level.
Level level_of_square(double squared_clearance);
/// The minimum Level whose clearance is >= `clearance`, in cells, within rounding tolerance.
Level level_at_least(double clearance);
/// The minimum Level whose clearance is > `clearance`, in cells, within rounding tolerance.
Level level_above(double clearance);
/// The minimum Level >= `level` that a cell can have: a sum of `dims` squares.
Level possible_level(Level level, int dims);

}  // namespace clearway
