#pragma once

#include "clearway/geometry/pose2.hpp"
#include "clearway/grid/random.hpp"

namespace clearway {

/// A simulated localisation error: one Ornstein-Uhlenbeck process each for x, y and yaw, from 0.
class PoseNoise {
 public:
  /// `deviation` is the stationary standard deviation of x and y in world units, and of yaw in
  /// radians. `correlation_time` is in seconds; the default is about AMCL's correction time. Throws
  /// Error for a value out of range.
  PoseNoise(double deviation, std::uint64_t seed, double correlation_time = 2);

  void advance(double seconds);
  /// Returns the estimate of a robot whose ground-truth pose is `pose`.
  [[nodiscard]] Pose2 apply_to(const Pose2& pose) const {
    return Pose2::create(pose.position + position_error_, pose.yaw + yaw_error_);
  }

 private:
  double deviation_;
  double correlation_time_;
  Random random_;
  Vec2 position_error_;
  double yaw_error_ = 0;
};

}  // namespace clearway
