#pragma once

#include "clearway/map/map.hpp"

namespace clearway {

enum class RepairScope : std::uint8_t {
  /// Only the segments around each violation are replaced, so the planner's route stays.
  local,
  /// A path with a violation is replaced by the shortest grid path without one.
  full_path
};

/// Makes `path` respect the robot's body and the hard lanes, as GridMoveChecker defines them.
/// Succeeds whenever a valid 8- or 26-connected path respects them.
///
/// Returns `path` unchanged if it respects them already, if no grid path does, or if it is not
/// valid under the touch rule. The validator rejects the last two.
CellPath repair_grid_path(const Map& map, CellPath path, RepairScope scope,
                          const Cancellation& cancellation);

}  // namespace clearway
