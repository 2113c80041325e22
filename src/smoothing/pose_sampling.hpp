#pragma once

#include "collision/footprint_checker.hpp"
#include "cost/motion_model.hpp"
#include "smoothing/corner_rounding.hpp"

namespace clearway {

/// The poses along paths, each of which begins where the last one ends. They are evenly spaced
/// between stops and changes of gear, and the straight step from each to the next is free of
/// collisions.
SampledPath sample_poses(const std::vector<ArcPath>& paths, const FootprintChecker& body,
                         const Cancellation& cancellation);

/// A polyline as lines and turns in place. Without `first_yaw`, it starts along its first segment.
ArcPath polyline_to_arc_path(const Path& line, std::optional<double> first_yaw,
                             std::optional<double> last_yaw);

}  // namespace clearway
