#include "clearway/planners/fleet.hpp"

#include <numeric>

#include "base/infinity.hpp"
#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/collision/meetings.hpp"
#include "clearway/planners/result_validation.hpp"
#include "planners/traffic/tuning.hpp"

namespace clearway {
namespace {

class FleetPlanner {
 public:
  FleetPlanner(Planner& planner, std::span<const Request> requests)
      : planner_(planner),
        map_(planner.map()),
        requests_(requests),
        results_(requests.size()),
        robots_(requests.size()),
        plan_ms_(requests.size()),
        order_(requests.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    for (const Request& request : requests)
      earliest_start_time_ = std::min(earliest_start_time_, request.start_time);
  }

  std::vector<Result> plan() {
    std::vector<int> promotion_counts(results_.size());
    for (int order_count = 1;
         const std::optional<std::size_t> order_index = plan_until_failure();) {
      const std::size_t robot = order_[*order_index];
      Result& result = results_[robot];
      if (result.status == Status::cancelled) return {results_.size(), result};
      order_.erase(order_.begin() + static_cast<std::ptrdiff_t>(*order_index));
      if (Result solo_result = plan_and_time(robot, requests_[robot]); !solo_result.found()) {
        result = std::move(solo_result);
      } else if (*order_index > 0 && order_count < tuning::fleet.max_orders &&
                 promotion_counts[robot]++ < tuning::fleet.max_promotions) {
        order_.insert(order_.begin(), robot);
        ++order_count;
        continue;
      } else if (result.status != Status::timeout && !result.has_path()) {
        result.status = Status::gave_up;
        result.notice.fact += "; the fleet was planned in " + std::to_string(order_count) +
                              (order_count == 1 ? " order" : " orders") +
                              ", but prioritised planning is not complete, so a plan may exist";
        result.message = result.notice.text();
      }
      robots_[robot] = Traffic({make_stationary_obstacle(robot)});
      failed_robots_ = failed_robots_.with(robots_[robot]);
    }
    for (std::size_t robot = 0; robot < results_.size(); ++robot) {
      if (results_[robot].status == Status::gave_up) retry_failed_robot(robot);
    }
    for (std::size_t robot = 0; robot < results_.size(); ++robot) {
      results_[robot].plan_ms = plan_ms_[robot];
      results_[robot].moving = add_other_robots(requests_[robot].moving, robot);
      validate_result(map_, results_[robot]);
    }
    return std::move(results_);
  }

 private:
  /// Returns `robot` fixed at its start. Without a start_yaw, its body is the circumscribed circle.
  [[nodiscard]] MovingObstacle make_stationary_obstacle(std::size_t robot) const {
    const Request& request = requests_[robot];
    MovingObstacle obstacle = as_moving_obstacle(
        map_, {{request.start_time, request.start, request.start_yaw.value_or(0)}},
        std::to_string(robot));
    if (!request.start_yaw)
      obstacle.radius =
          std::max(obstacle.radius, circumscribed_radius(std::exchange(obstacle.footprint, {})));
    return obstacle;
  }

  /// Returns the robots after `order_index`, each occupying its start for `start_reservation_time`.
  [[nodiscard]] Traffic get_unplanned_traffic(std::size_t order_index) const {
    std::vector<MovingObstacle> waiting;
    for (const std::size_t robot : std::span(order_).subspan(order_index + 1)) {
      MovingObstacle& obstacle = waiting.emplace_back(make_stationary_obstacle(robot));
      const TimedPose start = obstacle.rows.front();
      obstacle.id = "robot " + obstacle.id;
      obstacle.stands_at_ends = false;
      obstacle.rows = {
          {earliest_start_time_, start.position, start.yaw},
          {start.time + tuning::fleet.start_reservation_time, start.position, start.yaw}};
    }
    return Traffic(std::move(waiting));
  }

  /// Returns `traffic` plus all robots except `robot`.
  [[nodiscard]] Traffic add_other_robots(const Traffic& traffic, std::size_t robot) const {
    const std::span all(robots_);
    return traffic.with(all.first(robot)).with(all.subspan(robot + 1));
  }

  Result plan_and_time(std::size_t robot, const Request& request) {
    Result result = planner_.plan(request);
    plan_ms_[robot] += result.plan_ms;
    return result;
  }

  /// A single robot may start in collision with an obstacle, but a robot of a fleet may not.
  void reject_if_colliding(Result& result, const Traffic& planned) const {
    Trajectory track = result.trajectory;
    track.insert(track.begin(), {earliest_start_time_, track.front().position, track.front().yaw});
    const std::vector<Meeting> collisions = closest_meetings(map_, track, planned, 0);
    if (collisions.empty()) return;
    Result failure{.status = Status::gave_up,
                   .planner = result.planner,
                   .message = {},
                   .path = {},
                   .start_escape = {},
                   .goal_moved = {},
                   .trace = {},
                   .limits = result.limits};
    failure.notice = {
        "the robot cannot avoid " + meeting_text(collisions.front(), planned, map_.shape().dims()),
        {},
        collisions.front().obstacle_position};
    result = std::move(failure);
  }

  /// Plans `robot` among `planned` and `unplanned` robots, and stores a found plan in `robots_`.
  Result plan_among(std::size_t robot, const Traffic& planned, const Traffic& unplanned) {
    Request request = requests_[robot];
    request.moving = request.moving.with(planned).with(unplanned);
    Result result = plan_and_time(robot, request);
    if (result.found()) reject_if_colliding(result, planned);
    if (result.found())
      robots_[robot] =
          Traffic({as_moving_obstacle(map_, result.trajectory, std::to_string(robot))});
    return result;
  }

  /// All other robots avoid a failed robot's start, so it can be planned last. The robots that
  /// blocked it may have failed since.
  void retry_failed_robot(std::size_t robot) {
    if (Result result = plan_among(robot, add_other_robots({}, robot), {}); result.found())
      results_[robot] = std::move(result);
  }

  /// Plans in the order `order_`. Returns the index in it of the first robot that fails.
  std::optional<std::size_t> plan_until_failure() {
    Traffic planned = failed_robots_;
    for (std::size_t order_index = 0; order_index < order_.size(); ++order_index) {
      const std::size_t robot = order_[order_index];
      results_[robot] = plan_among(robot, planned, get_unplanned_traffic(order_index));
      if (!results_[robot].found()) return order_index;
      planned = planned.with(robots_[robot]);
    }
    return std::nullopt;
  }

  Planner& planner_;
  const Map& map_;
  std::span<const Request> requests_;
  std::vector<Result> results_;
  /// Each robot as an obstacle, by its latest plan.
  std::vector<Traffic> robots_;
  std::vector<double> plan_ms_;
  /// The robots that are still being planned, by priority, and those that have failed.
  std::vector<std::size_t> order_;
  Traffic failed_robots_;
  double earliest_start_time_ = infinity;
};

}  // namespace

std::vector<Result> plan_fleet(Planner& planner, std::span<const Request> requests) {
  if (requests.size() > limits::max_fleet_robots)
    throw Error("the fleet has " + std::to_string(requests.size()) + " robots, but the limit is " +
                std::to_string(limits::max_fleet_robots));
  if (!planner.info().whole_body)
    throw Error(planner.info().name + " does not support fleets; use the " +
                std::string(robot_planner) + " planner for that");
  for (const Request& request : requests) {
    request.validate();
    if (!request.limits.over(planner.map().options().limits).max_speed)
      throw Error("a fleet needs a maximum speed, but max_speed is not set");
  }
  return FleetPlanner(planner, requests).plan();
}

}  // namespace clearway
