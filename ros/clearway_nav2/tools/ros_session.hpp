#pragma once

#include <filesystem>
#include <lifecycle_msgs/srv/change_state.hpp>
#include <nav2_msgs/action/compute_path_to_pose.hpp>
#include <nav_msgs/msg/occupancy_grid.hpp>
#include <optional>
#include <rclcpp/rclcpp.hpp>
#include <rclcpp_action/rclcpp_action.hpp>

namespace clearway_nav2 {

/// Returns the installation prefix of the ROS package `package`.
std::filesystem::path find_package_prefix(const std::string& package);

geometry_msgs::msg::PoseStamped make_map_pose(double x, double y, double yaw);

/// Runs Nav2 servers as child processes, on loopback and in a separate ROS domain, with a client
/// node. Its methods throw std::runtime_error if a server does not respond.
class RosSession {
 public:
  using PlanAction = nav2_msgs::action::ComputePathToPose;
  struct Server {
    const char* package;
    /// The name of both the executable and its node.
    const char* name;
  };
  static constexpr Server planner_server{"nav2_planner", "planner_server"};
  static constexpr Server controller_server{"nav2_controller", "controller_server"};
  static constexpr Server behavior_server{"nav2_behaviors", "behavior_server"};
  static constexpr Server bt_navigator{"nav2_bt_navigator", "bt_navigator"};

  /// `parameters` is the content of a parameter file for all `servers`.
  RosSession(const std::vector<Server>& servers, const std::string& parameters);
  RosSession(const RosSession&) = delete;
  RosSession& operator=(const RosSession&) = delete;
  ~RosSession();

  [[nodiscard]] const rclcpp::Node::SharedPtr& node() const { return node_; }
  /// Processes messages until `is_done` returns true. Returns false after `timeout`.
  bool spin_until(const std::function<bool()>& is_done,
                  std::chrono::seconds timeout = std::chrono::seconds(60));
  template <typename Future>
  bool wait_for_future(const Future& future,
                       std::chrono::seconds timeout = std::chrono::seconds(60)) {
    return spin_until(
        [&] { return future.wait_for(std::chrono::seconds(0)) == std::future_status::ready; },
        timeout);
  }
  template <typename Future>
  auto await(Future&& future, const std::string& description) {
    if (!wait_for_future(future)) fail(description + " did not respond");
    return future.get();
  }
  /// Throws with `description` and the tail of the servers' log.
  [[noreturn]] void fail(const std::string& description) const;

  void publish_map(nav_msgs::msg::OccupancyGrid map);
  /// `transition` is a lifecycle_msgs Transition id.
  void change_state(const Server& server, std::uint8_t transition);
  void activate_server(const Server& server);
  rclcpp::AsyncParametersClient& get_parameter_client(const std::string& node);
  /// Sets the parameters atomically. Returns the reason for a rejection, or nullopt.
  std::optional<std::string> set_parameters(const std::string& node,
                                            const std::vector<rclcpp::Parameter>& parameters);
  /// Requests a path from the plugin GridBased. Returns nullopt if the server rejects or ignores
  /// the goal, as it does while inactive, and an empty path with an error code if it aborts.
  std::optional<PlanAction::Result> plan(const geometry_msgs::msg::PoseStamped& start,
                                         const geometry_msgs::msg::PoseStamped& goal);
  /// The servers' standard output and standard error.
  [[nodiscard]] std::string log() const;

 private:
  void start_server(const Server& server);
  void stop_servers();

  std::filesystem::path directory_;
  std::vector<int> processes_;
  rclcpp::Node::SharedPtr node_;
  std::unique_ptr<rclcpp::executors::SingleThreadedExecutor> executor_;
  rclcpp::Publisher<nav_msgs::msg::OccupancyGrid>::SharedPtr map_publisher_;
  rclcpp_action::Client<PlanAction>::SharedPtr plan_client_;
  // Clients live for the entire session: with rclcpp 28.1, a node that has destroyed one may
  // receive no more responses on its action clients.
  std::map<std::string, rclcpp::AsyncParametersClient> parameter_clients_;
  std::map<std::string, rclcpp::Client<lifecycle_msgs::srv::ChangeState>::SharedPtr>
      lifecycle_clients_;
  std::chrono::steady_clock::time_point last_plan_time_;
};

}  // namespace clearway_nav2
