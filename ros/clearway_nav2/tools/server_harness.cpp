#include "server_harness.hpp"

#include <format>
#include <thread>
#include <utility>

#include "recovery_rules.hpp"

namespace clearway_nav2 {
namespace {

using namespace std::chrono_literals;
using nav_msgs::msg::OccupancyGrid;

std::string make_parameter_yaml(const std::vector<std::string>& planner,
                                const ServerHarness::Costmap& costmap,
                                const std::vector<std::string>& names) {
  std::string yaml =
      "planner_server:\n  ros__parameters:\n    bond_heartbeat_period: 0.0\n    planner_plugins:\n";
  for (const std::string& name : names) yaml += std::format("      - {}\n", name);
  for (const std::string& name : names) {
    yaml += std::format("    {}:\n", name);
    for (const std::string& line : planner) yaml += std::format("      {}\n", line);
  }
  yaml += std::format(
      "global_costmap:\n  global_costmap:\n    ros__parameters:\n"
      "      update_frequency: 1.0\n      publish_frequency: 1.0\n"
      "      always_send_full_costmap: true\n      track_unknown_space: true\n"
      "      trinary_costmap: false\n      robot_radius: {:f}\n",
      costmap.robot_radius);
  for (const std::string& line : costmap.layers) yaml += std::format("      {}\n", line);
  return yaml;
}

}  // namespace

std::vector<std::string> ServerHarness::make_inflation_layers(double radius, double scaling) {
  return {"plugins: [static_layer, inflation_layer]",
          "static_layer: {plugin: 'nav2_costmap_2d::StaticLayer'}",
          "inflation_layer: {plugin: 'nav2_costmap_2d::InflationLayer'}",
          std::format("inflation_layer.inflation_radius: {:f}", radius),
          std::format("inflation_layer.cost_scaling_factor: {:f}", scaling)};
}

ServerHarness::ServerHarness(const std::vector<std::string>& planner, const OccupancyGrid& map,
                             const Costmap& costmap, const std::vector<std::string>& names)
    : session_({RosSession::planner_server}, make_parameter_yaml(planner, costmap, names)),
      transforms_(*session_.node()),
      map_(map) {
  set_robot_position(map.info.origin.position.x + map.info.resolution,
                     map.info.origin.position.y + map.info.resolution);
  session_.publish_map(map_);
  session_.activate_server(RosSession::planner_server);
  wait_for_map();
}

void ServerHarness::set_robot_position(double x, double y) {
  geometry_msgs::msg::TransformStamped robot;
  robot.header.frame_id = "map";
  robot.child_frame_id = "base_link";
  robot.transform.translation.x = x;
  robot.transform.translation.y = y;
  transforms_.sendTransform(robot);
}

void ServerHarness::wait_for_costmap(const std::function<bool(const OccupancyGrid&)>& is_ready) {
  bool done = false;
  const auto subscription = session_.node()->create_subscription<OccupancyGrid>(
      "global_costmap/costmap", rclcpp::QoS(1).transient_local(),
      [&](const OccupancyGrid& costmap) { done = done || is_ready(costmap); });
  if (!session_.spin_until([&] { return done; }))
    session_.fail("timeout while waiting for the expected costmap");
}

void ServerHarness::wait_for_map() {
  // Both are in [0, 100], with -1 for unknown. Inflation adds up to 99, and scaling rounds.
  const auto matches_map_value = [](std::int8_t cost, std::int8_t value) {
    if (value < 0) return cost < 0 || cost == 99;
    return (cost == 100) == (value == 100) && cost >= std::max(value - 2, 0);
  };
  wait_for_costmap([&](const OccupancyGrid& costmap) {
    return std::equal(costmap.data.begin(), costmap.data.end(), map_.data.begin(), map_.data.end(),
                      matches_map_value);
  });
}

void ServerHarness::set_map(OccupancyGrid map) {
  map_ = std::move(map);
  session_.publish_map(map_);
  wait_for_map();
}

void ServerHarness::set_footprint(const std::string& corners) {
  if (const auto error =
          session_.set_parameters("global_costmap/global_costmap", {{"footprint", corners}})) {
    session_.fail("the costmap rejected the footprint: " + *error);
  }
  // The costmap is updated at 1 Hz.
  std::this_thread::sleep_for(1500ms);
}

std::optional<ServerHarness::PlanResponse> ServerHarness::plan(const Pose& start,
                                                               const Pose& goal) {
  const auto result = session_.plan(make_map_pose(start[0], start[1], start[2]),
                                    make_map_pose(goal[0], goal[1], goal[2]));
  if (!result) return std::nullopt;
  PlanResponse response;
  response.stock_tree_recovers = would_planner_recovery_help(*result);
  response.planning_ms = rclcpp::Duration(result->planning_time).seconds() * 1000;
  for (const auto& step : result->path.poses) {
    const auto& pose = step.pose;
    response.times.push_back(
        (rclcpp::Time(step.header.stamp) - rclcpp::Time(result->path.header.stamp)).seconds());
    response.poses.push_back(
        {pose.position.x, pose.position.y, 2 * std::atan2(pose.orientation.z, pose.orientation.w)});
  }
  return response;
}

std::optional<std::string> ServerHarness::set_parameter(const rclcpp::Parameter& parameter) {
  return set_parameters_atomically({parameter});
}

std::optional<std::string> ServerHarness::set_parameters_atomically(
    const std::vector<rclcpp::Parameter>& parameters) {
  return session_.set_parameters(RosSession::planner_server.name, parameters);
}

std::shared_ptr<void> ServerHarness::set_parameter_repeatedly(const rclcpp::Parameter& parameter,
                                                              int& response_count) {
  rclcpp::AsyncParametersClient* client = &session_.get_parameter_client("planner_server");
  // Many changes in one request take the server's locks back to back.
  const std::vector<rclcpp::Parameter> burst(50, parameter);
  const auto is_pending = std::make_shared<bool>(false);
  return session_.node()->create_wall_timer(1ms, [client, burst, is_pending, &response_count] {
    if (std::exchange(*is_pending, true)) return;
    client->set_parameters(burst, [is_pending, &response_count](const auto&) {
      *is_pending = false;
      ++response_count;
    });
  });
}

}  // namespace clearway_nav2
