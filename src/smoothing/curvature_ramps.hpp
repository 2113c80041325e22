#pragma once

#include "collision/footprint_checker.hpp"
#include "cost/motion_model.hpp"

namespace clearway {

/// Makes the curvature continuous within each gear, wherever the result is collision-free. Each of
/// the `legs` begins where the previous one ends, and retains its first and last pose.
///
/// The curvature is replaced by its moving average over up to MotionModel::ramp_length, which must
/// be above 0, so each jump becomes a clothoid of short arcs. Returns how many sections it changed.
std::size_t ramp_curvature(std::vector<ArcPath>& legs, const MotionModel& motion_model,
                           const FootprintChecker& body, const Cancellation& cancellation);

}  // namespace clearway
