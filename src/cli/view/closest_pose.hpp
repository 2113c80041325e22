#pragma once

#include "clearway/metrics/body.hpp"

namespace clearway::cli::view {

/// A pose at which the body, swept along `poses`, has its minimum clearance, to within one cell.
/// `poses` must not be empty, and must lie inside the map.
Pose find_closest_pose(const Map& map, std::span<const Pose> poses,
                       const Cancellation& cancellation);

}  // namespace clearway::cli::view
