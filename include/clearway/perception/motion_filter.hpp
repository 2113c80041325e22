#pragma once

#include "clearway/geometry/point.hpp"

namespace clearway {

/// The constant-velocity Kalman filter of the trackers. Both axes share one covariance.
struct MotionFilter {
  /// The time of the state.
  double time = 0;
  Point position{};
  Point velocity{};
  double position_variance = 0;
  double covariance = 0;
  double velocity_variance = 0;

  /// `acceleration_noise` is in world units per second^1.5. For an earlier `new_time`, only the
  /// position changes.
  [[nodiscard]] MotionFilter predict(double new_time, double acceleration_noise) const;
  /// A measurement that is older than the state is extrapolated to the state's time.
  void correct_position(const Point& measured, double measurement_time, double deviation);
  void correct_velocity(const Point& measured, double deviation);
};

}  // namespace clearway
