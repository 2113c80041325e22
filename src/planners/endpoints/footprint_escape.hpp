#pragma once

#include "collision/footprint_checker.hpp"
#include "planners/endpoints/dead_ends.hpp"

namespace clearway {

/// Returns the poses of the shortest motion, of at most `max_length` cells, that frees a body which
/// overlaps an obstacle or a keep-out zone: one line or arc, after an optional turn in place. A
/// motion that can be extended until full steering is collision-free is preferred, and includes
/// that extension. The penetration depth never increases, and the end pose is not in `dead_ends`.
/// Empty if there is no such motion.
std::vector<Pose> find_footprint_escape(const FootprintChecker& body, const Point& start,
                                        std::optional<double> yaw, double max_length,
                                        const Cancellation& cancellation,
                                        const DeadEnds& dead_ends = {});

}  // namespace clearway
