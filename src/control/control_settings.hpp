#pragma once

#include "clearway/control/controller.hpp"

/// The controller uses world units, radians and seconds throughout.
namespace clearway::control {

/// ControllerOptions, resolved against one map's defaults.
struct ControlSettings {
  /// `speed_limit` lowers the robot's maximum speed. Throws Error if max_speed is unset.
  ControlSettings(const Map& map, const ControllerOptions& options, double speed_limit);

  /// Lowers the maximum speed, and adapts the horizon to it.
  void cap_speed(double speed_limit);
  [[nodiscard]] double horizon() const { return step_times.back(); }
  /// The length of path that a rollout at `speed` and the stop after it can cover.
  [[nodiscard]] double get_lookahead(double speed) const;

  /// The map's robot, with the options' limits.
  RobotModel robot;
  /// Half a metre in world units.
  double scale;
  /// The bounding radius that the collision checks use, converted from cells.
  double bounding_radius;
  /// The gap to a wall beyond which the exposure is 0.
  double comfort_gap;
  double max_deviation;
  double occlusion_speed;
  /// The end time of each rollout step, in seconds from the start.
  std::vector<double> step_times;
};

}  // namespace clearway::control
