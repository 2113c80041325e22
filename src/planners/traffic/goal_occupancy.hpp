#pragma once

#include "clearway/planners/continuous_algorithm.hpp"

namespace clearway {

/// Returns the time, in seconds after the start, at which the last other robot has passed `goal`.
/// A robot stays at its goal, so it must not arrive earlier. Fails if another robot ends its
/// trajectory there. `goal` is the last row of the planned robot's trajectory.
std::expected<double, Failure> find_earliest_arrival(const Map& map, const TimedPose& goal,
                                                     const ContinuousQuery& query);

}  // namespace clearway
