#include "planners/endpoints/approach_check.hpp"

#include "planners/endpoints/tuning.hpp"

namespace clearway {

// A depth-first search backward in time.
bool has_approach(const Pose2& pose, const FootprintChecker& body) {
  constexpr auto& constants = tuning::approach_check;
  const RobotModel& robot = body.map().robot();
  if (robot.holonomic) return true;
  const double body_radius = std::max(body.outline().circumscribed_radius(), 1.0);
  const double turning_radius = robot.turning_radius;
  // A forward-only car also needs space to turn, capped at a quarter of the map's diagonal.
  const double diagonal = norm(centre(body.map().shape().box().high));
  const double required_distance =
      constants.min_distance * body_radius +
      (robot.reverses ? 0
                      : std::min(constants.forward_only_distance * turning_radius, diagonal / 4));
  const double step =
      required_distance /
      (robot.reverses || turning_radius == 0 ? constants.step_count : 2 * constants.step_count);
  const double turn = step / std::max(turning_radius, step / constants.max_turn);
  // The stack expands the last moves first.
  std::vector<Motion> moves;
  for (const double direction_sign : {1.0, -1.0}) {
    if (direction_sign < 0 || robot.reverses)
      moves.insert(moves.end(), {{direction_sign * step, 0, turn},
                                 {direction_sign * step, 0, -turn},
                                 {direction_sign * step}});
  }

  std::vector<Pose2> visited{pose};
  for (std::vector<Pose2> open{pose}; !open.empty() && visited.size() < constants.max_poses;) {
    const Pose2 from = open.back();
    open.pop_back();
    for (const Motion& move : moves) {
      const Pose2 next = from.advance(move);
      const auto is_same = [&](const Pose2& other) {
        return (other.position - next.position).norm() < step / 2 &&
               std::abs(normalise_angle(other.yaw - next.yaw)) < turn / 2;
      };
      if (std::ranges::any_of(visited, is_same) || !body.is_motion_free(from, move)) continue;
      if ((next.position - pose.position).norm() > required_distance - step / 2) return true;
      visited.push_back(next);
      open.push_back(next);
    }
  }
  return false;
}

}  // namespace clearway
