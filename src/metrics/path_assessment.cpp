#include "clearway/metrics/path_assessment.hpp"

#include "clearway/trajectory/timing.hpp"

namespace clearway {

CollisionRisk estimate_path_risk(const Map& map, std::span<const Pose> poses, double position_error,
                                 const Cancellation& cancellation) {
  const bool starts_in_keepout = map.grid().keeps_out_at(poses.front().position);
  return collision_risk(starts_in_keepout ? map.without_keepout(cancellation) : map, poses,
                        position_error, cancellation);
}

PathAssessment assess_poses(const Map& map, std::span<const Pose> poses, const MotionLimits& limits,
                            std::optional<double> position_error,
                            const Cancellation& cancellation) {
  PathAssessment assessment;
  if (poses.empty() || !map.grid().covers(positions(poses))) return assessment;
  if (limits.max_speed)
    assessment.trajectory = time_path(map, poses, limits, {}, cancellation).trajectory;
  if (position_error)
    assessment.risk = estimate_path_risk(map, poses, *position_error, cancellation);
  return assessment;
}

}  // namespace clearway
