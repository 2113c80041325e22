#pragma once

#include <string>
#include <vector>

#include "clearway/geometry/path.hpp"
#include "clearway/robot/outline.hpp"

namespace clearway {

/// One sweep of a planar lidar, as in ROS's `sensor_msgs/LaserScan`. In world units and radians.
struct LaserScan {
  static constexpr std::size_t max_beams = 10'000;

  /// In seconds: the capture time, on the clock of the robot's state.
  double time = 0;
  /// The sensor's pose in the world frame at `time`.
  Pose sensor_pose{};
  /// Beam i points at angle_min + i * angle_increment from the sensor's heading. The increment is
  /// negative for a sensor that is mounted upside down.
  double angle_min = 0;
  double angle_increment = 0;
  double range_min = 0;
  double range_max = 0;
  /// As in REP 117, +inf is no return, -inf is a return that is too close, and NaN is invalid. A
  /// value of range_max or more is no return too, and 0 or a value below range_min is invalid.
  std::vector<float> ranges{};
  /// Distinguishes several sensors, as a frame id does.
  std::string sensor{};

  /// Throws Error for a member out of range.
  void validate() const;
  /// Whether enough beams are valid to drive by: a tenth of them.
  [[nodiscard]] bool is_usable() const;
  /// Sets the ranges to NaN whose returns lie on the robot itself: within `body` at `robot_pose`.
  void invalidate_returns_within(const Outline& body, const Pose& robot_pose);
};

}  // namespace clearway
