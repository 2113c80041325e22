#pragma once

#include "collision/disc_checker.hpp"

namespace clearway {

/// Returns true if provably no path from `start` to `goal` respects the lane limits.
/// checker.lanes() must not be null.
bool is_unreachable_by_lanes(const DiscChecker& checker, const Point& start, const Point& goal,
                             const Cancellation& cancellation);

}  // namespace clearway
