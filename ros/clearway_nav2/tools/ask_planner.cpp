// Starts a planner_server with one plugin, and sends it the queries on standard input, each as
// "start_x start_y goal_x goal_y". Prints one JSON object per query. Called by compare_planners.
#include <format>
#include <iostream>
#include <nav2_map_server/map_io.hpp>
#include <utility>

#include "server_harness.hpp"

int main(int count, char** arguments) {
  if (count < 6) {
    std::cerr << "usage: ask_planner MAP.yaml ROBOT_RADIUS INFLATION_RADIUS SCALING "
                 "'plugin: NAME' ['KEY: VALUE']...\n";
    return 2;
  }
  try {
    nav_msgs::msg::OccupancyGrid map;
    if (nav2_map_server::loadMapFromYaml(arguments[1], map) != nav2_map_server::LOAD_MAP_SUCCESS) {
      throw std::runtime_error(std::string("map_server cannot read ") + arguments[1]);
    }
    const auto layers = clearway_nav2::ServerHarness::make_inflation_layers(
        std::stod(arguments[3]), std::stod(arguments[4]));
    clearway_nav2::ServerHarness server({arguments + 5, arguments + count}, map,
                                        {std::stod(arguments[2]), layers});
    clearway_nav2::ServerHarness::Pose start{};
    clearway_nav2::ServerHarness::Pose goal{};
    while (std::cin >> start[0] >> start[1] >> goal[0] >> goal[1]) {
      const auto reply = server.plan(start, goal);
      if (!reply) throw std::runtime_error("planner_server rejected the goal");
      const auto& response = *reply;
      std::cout << std::format(R"({{"plan_ms":{},"path":[)", response.planning_ms);
      const char* separator = "";
      for (const auto& pose : response.poses)
        std::cout << std::format("{}[{},{}]", std::exchange(separator, ","), pose[0], pose[1]);
      std::cout << "]}\n" << std::flush;
    }
    return 0;
  } catch (const std::exception& error) {
    std::cerr << "ask_planner: " << error.what() << '\n';
    return 1;
  }
}
