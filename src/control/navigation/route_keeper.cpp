#include "control/navigation/route_keeper.hpp"

#include "clearway/base/text.hpp"
#include "collision/collision_checker.hpp"
#include "control/navigation/tuning.hpp"

namespace clearway::control {

RouteKeeper::RouteKeeper(const Request& request, const ControlSettings& settings, Planner& planner,
                         OccupancyMapper& mapper)
    : replanner_(request, settings, tuning::route_keeper.sensing_range * settings.scale),
      scale_(settings.scale),
      planner_(planner),
      mapper_(mapper) {
  const Map prior(
      mapper.crop_grid(mapper.cover({&request.goal, 1}, settings.bounding_radius + scale_),
                       infinity),
      mapper.options());
  const Pose goal = prior.grid().pose_to_cells({request.goal, request.goal_yaw.value_or(0)});
  is_goal_free_in_prior_ =
      prior.shape().covers(goal.position) && CollisionChecker(prior).fits(goal.position, goal.yaw);
}

std::size_t RouteKeeper::count_poses(double length) const {
  const std::span<const Pose> poses = route();
  std::size_t count = std::min<std::size_t>(poses.size(), 1);
  for (; count < poses.size() && length > 0; ++count)
    length -= distance(poses[count - 1].position, poses[count].position);
  return count;
}

std::span<const Pose> RouteKeeper::get_path() const {
  return route().first(count_poses(tuning::route_keeper.path_length * scale_));
}

void RouteKeeper::update_progress(const Point& position) {
  std::span<const Pose> poses =
      route().first(count_poses(tuning::route_keeper.progress_range * scale_));
  if (poses.empty()) return;
  // The legs on both sides of a cusp overlap, so the search ends at the first one ahead.
  const auto has_moved = [](const Pose& pose) { return pose.direction != 0; };
  if (const auto first = std::find_if(poses.begin() + 1, poses.end(), has_moved);
      first != poses.end())
    poses = {poses.begin(), std::find_if(first, poses.end(), [&](const Pose& pose) {
               return pose.direction == -first->direction;
             })};
  progress_ += std::ranges::min_element(
                   poses, {}, [&](const Pose& pose) { return distance(pose.position, position); }) -
               poses.begin();
}

bool RouteKeeper::is_route_blocked(const Map& window) const {
  const CollisionChecker checker(window);
  const std::size_t end = progress_ + count_poses(tuning::route_keeper.section_length * scale_);
  const double margin = window.robot().bounding_radius() + 1;
  for (std::size_t i = std::max(progress_, escape_end_); i < end; ++i) {
    const Pose pose = window.grid().pose_to_cells(route_[i]);
    if (checker.get_min_gap(pose.position) > 0) continue;
    if (!window.shape().covers(moved(pose.position, {1, 1, 0}, margin)) ||
        !window.shape().covers(moved(pose.position, {1, 1, 0}, -margin)))
      break;
    if (!checker.fits(pose.position, pose.yaw)) return true;
  }
  return false;
}

bool RouteKeeper::is_plan_due(const Pose& pose, double time, const Map& window,
                              ControlStatus status) const {
  constexpr auto& config = tuning::route_keeper;
  // The clock may have jumped back.
  const double elapsed = std::abs(time - plan_time_);
  if (elapsed < config.urgent_period || (status == ControlStatus::arrived && failure_.empty()))
    return false;
  const bool has_map_changed = mapper_.revision() != plan_revision_ || min_return_time_ > -infinity;
  if (route_.empty() || failing_since_) return elapsed >= config.plan_period;
  if (status == ControlStatus::blocked || status == ControlStatus::missed_goal ||
      (has_map_changed && is_route_blocked(window)))
    return true;
  return elapsed >= config.plan_period &&
         (has_map_changed || status != ControlStatus::following ||
          distance(pose.position, route().front().position) > config.max_offset * scale_ ||
          static_cast<double>(progress_) * window.resolution() > config.path_length * scale_ / 2);
}

Request RouteKeeper::make_request(std::size_t pose_count) const {
  Request request = replanner_.request();
  request.previous_poses.assign(route().begin(),
                                route().begin() + static_cast<std::ptrdiff_t>(pose_count));
  request.previous = positions(request.previous_poses);
  // Whatever the scans show on the goal may have left when the robot is near.
  if (!route_.empty() || is_goal_free_in_prior_)
    request.tolerance = std::max(request.tolerance, tuning::route_keeper.waiting_distance * scale_);
  return request;
}

Result RouteKeeper::plan_in(const Box& box, const Request& request) {
  const auto plan_for = [&](const MapOptions& options) {
    planner_.set_map(Map(mapper_.crop_grid(box, min_return_time_), options));
    return replanner_.plan(planner_, request);
  };
  if (prefers_forward_) {
    MapOptions options = mapper_.options();
    options.vehicle.reverses = options.vehicle.holonomic = false;
    if (Result result = plan_for(options); result.found()) return result;
  }
  if (box != mapper_.grid().shape().box() || min_return_time_ > -infinity)
    return plan_for(mapper_.options());
  planner_.set_map(mapper_.get_map());
  return replanner_.plan(planner_, request);
}

void RouteKeeper::splice(const Result& result, std::size_t pose_count) {
  const Request& request = replanner_.request();
  if (pose_count == route().size()) {
    failure_ = result.goal_moved && result.goal_moved->distance > request.tolerance
                   ? "the goal " + short_text(request.goal, 2) + " is occupied"
                   : "";
  }
  route_.erase(route_.begin(),
               route_.begin() + static_cast<std::ptrdiff_t>(progress_ + pose_count));
  route_.insert(route_.begin(), result.poses.begin(), result.poses.end());
  if (!failure_.empty()) {
    // What occupies the goal may be legs, below a wider body.
    const auto is_near_goal = [&](const Pose& pose) {
      return distance(pose.position, request.goal) <
             tuning::route_keeper.min_waiting_distance * scale_;
    };
    route_.erase(std::find_if(route_.begin() + 1, route_.end(), is_near_goal), route_.end());
  }
  progress_ = 0;
  escape_end_ = result.escape_poses;
  failing_since_.reset();
}

bool RouteKeeper::replan_section() {
  constexpr auto& config = tuning::route_keeper;
  if (route_.empty() || !replanner_.request().via.empty()) return false;
  const bool reaches_goal = count_poses(config.max_section_length * scale_) == route().size();
  const std::size_t pose_count =
      reaches_goal ? route().size() : count_poses(config.section_length * scale_);
  Request request = make_request(pose_count);
  if (!reaches_goal) {
    const Pose& end = request.previous_poses.back();
    request.goal = end.position;
    request.goal_yaw = request.start_yaw ? std::optional(end.yaw) : std::nullopt;
    request.goal_tolerance = request.goal_yaw_tolerance = request.tolerance = 0;
  }
  Path covered = request.previous;
  covered.insert(covered.end(), {request.start, request.goal});
  const RobotModel& robot = planner_.map().world_robot();
  const Result result =
      plan_in(mapper_.cover(covered, config.section_margin * scale_ + robot.bounding_radius() +
                                         robot.turning_radius),
              request);
  if (!result.found() ||
      length(result.path) > length(request.previous) + config.max_section_growth * scale_)
    return false;
  splice(result, pose_count);
  return true;
}

void RouteKeeper::replan_route(double time) {
  constexpr auto& config = tuning::route_keeper;
  const Request request = make_request(route().size());
  Result result = plan_in(mapper_.grid().shape().box(), request);
  if (!result.found()) {
    failing_since_ = failing_since_.value_or(time);
    if (!route_.empty() && time - *failing_since_ < config.failure_time) return;
    // A door may have opened since it was last seen, so only what has been observed since the goal
    // was set can show that it is unreachable.
    if (min_return_time_ == -infinity) {
      min_return_time_ = first_time_.value_or(time) - config.plan_period;
      result = plan_in(mapper_.grid().shape().box(), request);
    }
  }
  if (result.found()) return splice(result, route().size());
  route_.clear();
  progress_ = 0;
  failure_ = result.message;
}

bool RouteKeeper::update(const Pose& pose, double time, const Map& window, ControlStatus status) {
  first_time_ = std::min(first_time_.value_or(time), time);
  update_progress(pose.position);
  if (!is_plan_due(pose, time, window, status)) return false;
  const RobotModel& robot = window.world_robot();
  if (status == ControlStatus::blocked && robot.may_reverse() && !robot.is_car())
    prefers_forward_ = true;
  // A route from the middle of a sidestep would begin with a turn, for which the robot slows.
  const bool is_evading = status == ControlStatus::avoiding || status == ControlStatus::waiting ||
                          status == ControlStatus::no_safe_trajectory;
  replanner_.set_start(is_evading && !route_.empty() && !failing_since_ ? route().front() : pose,
                       window, time);
  if (!replan_section()) replan_route(time);
  plan_time_ = time;
  plan_revision_ = mapper_.revision();
  replanner_.record_progress(length(positions(route())), time);
  return !failing_since_ || route_.empty();
}

}  // namespace clearway::control
