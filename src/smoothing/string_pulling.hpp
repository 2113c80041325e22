#pragma once

#include "clearway/map/line_of_sight.hpp"

namespace clearway {

/// A further condition on a segment, which must be the same in both directions.
using SegmentTest = std::function<bool(const Cell&, const Cell&)>;

/// Shortens `path` by any-angle string pulling. Every touched cell has a squared clearance of at
/// least `level`, in the input and in the result. The result is never longer, and its corners are
/// cell centres. New segments also satisfy `is_allowed`, if it is set.
CellPath shorten_by_string_pulling(CellPath path, Level level, const LineOfSight& line_of_sight,
                                   const Cancellation& cancellation,
                                   const SegmentTest& is_allowed = {});

/// The last index in [last_true, last] that satisfies `predicate`, by exponential search and
/// bisection. `last_true` must satisfy it. If `predicate` is not monotonic, the result satisfies it
/// but may not be the last such index.
template <typename Index, typename Predicate>
Index find_last_true(Index last_true, Index last, Predicate predicate) {
  Index first_false = last + 1;
  for (Index stride = 1; last_true < last && first_false > last; stride *= 2) {
    const Index next = std::min(last_true + stride, last);
    (predicate(next) ? last_true : first_false) = next;
  }
  while (first_false <= last && first_false - last_true > 1) {
    const Index middle = last_true + (first_false - last_true) / 2;
    (predicate(middle) ? last_true : first_false) = middle;
  }
  return last_true;
}

}  // namespace clearway
