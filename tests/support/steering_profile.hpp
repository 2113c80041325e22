#pragma once

#include <span>
#include <utility>

#include "clearway/geometry/path.hpp"

namespace clearway::testing {

/// Steering statistics of a path, from finite differences of its poses. Steering is a fraction of
/// the maximum curvature.
struct SteeringProfile {
  SteeringProfile(std::span<const Pose> poses, double turning_radius) {
    int gear = 0;
    double leg = 0;
    for (std::size_t i = 1; i < poses.size(); ++i) {
      const double step = distance(poses[i - 1].position, poses[i].position);
      const double turn = wrapped_angle(poses[i].yaw - poses[i - 1].yaw);
      turning += std::abs(turn);
      if (poses[i].direction == 0) continue;
      const double steering = turning_radius * 2 * std::sin(turn / 2) / step;
      if (poses[i].direction == poses[i - 1].direction && gear != 0)
        max_jump = std::max(max_jump, std::abs(steering - last_steering));
      if (poses[i].direction == -gear) {
        ++cusps;
        shortest_leg = std::min(shortest_leg, std::exchange(leg, 0));
      }
      gear = poses[i].direction;
      leg += step;
      length += step;
      last_steering = steering;
      max_steering = std::max(max_steering, std::abs(steering));
    }
    if (cusps > 0) shortest_leg = std::min(shortest_leg, leg);
  }

  double length = 0;
  /// The total absolute yaw change, in radians.
  double turning = 0;
  int cusps = 0;
  /// The minimum length of a leg adjacent to a cusp.
  double shortest_leg = std::numeric_limits<double>::infinity();
  double max_steering = 0;
  double last_steering = 0;
  /// The maximum steering change between consecutive steps in the same gear.
  double max_jump = 0;
};

}  // namespace clearway::testing
