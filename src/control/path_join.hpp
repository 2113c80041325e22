#pragma once

#include "control/reference_path.hpp"

namespace clearway::control {

/// Returns the knot at which a robot joins a new path. Among the passes of the path near the robot,
/// it is the earliest that matches the robot's position and heading about as well as any other.
///
/// A robot within `start_tolerance` of the first knot joins there, unless it is exactly on a later
/// pass that does not end within that tolerance. `legs` must not be empty.
KnotIndex find_join(std::span<const PathLeg> legs, const Pose2& robot_pose, double start_tolerance,
                    const ControlSettings& settings);

}  // namespace clearway::control
