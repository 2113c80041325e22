#pragma once

#include "collision/disc_checker.hpp"

namespace clearway {

/// Whether a disc cannot reach `goal` from `start` on a 2D map. It must fit at both. The result is
/// exact: there is no path if and only if a cycle of blocked cells, with every gap too narrow for
/// the disc, encloses one of the two.
bool is_unreachable_2d(const DiscChecker& checker, const Point& start, const Point& goal,
                       const Cancellation& cancellation);

}  // namespace clearway
