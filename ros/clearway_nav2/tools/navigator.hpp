#pragma once

#include <std_msgs/msg/float64.hpp>

#include <nav2_msgs/action/follow_path.hpp>
#include <nav2_msgs/srv/is_path_valid.hpp>

#include "run_record.hpp"
#include "simulation.hpp"

namespace clearway_nav2 {

/// The parameters of a behaviour tree, in seconds, metres and radians.
struct TreeOptions {
  double replan_rate;
  int max_recoveries;
  double spin_angle;
  double wait_seconds;
  double back_distance;
  double back_speed;
  /// The remaining length below which a valid path is not replanned.
  double min_replan_length;
};

/// Emulates Nav2's default behaviour tree: replans at a fixed rate, retries a failure once on a
/// cleared costmap, and then cycles through the recoveries clear, spin, wait and back up. It aborts
/// on the same failures as the installed distribution's tree.
class Navigator {
 public:
  /// `ground_truth` includes the robot's body, for collision checks during recoveries.
  Navigator(RosSession& session, Simulation& simulation, clearway::Map ground_truth,
            const TreeOptions& tree);

  /// `seed` seeds the pose noise.
  RunRecord drive(const NavigationGoal& navigation_goal, std::uint64_t seed);

 private:
  using FollowPath = nav2_msgs::action::FollowPath;
  using GoalHandle = rclcpp_action::ClientGoalHandle<FollowPath>;

  /// Returns whether the controller reached the end of a path.
  bool navigate();
  std::optional<nav_msgs::msg::Path> plan();
  bool needs_replan(nav_msgs::msg::Path path);
  void send_path(const nav_msgs::msg::Path& path);
  /// Returns the controller's next command, or nullopt once its action has ended.
  std::optional<clearway::Twist> wait_for_command();
  void cancel();
  /// Runs recoveries in round-robin order until one succeeds.
  void recover();
  bool try_recovery(int recovery_index);
  /// Returns false if it stops early to avoid a collision.
  bool move(const clearway::Twist& velocity, double seconds);
  void step(const clearway::Twist& command);

  RosSession& session_;
  Simulation& simulation_;
  clearway::Map ground_truth_;
  TreeOptions tree_;
  rclcpp_action::Client<FollowPath>::SharedPtr follow_path_client_;
  rclcpp::Client<nav2_msgs::srv::IsPathValid>::SharedPtr validation_client_;
  std::shared_future<GoalHandle::WrappedResult> result_future_;
  rclcpp::Subscription<std_msgs::msg::Float64>::SharedPtr time_left_;
  std::optional<double> last_time_left_;
  clearway::Pose2 goal_;
  double time_limit_ = 0;
  /// Refers to the last failure.
  bool would_recovery_help_ = true;
  int next_recovery_ = 0;
  RunRecord record_;
};

}  // namespace clearway_nav2
