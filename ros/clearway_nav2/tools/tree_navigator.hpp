#pragma once

#include <nav2_msgs/action/navigate_to_pose.hpp>

#include "run_record.hpp"
#include "simulation.hpp"

namespace clearway_nav2 {

/// Sends goals to the real bt_navigator. Its tree uses the wall clock, so real_time_factor must be
/// 1. Its records have no abort poses or planning times.
class TreeNavigator {
 public:
  /// Activates the session's behavior_server and bt_navigator.
  TreeNavigator(RosSession& session, Simulation& simulation);

  /// `seed` seeds the pose noise.
  RunRecord drive(const NavigationGoal& navigation_goal, std::uint64_t seed);

 private:
  using Navigate = nav2_msgs::action::NavigateToPose;

  RosSession& session_;
  Simulation& simulation_;
  rclcpp_action::Client<Navigate>::SharedPtr navigate_client_;
};

}  // namespace clearway_nav2
