#pragma once

#if __has_include(<tf2_ros/static_transform_broadcaster.hpp>)
#include <tf2_ros/static_transform_broadcaster.hpp>
#else
#include <tf2_ros/static_transform_broadcaster.h>
#endif

#include "ros_session.hpp"

namespace clearway_nav2 {

/// A real planner_server for a stationary robot.
class ServerHarness {
 public:
  /// x, y and yaw.
  using Pose = std::array<double, 3>;
  struct PlanResponse {
    /// Empty when the server aborted.
    std::vector<Pose> poses;
    /// Each pose's stamp, in seconds after the path's.
    std::vector<double> times;
    /// As measured by the server.
    double planning_ms = 0;
    /// Whether Nav2's default behaviour tree would recover from this failure.
    bool stock_tree_recovers = false;
  };
  /// Returns the YAML of a static layer and an inflation layer.
  static std::vector<std::string> make_inflation_layers(double radius = 0.55, double scaling = 3);
  struct Costmap {
    double robot_radius;
    /// Its layers and filters in YAML, one "key: value" per item.
    std::vector<std::string> layers = make_inflation_layers();
  };

  /// `planner` is the YAML of each plugin in `names`, one "key: value" per item; GridBased plans.
  /// Returns once the server is active.
  ServerHarness(const std::vector<std::string>& planner, const nav_msgs::msg::OccupancyGrid& map,
                const Costmap& costmap, const std::vector<std::string>& names = {"GridBased"});

  /// Returns once the costmap has been updated from `map`.
  void set_map(nav_msgs::msg::OccupancyGrid map);
  /// Returns nullopt if the server rejects or ignores the goal, as it does while inactive.
  std::optional<PlanResponse> plan(const Pose& start, const Pose& goal);
  /// Returns the reason for a rejection, or nullopt.
  std::optional<std::string> set_parameter(const rclcpp::Parameter& parameter);
  /// Sets all parameters or none. Returns the reason for a rejection, or nullopt.
  std::optional<std::string> set_parameters_atomically(
      const std::vector<rclcpp::Parameter>& parameters);
  /// Sends `parameter` repeatedly while other methods wait, until the returned handle is destroyed.
  /// Counts the server's responses in `response_count`.
  [[nodiscard]] std::shared_ptr<void> set_parameter_repeatedly(const rclcpp::Parameter& parameter,
                                                               int& response_count);
  /// `transition` is a lifecycle_msgs Transition id.
  void change_state(std::uint8_t transition) {
    session_.change_state(RosSession::planner_server, transition);
  }
  /// `corners` is "[[x, y], ...]". Returns once the costmap has been updated.
  void set_footprint(const std::string& corners);
  /// Affects only the costmap's filters, since plan() takes an explicit start.
  void set_robot_position(double x, double y);
  /// Returns once the server has published a costmap for which `is_ready` is true.
  void wait_for_costmap(const std::function<bool(const nav_msgs::msg::OccupancyGrid&)>& is_ready);
  [[nodiscard]] rclcpp::Node& node() const { return *session_.node(); }
  /// The server's standard output and standard error.
  [[nodiscard]] std::string log() const { return session_.log(); }

 private:
  void wait_for_map();

  RosSession session_;
  tf2_ros::StaticTransformBroadcaster transforms_;
  nav_msgs::msg::OccupancyGrid map_;
};

}  // namespace clearway_nav2
