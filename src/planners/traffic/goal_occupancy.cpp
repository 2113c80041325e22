#include "planners/traffic/goal_occupancy.hpp"

#include "clearway/collision/meetings.hpp"
#include "collision/moving_discs.hpp"

namespace clearway {

std::expected<double, Failure> find_earliest_arrival(const Map& map, const TimedPose& goal,
                                                     const ContinuousQuery& query) {
  const RobotModel& model = map.world_robot();
  const std::vector<CoverDisc> body = compute_disc_cover(model.body);
  const double body_radius = body.front().radius + (model.is_round() ? 0 : model.bounding_radius());
  const Traffic::Extent goal_extent{goal.position, goal.position};
  double earliest_arrival = 0;
  for (std::size_t i = 0; i < query.world.moving.size(); ++i) {
    const MovingObstacle& robot = query.world.moving[i];
    if (!robot.stands_at_ends ||
        query.world.moving.extent(i).distance_to(goal_extent) > body_radius + 2 * robot.radius)
      continue;
    const TimedPose& end = robot.rows.back();
    if (gap_between(map, {end.time, goal.position, goal.yaw}, robot) < 0) {
      // Another heading, or another position within the tolerance, might still be free.
      const bool is_proven = query.goal_tolerance == 0 && (model.is_round() || query.goal_yaw) &&
                             query.goal_yaw_tolerance == 0;
      const Meeting meeting{i, end.time, 0, goal.position, end.position};
      const std::string fact = "the goal is taken by " +
                               meeting_text(meeting, query.world.moving, map.shape().dims()) +
                               ", which stays there";
      return std::unexpected(Failure{{fact, {}, end.position}, is_proven});
    }
    const Forecast forecast{query.world.start_time, end.time - query.world.start_time};
    for (const MovingDisc& disc : build_moving_discs(Traffic({robot}), forecast, goal_extent,
                                                     body_radius, query.cancellation())) {
      for (const CoverDisc& part : body) {
        if (const auto times =
                disc.find_overlap_times(part.centre_at(goal.position, goal.yaw), part.radius))
          earliest_arrival = std::max(earliest_arrival, times->high);
      }
    }
  }
  return earliest_arrival;
}

}  // namespace clearway
