// Drives a simulated robot through a planner_server and a controller_server. Prints the world as a
// JSON object, and then one object per goal. With count=0 the goals come from standard input, each
// as the start's and the goal's "x y yaw" and an optional start time. Called by compare_planners.
#include <format>
#include <fstream>
#include <iostream>
#include <nav2_map_server/map_io.hpp>
#include <sstream>

#include "navigator.hpp"
#include "tree_navigator.hpp"
#include "world/random_boxes.hpp"

namespace clearway_nav2 {
namespace {

using clearway::Occupancy;

clearway::Grid to_grid(const nav_msgs::msg::OccupancyGrid& map) {
  constexpr int occupied = 100;
  std::vector<Occupancy> cells;
  cells.reserve(map.data.size());
  for (const std::int8_t value : map.data) {
    cells.push_back(value < 0           ? Occupancy::unknown
                    : value == occupied ? Occupancy::occupied
                                        : Occupancy::free);
  }
  const auto& origin = map.info.origin.position;
  return {clearway::Shape(map.info.width, map.info.height), cells,
          clearway::Frame(map.info.resolution, {origin.x, origin.y, 0})};
}

/// Each obstacle is "radius stands_at_ends row_count", followed by "t x y" for each row.
clearway::Traffic read_traffic(const std::string& file) {
  std::vector<clearway::MovingObstacle> people;
  std::ifstream text(file);
  clearway::MovingObstacle entry;
  for (std::size_t rows = 0; text >> entry.radius >> entry.stands_at_ends >> rows;
       people.push_back(entry)) {
    entry.rows.resize(rows);
    for (clearway::TimedPose& row : entry.rows)
      text >> row.time >> row.position[0] >> row.position[1];
  }
  return clearway::Traffic(std::move(people));
}

/// Reads "x y yaw".
clearway::Pose2 read_pose(std::istream& text) {
  clearway::Vec2 position;
  double yaw = 0;
  text >> position.x >> position.y >> yaw;
  return clearway::Pose2::create(position, yaw);
}

template <typename Items, typename Print>
void print_list(const char* key, const Items& items, Print print) {
  std::cout << ",\"" << key << "\":[";
  const char* separator = "";
  for (const auto& item : items) {
    std::cout << std::exchange(separator, ",");
    print(item);
  }
  std::cout << ']';
}

void print_poses(const char* key, const std::vector<clearway::Pose2>& poses) {
  print_list(key, poses, [](const clearway::Pose2& pose) {
    std::cout << std::format("[{:.10},{:.10},{:.10}]", pose.position.x, pose.position.y, pose.yaw);
  });
}

/// Prints a run-length encoding: [row, first cell, length] for each run.
void print_runs(const char* key, const clearway::BitGrid& cells) {
  std::vector<std::array<int, 3>> runs;
  for (int y = 0; y < cells.shape().size(1); ++y)
    cells.for_each_run(y, [&](int first, int end) { runs.push_back({y, first, end - first}); });
  print_list(key, runs, [](const auto& run) {
    std::cout << std::format("[{},{},{}]", run[0], run[1], run[2]);
  });
}

void print_world(const clearway::Grid& known_grid, const clearway::Grid& ground_truth) {
  const clearway::Frame& frame = ground_truth.frame();
  std::cout << std::format(R"({{"width":{},"height":{},"resolution":{:.10},"origin":[{},{}])",
                           ground_truth.shape().size(0), ground_truth.shape().size(1),
                           frame.resolution(), frame.origin()[0], frame.origin()[1]);
  clearway::BitGrid boxes = ground_truth.occupied();
  boxes ^= known_grid.occupied();
  print_runs("occupied", known_grid.occupied());
  print_runs("boxes", boxes);
  print_runs("unknown", ground_truth.unknown());
  std::cout << "}\n" << std::flush;
}

void print_record(const NavigationGoal& navigation_goal, bool is_confined_goal,
                  const RunRecord& record, const std::vector<double>& update_ms) {
  std::cout << std::format(
      R"({{"arrived":{},"tight":{},"time_s":{:.10},"failed_plans":{},"start_time":{:.6f})",
      record.arrived, is_confined_goal, record.duration, record.failed_plan_count,
      navigation_goal.start_time);
  if (record.predicted_duration)
    std::cout << std::format(R"(,"predicted_s":{:.10})", *record.predicted_duration);
  print_poses("ends", {navigation_goal.start, navigation_goal.goal});
  print_poses("track", record.track);
  print_poses("aborts", record.abort_poses);
  const auto print_number = [](double value) { std::cout << std::format("{:.10}", value); };
  print_list("plan_ms", record.planning_ms, print_number);
  print_list("update_ms", update_ms, print_number);
  std::cout << "}\n" << std::flush;
}

void run(const std::string& map_file, const std::string& parameter_file,
         const std::map<std::string, std::string>& options) {
  const auto get_number = [&](const char* key) { return std::stod(options.at(key)); };
  nav_msgs::msg::OccupancyGrid map;
  if (nav2_map_server::loadMapFromYaml(map_file, map) != nav2_map_server::LOAD_MAP_SUCCESS)
    throw std::runtime_error("map_server cannot read " + map_file);
  clearway::MapOptions robot{.robot_radius = get_number("radius"),
                             .border = clearway::Border::blocked};
  std::istringstream corners(options.at("footprint"));
  for (clearway::Point corner{}; corners >> corner[0] >> corner[1];)
    robot.vehicle.footprint.push_back(corner);
  const std::uint64_t seed = std::stoull(options.at("seed"));
  const clearway::Grid known_grid = to_grid(map);
  const clearway::Map ground_truth(
      add_random_boxes(known_grid, static_cast<int>(get_number("boxes")), seed), robot);

  std::vector<NavigationGoal> navigation_goals =
      sample_navigation_goals(ground_truth, static_cast<int>(get_number("count")), seed);
  for (std::string line; std::getline(std::cin, line);) {
    std::istringstream text(line);
    navigation_goals.push_back({read_pose(text), read_pose(text)});
    text >> navigation_goals.back().start_time;
  }
  print_world(known_grid, ground_truth.grid());

  std::ostringstream parameters;
  parameters << std::ifstream(parameter_file).rdbuf();
  const bool has_real_tree = get_number("real_tree") != 0;
  std::vector servers{RosSession::planner_server, RosSession::controller_server};
  if (has_real_tree)
    servers.insert(servers.end(), {RosSession::behavior_server, RosSession::bt_navigator});
  RosSession session(servers, parameters.str());
  session.publish_map(map);
  std::vector<double> update_ms;
  const auto timings = session.node()->create_subscription<std_msgs::msg::Float64>(
      "update_ms", 10, [&](const std_msgs::msg::Float64& ms) { update_ms.push_back(ms.data); });
  Simulation simulation(
      session, ground_truth.grid(),
      {get_number("control_rate"), get_number("local_rate"), get_number("global_rate"),
       get_number("lidar") != 0, get_number("noise"), get_number("turning_radius"),
       get_number("pace"), get_number("drive_delay"), get_number("sensing_range"),
       read_traffic(options.at("people")), options.at("detections_topic")});
  const auto run_all_goals = [&](auto&& navigator) {
    for (std::size_t i = 0; i < navigation_goals.size(); ++i) {
      const RunRecord record =
          navigator.drive(navigation_goals[i], seed * navigation_goals.size() + i);
      print_record(navigation_goals[i],
                   is_confined(ground_truth, navigation_goals[i].goal.position.to_point()), record,
                   std::exchange(update_ms, {}));
    }
  };
  if (has_real_tree) return run_all_goals(TreeNavigator(session, simulation));
  run_all_goals(
      Navigator(session, simulation, ground_truth,
                {get_number("hz"), static_cast<int>(get_number("number_of_retries")),
                 get_number("spin_dist"), get_number("wait_duration"), get_number("backup_dist"),
                 get_number("backup_speed"), get_number("proximity_threshold")}));
}

}  // namespace
}  // namespace clearway_nav2

int main(int count, char** arguments) {
  if (count < 3) {
    std::cerr << "usage: drive_robot MAP.yaml PARAMS.yaml KEY=VALUE...\n";
    return 2;
  }
  try {
    std::map<std::string, std::string> options;
    for (const std::string option : std::span(arguments + 3, arguments + count))
      options[option.substr(0, option.find('='))] = option.substr(option.find('=') + 1);
    clearway_nav2::run(arguments[1], arguments[2], options);
    return 0;
  } catch (const std::exception& error) {
    std::cerr << "drive_robot: " << error.what() << '\n';
    return 1;
  }
}
