#pragma once

#include "clearway/geometry/path.hpp"

namespace clearway {

/// A trajectory sample, in world units, radians and seconds.
struct TimedPose {
  double time = 0;
  Point position{};
  double yaw = 0;
  /// Negative in reverse.
  double speed = 0;

  bool operator==(const TimedPose&) const = default;
};

/// Rows in time order. Position and yaw are interpolated linearly between rows.
using Trajectory = std::vector<TimedPose>;

/// A TimedPose with its derivatives, in the world's axes.
struct MotionState {
  TimedPose pose;
  Point velocity{};
  Point acceleration{};
  double turn_rate = 0;
};

/// The time from the first row to the last; 0 for an empty trajectory.
double duration(std::span<const TimedPose> trajectory);
Path positions_of_rows(std::span<const TimedPose> trajectory);

/// Returns `track` with non-negative speeds estimated by finite differences.
Trajectory with_speeds(Trajectory track);

/// Moves the rows that lie at the first position to `start`, and those at the last to `goal`.
void set_end_positions(Trajectory& trajectory, const Point& start, const Point& goal);

/// Returns the index of the first row later than `time`, or the row count.
std::size_t row_after(std::span<const TimedPose> trajectory, double time);
/// Interpolates linearly at `time`, clamped to the end rows. `trajectory` must not be empty.
TimedPose pose_at(std::span<const TimedPose> trajectory, double time);
/// The total time, in seconds, in which the robot neither translates nor rotates.
double wait_time(std::span<const TimedPose> trajectory);

/// Returns the state at `time`, with the velocity interpolated linearly between rows. Outside the
/// trajectory's time span the robot is at rest at the nearer end. Throws Error if `trajectory` is
/// empty or `time` is NaN.
MotionState state_at(std::span<const TimedPose> trajectory, double time);

}  // namespace clearway
