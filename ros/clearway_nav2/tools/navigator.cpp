#include "navigator.hpp"

#include "clearway/metrics/body.hpp"
#include "recovery_rules.hpp"

namespace clearway_nav2 {
namespace {

using namespace std::chrono_literals;

// The defaults of Nav2's behavior_server.
constexpr double spin_speed = 1;
constexpr double spin_timeout_seconds = 10;

}  // namespace

Navigator::Navigator(RosSession& session, Simulation& simulation, clearway::Map ground_truth,
                     const TreeOptions& tree)
    : session_(session),
      simulation_(simulation),
      ground_truth_(std::move(ground_truth)),
      tree_(tree),
      follow_path_client_(rclcpp_action::create_client<FollowPath>(session.node(), "follow_path")),
      validation_client_(
          session.node()->create_client<nav2_msgs::srv::IsPathValid>("is_path_valid")),
      time_left_(session.node()->create_subscription<std_msgs::msg::Float64>(
          "/planner_server/GridBased/time_left", 1,
          [this](const std_msgs::msg::Float64& seconds) { last_time_left_ = seconds.data; })) {
  if (!session.spin_until([this] { return follow_path_client_->action_server_is_ready(); }))
    session.fail("the follow_path action server is not available");
}

RunRecord Navigator::drive(const NavigationGoal& navigation_goal, std::uint64_t seed) {
  simulation_.reset(navigation_goal.start, seed, navigation_goal.start_time);
  goal_ = navigation_goal.goal;
  time_limit_ = compute_time_limit(navigation_goal);
  record_ = {};
  record_.track = {navigation_goal.start};
  next_recovery_ = 0;
  bool has_ended = navigate();
  for (int attempt = 0; !has_ended && would_recovery_help_ && attempt < tree_.max_recoveries &&
                        simulation_.seconds() < time_limit_;
       ++attempt) {
    recover();
    has_ended = navigate();
  }
  record_.duration = simulation_.seconds();
  record_.arrived = has_ended && is_at_goal(simulation_.get_estimated_pose(), goal_);
  return record_;
}

bool Navigator::navigate() {
  std::optional<nav_msgs::msg::Path> path = plan();
  if (!path) return false;
  simulation_.expect_new_task();
  send_path(*path);
  double last_plan_time = simulation_.seconds();
  for (bool may_retry = true; path && simulation_.seconds() < time_limit_;) {
    if (const std::optional<clearway::Twist> command = wait_for_command()) {
      if (simulation_.seconds() >=
          last_plan_time + 1 / tree_.replan_rate - simulation_.period() / 2) {
        last_plan_time = simulation_.seconds();
        if (needs_replan(*path)) {
          path = plan();
          if (path) send_path(*path);
        }
      }
      step(*command);
      continue;
    }
    if (result_future_.get().code == rclcpp_action::ResultCode::SUCCEEDED) return true;
    record_.abort_poses.push_back(simulation_.robot().pose);
    step({});
    would_recovery_help_ = would_controller_recovery_help(*result_future_.get().result);
    if (!std::exchange(may_retry, false) || !would_recovery_help_) return false;
    simulation_.clear_local_costmap();
    // On Humble, a goal that arrives while the previous goal's thread exits is never executed.
    std::this_thread::sleep_for(50ms);
    simulation_.expect_new_task();
    send_path(*path);
  }
  cancel();
  return false;
}

std::optional<nav_msgs::msg::Path> Navigator::plan() {
  const clearway::Pose2 from = simulation_.get_estimated_pose();
  for (int attempt = 0; attempt < 2; ++attempt) {
    if (attempt > 0) simulation_.clear_global_costmap();
    last_time_left_.reset();
    auto result = session_.plan(make_map_pose(from), make_map_pose(goal_));
    if (!result) session_.fail("planner_server rejected the goal");
    if (result->path.poses.empty()) {
      ++record_.failed_plan_count;
      would_recovery_help_ = would_planner_recovery_help(*result);
      if (!would_recovery_help_) break;
      continue;
    }
    const auto& poses = result->path.poses;
    // Theta* also stamps its poses, but publishes no time estimate.
    if (time_left_->get_publisher_count() > 0 && poses.size() > 2 &&
        poses[1].header.stamp != result->path.header.stamp) {
      session_.spin_until([this] { return last_time_left_.has_value(); }, 1s);
      if (record_.planning_ms.empty()) record_.predicted_duration = last_time_left_;
    }
    record_.planning_ms.push_back(rclcpp::Duration(result->planning_time).seconds() * 1000);
    // The planner uses the wall clock to time itself. A zero stamp selects the latest transform.
    result->path.header.stamp = builtin_interfaces::msg::Time();
    for (auto& pose : result->path.poses) pose.header = result->path.header;
    return result->path;
  }
  return std::nullopt;
}

bool Navigator::needs_replan(nav_msgs::msg::Path path) {
  const auto get_position = [](const geometry_msgs::msg::PoseStamped& stamped) {
    return clearway::Vec2{stamped.pose.position.x, stamped.pose.position.y};
  };
  const clearway::Vec2 robot = simulation_.get_estimated_pose().position;
  auto& poses = path.poses;
  poses.erase(poses.begin(), std::ranges::min_element(poses, {}, [&](const auto& pose) {
                return (get_position(pose) - robot).norm();
              }));
  double length = 0;
  for (std::size_t i = 1; i < poses.size(); ++i)
    length += (get_position(poses[i]) - get_position(poses[i - 1])).norm();
  if (length >= tree_.min_replan_length) return true;
  if (!session_.spin_until([this] { return validation_client_->service_is_ready(); }))
    session_.fail("planner_server has no is_path_valid service");
  const auto request = std::make_shared<nav2_msgs::srv::IsPathValid::Request>();
  request->path = std::move(path);
  return !session_.await(validation_client_->async_send_request(request), "planner_server")
              ->is_valid;
}

void Navigator::send_path(const nav_msgs::msg::Path& path) {
  FollowPath::Goal goal;
  goal.path = path;
  const auto handle =
      session_.await(follow_path_client_->async_send_goal(goal), "controller_server");
  if (!handle) session_.fail("controller_server rejected the path");
  result_future_ = follow_path_client_->async_get_result(handle);
  // The server accepts a goal before it passes it to the controller's thread.
  std::this_thread::sleep_for(2ms);
}

std::optional<clearway::Twist> Navigator::wait_for_command() {
  const auto has_ended = [this] {
    return result_future_.wait_for(0s) == std::future_status::ready;
  };
  if (!session_.spin_until([&] { return has_ended() || simulation_.command(); }))
    session_.fail("controller_server published no command");
  return simulation_.command();
}

void Navigator::cancel() {
  session_.await(follow_path_client_->async_cancel_all_goals(), "controller_server");
  while (wait_for_command()) step({});
}

void Navigator::recover() {
  std::this_thread::sleep_for(50ms);
  while (!try_recovery(next_recovery_++ % 4)) {
  }
}

bool Navigator::try_recovery(int recovery_index) {
  switch (recovery_index) {
    case 0:
      simulation_.clear_local_costmap();
      simulation_.clear_global_costmap();
      return true;
    case 1:
      if (!simulation_.is_car()) return move({.turn = spin_speed}, tree_.spin_angle / spin_speed);
      // A car cannot spin, and is stationary until the behaviour times out.
      move({}, spin_timeout_seconds);
      return false;
    case 2:
      move({}, tree_.wait_seconds);
      return true;
    default:
      return move({.forward = -tree_.back_speed}, tree_.back_distance / tree_.back_speed);
  }
}

bool Navigator::move(const clearway::Twist& velocity, double seconds) {
  const auto get_clearance = [this](const clearway::Pose2& pose) {
    const std::array poses{pose.to_pose()};
    return clearway::check_body_at(ground_truth_, poses).clearance;
  };
  const double end = simulation_.seconds() + seconds;
  while (simulation_.seconds() < end) {
    const clearway::DriveState predicted =
        simulation_.plant().predict(velocity, 4 * simulation_.period());
    if (get_clearance(predicted.pose) < std::min(get_clearance(simulation_.robot().pose), 0.0))
      break;
    step(velocity);
  }
  const bool is_complete = simulation_.seconds() >= end;
  while (simulation_.robot().velocity != clearway::Twist{}) step({});
  return is_complete;
}

void Navigator::step(const clearway::Twist& command) {
  simulation_.step(command);
  record_.track.push_back(simulation_.robot().pose);
}

}  // namespace clearway_nav2
