#pragma once

#include "clearway/geometry/trajectory.hpp"
#include "clearway/robot/robot_model.hpp"

namespace clearway::control {

/// Converts `state` to a trajectory row. The speed is negative in reverse, unless `robot` is
/// holonomic.
inline TimedPose make_row(const DriveState& state, double time, const RobotModel& robot) {
  return {time, state.pose.position.to_point(), state.pose.yaw,
          robot.holonomic ? state.velocity.speed() : state.velocity.forward};
}

}  // namespace clearway::control
