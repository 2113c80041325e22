#pragma once

#include "clearway/collision/risk.hpp"
#include "clearway/geometry/trajectory.hpp"

namespace clearway {

/// collision_risk() for non-empty `poses`. If the first is in a keep-out zone, which the robot may
/// leave, the keep-out zones are ignored.
CollisionRisk estimate_path_risk(const Map& map, std::span<const Pose> poses, double position_error,
                                 const Cancellation& cancellation = {});

struct PathAssessment {
  /// The time-optimal timing from rest to rest. Empty without MotionLimits::max_speed.
  Trajectory trajectory{};
  /// Absent without a position error.
  std::optional<CollisionRisk> risk{};
};

/// Times any planner's `poses` under `limits`, and estimates their risk at `position_error`. In
/// world units. The result is empty if `poses` is empty or leaves the map.
PathAssessment assess_poses(const Map& map, std::span<const Pose> poses, const MotionLimits& limits,
                            std::optional<double> position_error,
                            const Cancellation& cancellation = {});

}  // namespace clearway
