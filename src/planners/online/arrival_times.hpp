#pragma once

#include <optional>

#include "clearway/geometry/path.hpp"
#include "clearway/geometry/trajectory.hpp"

namespace clearway {

/// Returns the time in seconds at which the robot reaches each of `poses`, interpolated from
/// `trajectory`, which follows nearly the same path. With `turn_rate`, it adds the in-place turns
/// from `start_yaw` onto the path and to the last pose's yaw, which are left to the controller.
std::vector<double> compute_arrival_times(const std::vector<Pose>& poses,
                                          const Trajectory& trajectory, double start_yaw,
                                          std::optional<double> turn_rate);

}  // namespace clearway
