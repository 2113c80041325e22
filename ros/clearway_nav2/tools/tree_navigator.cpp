#include "tree_navigator.hpp"

namespace clearway_nav2 {

using namespace std::chrono_literals;

TreeNavigator::TreeNavigator(RosSession& session, Simulation& simulation)
    : session_(session),
      simulation_(simulation),
      navigate_client_(rclcpp_action::create_client<Navigate>(session.node(), "navigate_to_pose")) {
  session.activate_server(RosSession::behavior_server);
  session.activate_server(RosSession::bt_navigator);
  if (!session.spin_until([this] { return navigate_client_->action_server_is_ready(); }))
    session.fail("the navigate_to_pose action server is not available");
}

RunRecord TreeNavigator::drive(const NavigationGoal& navigation_goal, std::uint64_t seed) {
  simulation_.reset(navigation_goal.start, seed, navigation_goal.start_time);
  Navigate::Goal goal;
  goal.pose = make_map_pose(navigation_goal.goal);
  const auto handle = session_.await(navigate_client_->async_send_goal(goal), "bt_navigator");
  if (!handle) session_.fail("bt_navigator rejected the goal");
  const auto result_future = navigate_client_->async_get_result(handle);
  const auto has_ended = [&] { return result_future.wait_for(0s) == std::future_status::ready; };

  RunRecord record;
  record.track = {navigation_goal.start};
  clearway::Twist command;
  while (!has_ended()) {
    // While the tree plans or recovers, no controller waits for the step, but time must advance.
    const auto deadline =
        std::chrono::steady_clock::now() + std::chrono::duration<double>(simulation_.period());
    session_.spin_until(
        [&] { return simulation_.command() || std::chrono::steady_clock::now() > deadline; });
    command = simulation_.last_command().value_or(command);
    simulation_.step(command);
    record.track.push_back(simulation_.robot().pose);
    if (record.duration <= compute_time_limit(navigation_goal) &&
        simulation_.seconds() > compute_time_limit(navigation_goal))
      navigate_client_->async_cancel_goal(handle);
    record.duration = simulation_.seconds();
  }
  record.arrived = result_future.get().code == rclcpp_action::ResultCode::SUCCEEDED &&
                   is_at_goal(simulation_.get_estimated_pose(), navigation_goal.goal);
  return record;
}

}  // namespace clearway_nav2
