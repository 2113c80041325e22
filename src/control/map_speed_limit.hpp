#pragma once

#include "base/infinity.hpp"
#include "collision/local_speed_limit.hpp"
#include "control/control_settings.hpp"

namespace clearway::control {

/// LocalSpeedLimit in world units: speed masks, speed zones and the limit near obstacles. `map`
/// must outlive it.
class MapSpeedLimit {
 public:
  /// Masks, zones and obstacles are inflated by `margin`.
  MapSpeedLimit(const Map& map, const RobotModel& robot, double margin)
      : frame_(map.frame()),
        cell_limit_(map, robot.limits.to_cells(frame_), frame_.length_to_cells(margin)) {}

  [[nodiscard]] bool is_uniform() const { return cell_limit_.is_uniform(); }
  /// The lowest limit on a short straight step. It is infinite if the limit is uniform.
  [[nodiscard]] double get_limit(const Pose2& from, const Pose2& to) const {
    if (is_uniform()) return infinity;
    return frame_.length_to_world(cell_limit_.get_step_limit(
        frame_.pose_to_cells(from.to_pose(), 2), frame_.pose_to_cells(to.to_pose(), 2)));
  }

 private:
  const Frame& frame_;
  LocalSpeedLimit cell_limit_;
};

}  // namespace clearway::control
