#pragma once

#include "collision/disc_checker.hpp"

namespace clearway {

/// Whether a flood fill proves that a sphere cannot reach `goal` from `start`. It must fit at both.
/// The fill enters every cell in which the sphere might fit, so true is always correct, and false
/// is exact only between axis-aligned walls.
bool is_unreachable_3d(const DiscChecker& checker, const Point& start, const Point& goal,
                       const Cancellation& cancellation);

}  // namespace clearway
