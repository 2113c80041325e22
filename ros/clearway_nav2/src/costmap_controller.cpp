#include "clearway_nav2/costmap_controller.hpp"

#include "clearway_nav2/keepout_zones.hpp"
#include "clearway_nav2/planner_grid.hpp"

namespace clearway_nav2 {
namespace {

/// In metres: the default of ControllerOptions::max_deviation.
constexpr double default_max_deviation = 3;
/// In metres. A rolling costmap lags behind the robot, and the robot may overshoot max_deviation.
constexpr double costmap_edge_margin = 0.3;
/// In metres: the tolerance of Nav2's stock goal checker.
constexpr double stock_goal_tolerance = 0.25;
/// A stateful goal checker lets the robot drift beyond its tolerance during the final turn.
constexpr double goal_tolerance_factor = 2;

}  // namespace

void CostmapController::configure(const ControllerConfig& config) {
  config.validate();
  config_ = config;
  options_ = config.make_controller_options();
  interpretation_ = {.steering = get_steering(config.make_configuration())};
}

void CostmapController::set_goal_tolerances(double distance, double yaw) {
  const auto to_optional = [](double value) {
    return value >= 0 && std::isfinite(value) ? std::optional(value) : std::nullopt;
  };
  options_.goal_tolerance = to_optional(distance);
  options_.goal_yaw_tolerance = to_optional(yaw);
}

void CostmapController::set_speed_limit(double limit, bool is_percentage) {
  speed_limit_ = limit;
  is_percentage_ = is_percentage;
}

void CostmapController::set_path(std::vector<clearway::Pose> poses) {
  is_path_repeated_ = poses == path_;
  path_ = std::move(poses);
  apply_path();
}

void CostmapController::apply_path() {
  using clearway::Gear;
  std::vector<clearway::Pose> poses = path_;
  if (poses.empty()) return controller_.set_path(clearway::Path{});
  const bool has_headings = std::any_of(poses.begin(), poses.end() - 1,
                                        [](const clearway::Pose& pose) { return pose.yaw != 0; });
  if (!has_headings) return controller_.set_path(clearway::positions(poses), poses.back().yaw);
  poses.front().set_gear(Gear::forward);
  for (std::size_t i = 1; i < poses.size(); ++i) {
    // The gear follows from the yaw before the step, since the last pose's yaw may be arbitrary.
    const clearway::Point step = clearway::offset(poses[i - 1].position, poses[i].position);
    const double yaw = poses[i - 1].yaw;
    poses[i].set_gear(step[0] * std::cos(yaw) + step[1] * std::sin(yaw) < 0 ? Gear::reverse
                                                                            : Gear::forward);
  }
  controller_.set_path(poses);
}

void CostmapController::reset() {
  controller_.reset();
  path_.clear();
  failing_since_.reset();
}

void CostmapController::apply_options() {
  clearway::ControllerOptions options = options_;
  if (server_.requires_path_in_costmap) {
    const double half_side = std::min(tracker_.shape().size(0), tracker_.shape().size(1)) *
                             tracker_.frame().resolution() / 2;
    options.max_deviation = std::min(options.max_deviation.value_or(default_max_deviation),
                                     std::max(half_side - costmap_edge_margin, 0.0));
  }
  if (options != controller_.options()) controller_.set_options(options);
}

bool CostmapController::is_near_goal(const clearway::Point& position,
                                     const clearway::Pose& path_frame) const {
  if (path_.empty()) return false;
  const clearway::Vec2 in_path_frame =
      clearway::Pose2::create(path_frame).inverse_transform(clearway::Vec2::from_point(position));
  return clearway::distance(in_path_frame.to_point(), path_.back().position) <=
         goal_tolerance_factor * options_.goal_tolerance.value_or(stock_goal_tolerance);
}

void CostmapController::observe(const CostmapView& costmap) {
  tracker_.observe(costmap);
  keepout_zones_ = find_keepout_zones(costmap);
}

clearway::Map CostmapController::make_map(const clearway::Point& position,
                                          const clearway::Pose& path_frame) {
  const clearway::Map& tracked = tracker_.update_map(interpretation_, {});
  clearway::Map map = overlay_.apply(
      keepout_zones_ ? with_keepout_zones(tracked, *keepout_zones_, {}) : tracked, rules_, {});
  // Resampling drops a filter's cells, so it needs their mask.
  const bool lacks_mask = keepout_zones_ && rules_.masks.empty();
  if (!rules_.planner_grid || lacks_mask || !passes_near_keepout(map, path_, path_frame))
    return map;
  const std::optional<clearway::Map> resampled =
      resample_obstacles(map, *rules_.planner_grid, rules_.costmap_pose);
  if (!resampled || !resampled->grid().covers({position})) return map;
  return resampled_overlay_.apply(*resampled, rules_, {});
}

CostmapController::UpdateResult CostmapController::update(
    const clearway::RobotState& state, const clearway::Observations& observations) {
  using clearway::ControlStatus;
  const double now = observations.now.value_or(state.time);
  // Humble does not signal the end of a task, so a gap of over `timeout` marks a new one.
  const bool is_new_task = std::abs(now - std::exchange(last_update_, now)) > config_.timeout;
  // The library continues a path that it is given again, but a new task must restart it.
  if (std::exchange(is_path_repeated_, false) && !server_.resets_controller &&
      (is_new_task || was_near_goal_)) {
    controller_.set_path(clearway::Path{});
    apply_path();
  }
  was_near_goal_ = is_near_goal(state.position, observations.path_frame);

  const double limit =
      is_percentage_ ? speed_limit_ / 100 * options_.limits.max_speed.value_or(0) : speed_limit_;
  controller_.set_speed_limit(limit > 0 ? std::optional(limit) : std::nullopt);
  const clearway::Map map = make_map(state.position, observations.path_frame);
  apply_options();
  UpdateResult result{controller_.update(state, map, observations)};

  const ControlStatus status = result.control.status;
  const bool is_failing = status >= ControlStatus::blocked && !is_yielding(status);
  if (!is_failing || is_new_task) failing_since_.reset();
  if (is_failing && !failing_since_) failing_since_ = now;
  result.has_failed = failing_since_ && now - *failing_since_ >= config_.failure_timeout;
  return result;
}

}  // namespace clearway_nav2
