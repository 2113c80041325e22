#include "control/navigation/replanner.hpp"

#include "clearway/base/error.hpp"
#include "control/navigation/tuning.hpp"

namespace clearway::control {

void check_planner(const Planner& planner) {
  if (!planner.info().whole_body)
    throw Error("planner is " + planner.info().name + ", but driving requires " +
                std::string(robot_planner));
}

Request halve_tolerances(Request request, const MapOptions& map_options) {
  request.goal_tolerance = request.goal_tolerance.value_or(map_options.goal_tolerance) / 2;
  request.goal_yaw_tolerance =
      request.goal_yaw_tolerance.value_or(map_options.goal_yaw_tolerance) / 2;
  return request;
}

Replanner::Replanner(Request request, const ControlSettings& settings, double sensing_range)
    : request_(std::move(request)),
      settings_(settings),
      stationary_obstacles_(settings.scale, sensing_range) {
  request_.moving = {};
  request_.stages = false;
}

/// Whether the robot has reached the via point, or the obstacles that occupy it.
bool Replanner::has_passed_via(const Point& via, const Point& position) const {
  constexpr auto& config = tuning::replanner;
  const double via_distance = distance(via, position);
  return via_distance < config.via_distance * settings_.scale ||
         (via_distance < config.max_via_distance * settings_.scale &&
          stationary_obstacles_.get_distance(via) <
              settings_.bounding_radius + config.via_distance * settings_.scale &&
          stationary_obstacles_.get_distance(position) <
              settings_.bounding_radius + config.occupied_via_gap * settings_.scale);
}

void Replanner::observe(std::span<const TrackedObstacle> tracks, const Point& position,
                        double time) {
  if (!progress_time_) progress_time_ = time;
  stationary_obstacles_.update(tracks, position, time);
  if (!request_.via.empty() && has_passed_via(request_.via.front(), position))
    request_.via.erase(request_.via.begin());
}

void Replanner::set_start(const Pose& pose, const Map& map, double time) {
  constexpr auto& config = tuning::replanner;
  const RobotModel& robot = settings_.robot;
  request_.start = pose.position;
  const bool has_heading = robot.has_constrained_turning() || robot.has_reverse_gear();
  request_.start_yaw = has_heading ? std::optional(pose.yaw) : std::nullopt;
  request_.start_speed = 0;
  request_.always_escape = true;
  request_.with_suggestions = false;
  // Without a tolerance, a tracking error near the goal would cost a car a loop.
  if (robot.is_car()) {
    if (request_.goal_tolerance == 0)
      request_.goal_tolerance = config.car_tolerance * settings_.scale;
    if (request_.goal_yaw_tolerance == 0) request_.goal_yaw_tolerance = config.car_yaw_tolerance;
  }
  if (time - progress_time_.value_or(time) >= config.stall_time) {
    stationary_obstacles_.mark_as_blocking(map);
    progress_length_ = infinity;
  }
}

void Replanner::record_progress(double remaining_length, double time) {
  if (remaining_length >= progress_length_ - tuning::replanner.min_progress * settings_.scale)
    return;
  progress_length_ = remaining_length;
  progress_time_ = time;
}

Result Replanner::run_planner(Planner& planner, const Request& request) {
  Result result = planner.plan(request);
  if (result.status == Status::cancelled) throw Interrupted(false);
  ++plan_count_;
  plan_ms_ += result.plan_ms;
  return result;
}

Result Replanner::plan(Planner& planner, const Request& request) {
  Result result;
  if (const std::vector<CellChange> cells = stationary_obstacles_.get_blocking_cells(planner.map());
      !cells.empty()) {
    const ScopedMap scoped_map(
        planner,
        planner.map().updated(cells, Cancellation(Cancellation::never, request.cancelled)));
    result = run_planner(planner, request);
  }
  if (!result.found() || (result.goal_moved && result.path.back() != end_))
    result = run_planner(planner, request);
  if (result.found()) end_ = result.path.back();
  return result;
}

}  // namespace clearway::control
