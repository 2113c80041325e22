#pragma once

#include "clearway/base/notice.hpp"
#include "clearway/geometry/trajectory.hpp"
#include "clearway/map/map.hpp"
#include "clearway/robot/motion_limits.hpp"

namespace clearway {

/// The initial speed and time of a trajectory.
struct Departure {
  /// Negative in reverse.
  double speed = 0;
  double time = 0;
};

struct Timing {
  /// Rows at most 0.1 s apart. The last row has speed 0.
  Trajectory trajectory;
  /// Set if Departure::speed exceeds what the limits permit.
  std::vector<Notice> warnings{};
  /// False if the start speed makes the trajectory violate a limit: the robot cannot brake in time
  /// for a curve, a lower speed limit or a stop. Such a trajectory must not be executed.
  bool is_feasible = true;
};

/// Computes the time-optimal trajectory along `poses` that respects `limits` and the map's speed
/// zones, in world units. The robot stops at cusps, turns in place and corners of over 10 degrees.
/// Smaller corners are rounded where that is collision-free.
///
/// Throws Error if max_speed is unset, a limit is invalid, or the trajectory exceeds
/// limits::max_trajectory_rows.
Timing time_path(const Map& map, std::span<const Pose> poses, const MotionLimits& limits,
                 const Departure& departure = {}, const Cancellation& cancellation = {});

}  // namespace clearway
