#pragma once

#include "clearway/geometry/pose2.hpp"

namespace clearway {

/// A velocity in the robot's frame, in world units and radians per second.
struct Twist {
  double forward = 0;
  /// Nonzero only for a holonomic robot.
  double left = 0;
  double turn = 0;

  /// The norm of the linear velocity.
  [[nodiscard]] double speed() const { return Vec2{forward, left}.norm(); }
  /// Returns the displacement at this velocity during `seconds`.
  [[nodiscard]] Motion to_motion(double seconds) const {
    return Motion{forward, left, turn} * seconds;
  }

  Twist operator*(double scale) const { return {forward * scale, left * scale, turn * scale}; }
  bool operator==(const Twist&) const = default;
};

}  // namespace clearway
