#pragma once

#include "clearway/map/line_of_sight.hpp"

namespace clearway {

struct Comfort {
  /// The target clearance, in cells.
  double clearance = 0;
  /// The slope at which the target clearance rises from that of an end, per cell of distance.
  double steepness = 1;
};

/// Moves `path` laterally until it has comfort.clearance, or lies on the medial axis where that is
/// impossible. Its homotopy class is preserved, and its minimum clearance does not decrease.
CellPath widen(const CellPath& path, const Comfort& comfort, const LineOfSight& line_of_sight,
               const Cancellation& cancellation);

/// `path` widened as far towards `comfort` as a length of `budget` allows, in at most `attempts`
/// iterations. Sets comfort.clearance to the value reached.
CellPath widen_within(const CellPath& path, double budget, int attempts, Comfort& comfort,
                      const LineOfSight& line_of_sight, const Cancellation& cancellation);

/// The corners of `path` with intermediate cells at most about `spacing` apart. Each step has a
/// squared clearance of at least `level`, which `path` must have too.
CellPath sample_cells(const CellPath& path, double spacing, Level level,
                      const LineOfSight& line_of_sight);

/// The inverse of sample_cells(): removes the redundant samples of a widened path.
CellPath straighten(const CellPath& points, const Comfort& comfort,
                    const LineOfSight& line_of_sight, const Cancellation& cancellation);

}  // namespace clearway
