// The plugin in a real planner_server.
#include <gtest/gtest.h>

#include <visualization_msgs/msg/marker_array.hpp>

#include <fstream>
#include <lifecycle_msgs/msg/transition.hpp>
#include <nav2_msgs/msg/costmap_filter_info.hpp>
#include <numbers>
#include <std_msgs/msg/float64.hpp>

#include "server_harness.hpp"

namespace clearway_nav2 {
namespace {

using lifecycle_msgs::msg::Transition;
using nav_msgs::msg::OccupancyGrid;
using Pose = ServerHarness::Pose;
using Poses = std::vector<Pose>;

constexpr double resolution = 0.05;
constexpr Pose start{1.013, 3.021, 0};
constexpr Pose goal{8.987, 3.033, 1};

struct Block {
  double left;
  double bottom;
  double right;
  double top;

  [[nodiscard]] bool covers(double x, double y) const {
    return x > left && x < right && y > bottom && y < top;
  }
};
constexpr Block pillar{4, 2, 6, 3.6};

OccupancyGrid paint_block(OccupancyGrid map, const Block& block, std::int8_t value) {
  for (unsigned cell = 0; cell < map.data.size(); ++cell) {
    const unsigned row = cell / map.info.width;
    if (block.covers((cell % map.info.width + 0.5) * resolution, (row + 0.5) * resolution))
      map.data[cell] = value;
  }
  return map;
}

/// 12 x 8 m, with a pillar between the start and the goal, and a closed room at the far corner.
OccupancyGrid make_map(std::vector<Block> blocks, unsigned width = 240) {
  OccupancyGrid map;
  map.info.resolution = resolution;
  map.info.width = width;
  map.info.height = 160;
  map.data.resize(std::size_t{width} * map.info.height);
  blocks.insert(blocks.end(), {pillar, {9.5, 5.5, 99, 5.6}, {9.5, 5.5, 9.6, 8}});
  for (const Block& block : blocks) map = paint_block(std::move(map), block, 100);
  return map;
}

/// Returns the minimum distance from `poses` to the centres of the block's cells.
double measure_clearance(const Block& block, const Poses& poses) {
  // Not std::clamp, since rounding can swap the bounds of a block that is one cell wide.
  const auto get_gap = [](double value, double low, double high) {
    return std::max({low + resolution / 2 - value, value - high + resolution / 2, 0.0});
  };
  double min_distance = 1e9;
  for (const auto& [x, y, yaw] : poses) {
    min_distance = std::min(min_distance, std::hypot(get_gap(x, block.left, block.right),
                                                     get_gap(y, block.bottom, block.top)));
  }
  return min_distance;
}

Poses get_poses(const std::optional<ServerHarness::PlanResponse>& response) {
  if (!response) throw std::runtime_error("the server rejected the goal");
  return response->poses;
}

class PlannerServer : public ::testing::Test {
 protected:
  static void SetUpTestSuite() {
    server = std::make_unique<ServerHarness>(
        std::vector<std::string>{"plugin: clearway_nav2::ClearwayPlanner"}, make_map({}),
        ServerHarness::Costmap{0.22});
  }
  static void TearDownTestSuite() { server.reset(); }
  void SetUp() override { ASSERT_TRUE(server); }

  static Poses plan(const Pose& from = start, const Pose& to = goal) {
    return get_poses(server->plan(from, to));
  }
  static void expect_failure(const Pose& from, const Pose& to,
                             const std::string& message_fragment) {
    EXPECT_TRUE(plan(from, to).empty());
    EXPECT_NE(server->log().find(message_fragment), std::string::npos) << server->log();
  }

  static inline std::unique_ptr<ServerHarness> server;
};

TEST_F(PlannerServer, PlansBetweenTheExactPosesAndKeepsClear) {
  const Poses poses = plan();
  ASSERT_GT(poses.size(), 150U);
  EXPECT_EQ(poses.front()[0], start[0]);
  EXPECT_EQ(poses.front()[1], start[1]);
  for (int i = 0; i < 3; ++i) EXPECT_NEAR(poses.back()[i], goal[i], 1e-12);
  for (std::size_t i = 0; i + 1 < poses.size(); ++i) {
    const double dx = poses[i + 1][0] - poses[i][0];
    const double dy = poses[i + 1][1] - poses[i][1];
    ASSERT_LE(std::hypot(dx, dy), resolution * 1.001);
    ASSERT_NEAR(poses[i][2], std::atan2(dy, dx), 1e-6);
  }
  EXPECT_GT(measure_clearance(pillar, poses), 0.53);
}

TEST_F(PlannerServer, LogsVersionOnLoad) {
  EXPECT_NE(server->log().find("[planner_server.GridBased]: Clearway "), std::string::npos);
}

TEST_F(PlannerServer, RejectsBlockedEndpointsWithRecoverableError) {
  EXPECT_TRUE(server->plan({5.02, 2.82, 0}, goal).value().stock_tree_recovers);
  EXPECT_TRUE(server->plan(start, {5.02, 2.82, 0}).value().stock_tree_recovers);
  expect_failure({5.02, 2.82, 0}, goal, "the start 5.02,2.82 is in an obstacle");
  expect_failure(start, {5.02, 2.82, 0}, "the goal 5.02,2.82 is in an obstacle");
}

TEST_F(PlannerServer, EscapesInscribedBandAndMovesGoalWithinTolerance) {
  const Poses poses = plan({3.93, 2.8, 0}, {5.98, 2.8, 0});
  ASSERT_FALSE(poses.empty());
  EXPECT_EQ(poses.front()[0], 3.93);
  EXPECT_NEAR(poses.back()[0], 6.275, 1e-6) << "the first cell's centre that the padded body fits";
  EXPECT_NE(server->log().find("body overlaps an obstacle"), std::string::npos) << server->log();
}

TEST_F(PlannerServer, RejectsGoalOutsideMap) {
  expect_failure(start, {13, 3, 0}, "the goal 13,3 is outside the map");
}

TEST_F(PlannerServer, ReportsUnreachableGoal) {
  expect_failure(start, {11, 7, 0}, "obstacles separate the start from the goal");
}

TEST_F(PlannerServer, AvoidsANewObstacle) {
  const Block barrier{4.9, 3.6, 5.1, 8};
  ASSERT_LT(measure_clearance(barrier, plan()), 0.05);
  server->set_map(make_map({barrier}));
  const Poses poses = plan();
  EXPECT_FALSE(poses.empty());
  EXPECT_GT(measure_clearance(barrier, poses), 0.53);
  server->set_map(make_map({}));
}

TEST_F(PlannerServer, PublishesItsStagesToASubscriber) {
  using visualization_msgs::msg::MarkerArray;
  std::optional<MarkerArray> message;
  const auto subscription = server->node().create_subscription<MarkerArray>(
      "/planner_server/GridBased/stages", 1, [&](const MarkerArray& array) { message = array; });
  const Poses unobserved_poses = plan();
  // The server discovers the subscriber slightly later.
  for (int attempt = 0; attempt < 200 && !message; ++attempt)
    ASSERT_EQ(plan().size(), unobserved_poses.size());
  ASSERT_TRUE(message);
  std::map<std::string, std::size_t> points;
  for (const auto& marker : message->markers) {
    EXPECT_EQ(marker.header.frame_id, "map");
    points[marker.ns] += marker.points.size();
  }
  EXPECT_EQ(message->markers.front().action, visualization_msgs::msg::Marker::DELETEALL);
  for (const char* name :
       {"lazy_theta_star", "lazy_theta_star expansions", "smoothing", "corner_rounding"})
    EXPECT_GE(points[name], 3U) << name;
}

/// Writes a one-way lane that covers the entire passage above the pillar.
void write_lane(const std::string& file, double direction) {
  std::ofstream(file)
      << R"({"zones": [{"zoneId": "top", "zoneType": "DIRECTED", "limitation": "RESTRICTED", "direction": )"
      << direction
      << R"(, "vertices": [{"x": 4, "y": 3.5}, {"x": 6, "y": 3.5}, {"x": 6, "y": 8}, {"x": 4, "y": 8}]}]})";
}

TEST(PlannerWithZones, ReloadsZonesFileAndPublishesMarkers) {
  using visualization_msgs::msg::MarkerArray;
  ServerHarness server({"plugin: clearway_nav2::ClearwayPlanner", "keep: right"}, make_map({}),
                       {0.22});
  const auto passes_above = [&] {
    return std::ranges::any_of(get_poses(server.plan({1, 4, 0}, {9, 4, 0})), [](const Pose& pose) {
      return std::abs(pose[0] - 5) < 0.1 && pose[1] > 3.6;
    });
  };
  const std::string file =
      ::testing::TempDir() + "clearway-zones-" + std::to_string(getpid()) + ".json";
  EXPECT_TRUE(passes_above());
  EXPECT_NE(server.set_parameter({"GridBased.zones_file", file}).value_or("").find(file),
            std::string::npos);
  EXPECT_TRUE(server.set_parameter({"GridBased.keep", "up"}));

  write_lane(file, std::numbers::pi);
  ASSERT_FALSE(server.set_parameter({"GridBased.zones_file", file}));
  EXPECT_FALSE(passes_above());
  std::optional<MarkerArray> message;
  const auto subscription = server.node().create_subscription<MarkerArray>(
      "/planner_server/GridBased/zones", rclcpp::QoS(1).transient_local(),
      [&](const MarkerArray& array) { message = array; });
  for (int attempt = 0; attempt < 200 && !message; ++attempt) passes_above();
  ASSERT_TRUE(message);
  ASSERT_EQ(message->markers.size(), 4U);
  EXPECT_EQ(message->markers[1].points.size(), 5U);
  EXPECT_GT(message->markers[2].points[0].x, message->markers[2].points[1].x);
  EXPECT_EQ(message->markers[3].text, "top");

  std::ofstream(file) << "{";
  EXPECT_TRUE(get_poses(server.plan({1, 4, 0}, {9, 4, 0})).empty());
  EXPECT_NE(server.log().find("plans fail until zones_file can be read"), std::string::npos);
  write_lane(file, 0);
  EXPECT_TRUE(passes_above());
  std::remove(file.c_str());
}

TEST(PlannerWithLimits, StampsPosesAndAppliesSpeedFilter) {
  ServerHarness server(
      {"plugin: clearway_nav2::ClearwayPlanner", "max_speed: 1.0", "max_acceleration: 1.0",
       "position_error: 0.2", "speed_filter_info_topic: /speed_info"},
      make_map({}), {0.22});
  std::map<std::string, double> received;
  std::vector<std::shared_ptr<void>> subscriptions;
  for (const std::string topic : {"time_left", "collision_risk"}) {
    subscriptions.push_back(server.node().create_subscription<std_msgs::msg::Float64>(
        "/planner_server/GridBased/" + topic, 1,
        [&received, topic](const std_msgs::msg::Float64& number) {
          received[topic] = number.data;
        }));
  }
  const auto plan_times = [&] {
    return server.plan({1, 6, 0}, {8, 6, 0}).value_or(ServerHarness::PlanResponse{}).times;
  };
  for (int attempt = 0; attempt < 200 && received.size() < 2; ++attempt) plan_times();
  EXPECT_NEAR(received["time_left"], 8, 0.01);
  EXPECT_LT(received.at("collision_risk"), 0.01);
  std::vector<double> stamps = plan_times();
  ASSERT_GT(stamps.size(), 100U);
  // The controller server could not transform a goal in the future.
  EXPECT_EQ(stamps.back(), 0);
  stamps.pop_back();
  EXPECT_TRUE(std::is_sorted(stamps.begin(), stamps.end()));
  EXPECT_NEAR(stamps[stamps.size() / 2], 4, 0.1);

  OccupancyGrid mask = paint_block(make_map({}), {0, 0, 99, 99}, 50);
  mask.header.frame_id = "map";
  nav2_msgs::msg::CostmapFilterInfo info;
  info.set__type(1).set__filter_mask_topic("/speeds").set__base(100).set__multiplier(-1);
  const auto latched = rclcpp::QoS(1).transient_local();
  const auto masks = server.node().create_publisher<OccupancyGrid>("/speeds", latched);
  const auto infos = server.node().create_publisher<decltype(info)>("/speed_info", latched);
  masks->publish(mask);
  infos->publish(info);
  for (int attempt = 0; attempt < 2000 && received["time_left"] < 9; ++attempt) plan_times();
  EXPECT_NEAR(received["time_left"], 14.5, 0.05);
}

TEST_F(PlannerServer, FollowsAResizedMap) {
  server->set_map(make_map({}, 300));
  EXPECT_FALSE(plan(start, {14, 3, 0}).empty());
  server->set_map(make_map({}));
}

TEST_F(PlannerServer, AcceptsOnlyValidParameterChanges) {
  EXPECT_EQ(server->set_parameter({"GridBased.clearance", 1}), std::nullopt);
  EXPECT_GT(measure_clearance(pillar, plan()), 0.96);
  EXPECT_EQ(server->set_parameter({"GridBased.max_detour", -1.0}),
            "max_detour is -1, but must be finite and >= 0");
  EXPECT_EQ(server->set_parameter({"GridBased.upp.alpha", 2.0}),
            "upp: alpha must be a number from 0 to 1, not '2'");
  EXPECT_NE(server->set_parameter({"GridBased.planner", "navfn"}), std::nullopt);
  EXPECT_GT(measure_clearance(pillar, plan()), 0.96);

  EXPECT_EQ(server->set_parameter({"GridBased.planner", "upp"}), std::nullopt);
  const double upp_clearance = measure_clearance(pillar, plan());
  EXPECT_TRUE(upp_clearance > 0.22 && upp_clearance < 0.55) << upp_clearance;
  EXPECT_EQ(server->set_parameter({"GridBased.planner", "pareto"}), std::nullopt);
  EXPECT_GT(measure_clearance(pillar, plan()), 0.96);
  for (const char* name : {"sdf-astar", "fs", "pilot"}) {
    EXPECT_EQ(server->set_parameter({"GridBased.planner", name}), std::nullopt);
    EXPECT_FALSE(plan().empty());
  }
  EXPECT_EQ(server->set_parameter({"GridBased.clearance", -1}), std::nullopt);
}

TEST_F(PlannerServer, AcceptsParameterChangesDuringPlanning) {
  int response_count = 0;
  const auto changes =
      server->set_parameter_repeatedly({"GridBased.max_detour", "auto"}, response_count);
  for (int goals = 0; goals < 100 || response_count < 10; ++goals) {
    ASSERT_LT(goals, 1000);
    ASSERT_FALSE(plan().empty());
  }
}

TEST_F(PlannerServer, EscapesLongSlot) {
  server->set_map(make_map({{1, 5, 4, 5.1}, {1, 5.45, 4, 5.55}, {1, 5, 1.1, 5.55}}));
  const Poses poses = plan({1.5, 5.27, 0}, goal);
  ASSERT_GT(poses.size(), 50U);
  EXPECT_NEAR(poses[45][1], 5.27, 0.05);
  server->set_map(make_map({}));
}

TEST_F(PlannerServer, PassesAnUnknownCellInACorridor) {
  OccupancyGrid map = make_map({{7, 0, 8, 2.6}, {7, 3.4, 8, 8}});
  map.data[60 * map.info.width + 150] = -1;
  server->set_map(map);
  EXPECT_EQ(server->set_parameter({"GridBased.allow_unknown", false}), std::nullopt);
  const Poses poses = plan();
  EXPECT_FALSE(poses.empty());
  EXPECT_GT(measure_clearance({7.5, 3, 7.55, 3.05}, poses), resolution / 2);
  EXPECT_EQ(server->set_parameter({"GridBased.allow_unknown", true}), std::nullopt);
  server->set_map(make_map({}));
}

/// Returns the number of `poses` inside `block`.
long count_poses_in(const Block& block, const Poses& poses) {
  return std::count_if(poses.begin(), poses.end(),
                       [&](const Pose& pose) { return block.covers(pose[0], pose[1]); });
}

TEST_F(PlannerServer, AvoidsCostZonesAndUnknownSpace) {
  const Block zone{2, 3.7, 8, 6};
  ASSERT_GT(count_poses_in(zone, plan()), 30);
  for (const std::int8_t value : {75, -1}) {
    server->set_map(paint_block(make_map({}), zone, value));
    const Poses poses = plan();
    EXPECT_FALSE(poses.empty());
    EXPECT_EQ(count_poses_in(zone, poses), 0);
  }
  server->set_map(make_map({}));
}

TEST_F(PlannerServer, LeavesAZoneOfCost200ByTheShortestPath) {
  const Block zone{1, 4.5, 8, 7.5};
  server->set_map(paint_block(make_map({}), zone, 79));
  EXPECT_NEAR(count_poses_in(zone, plan({3, 5.5, 0}, {8.7, 6, 0})), 20, 2);
  server->set_map(make_map({}));
}

TEST_F(PlannerServer, RejectsADoorThatOnlyTheCentreFits) {
  server->set_map(make_map({{7, 0, 7.1, 3}, {7, 3.45, 7.1, 8}}));
  EXPECT_TRUE(plan().empty());
  EXPECT_NE(server->log().find("bottleneck"), std::string::npos) << server->log();
  server->set_map(make_map({}));
}

TEST_F(PlannerServer, PlansAgainAfterReactivationAndAfterCleanup) {
  server->change_state(Transition::TRANSITION_DEACTIVATE);
  EXPECT_TRUE(server->plan(start, goal).value_or(ServerHarness::PlanResponse{}).poses.empty());
  server->change_state(Transition::TRANSITION_ACTIVATE);
  EXPECT_FALSE(plan().empty());
  for (const std::uint8_t transition :
       {Transition::TRANSITION_DEACTIVATE, Transition::TRANSITION_CLEANUP,
        Transition::TRANSITION_CONFIGURE, Transition::TRANSITION_ACTIVATE}) {
    server->change_state(transition);
  }
  server->set_map(make_map({}));
  EXPECT_FALSE(plan().empty());
}

TEST(Bodies, TheFootprintAndTheSteeringChangeAtRunTime) {
  ServerHarness server({"plugin: clearway_nav2::ClearwayPlanner"}, make_map({}), {0.22});
  const auto plan_back = [&] { return get_poses(server.plan({3, 6, 0}, {2, 6, 0})); };
  EXPECT_NEAR(std::abs(plan_back().at(5)[2]), std::numbers::pi, 1e-6);
  const auto last_x_by_pillar = [&] {
    const Poses poses = get_poses(server.plan(start, {3.6, 2.8, 0}));
    return poses.at(poses.size() - 1)[0];
  };
  EXPECT_EQ(last_x_by_pillar(), 3.6);
  server.set_footprint("[[0.5, 0.25], [-0.5, 0.25], [-0.5, -0.25], [0.5, -0.25]]");
  EXPECT_LT(last_x_by_pillar(), 3.5) << "the footprint extends 0.5 m forward";
  EXPECT_EQ(server.set_parameters_atomically(
                {{"GridBased.turning_radius", 1}, {"GridBased.reverse", true}}),
            std::nullopt);
  for (const Pose& pose : plan_back()) ASSERT_NEAR(pose[2], 0, 1e-6);
  EXPECT_NE(server.set_parameter({"GridBased.holonomic", true}), std::nullopt);
}

const std::vector<std::string> clearway_plugin{"plugin: clearway_nav2::ClearwayPlanner"};

/// Whether the installed nav2_costmap_2d has a header with this text.
bool costmap_header_contains(const std::string& header, const std::string& text) {
  const std::filesystem::path include = find_package_prefix("nav2_costmap_2d") / "include";
  for (const char* directory : {"nav2_costmap_2d", "nav2_costmap_2d/nav2_costmap_2d"}) {
    std::ostringstream content;
    content << std::ifstream(include / directory / header).rdbuf();
    if (content.str().find(text) != std::string::npos) return true;
  }
  return false;
}

/// An inflation radius of 1.5 m would displace the path if it were treated as a soft cost.
void expect_inflation_is_no_cost(const std::string& layer, std::vector<std::string> lines) {
  const auto measure_clearance_with = [](const std::vector<std::string>& layers) {
    ServerHarness server(clearway_plugin, make_map({}), {0.22, layers});
    return measure_clearance(pillar, get_poses(server.plan(start, goal)));
  };
  lines.insert(lines.end(),
               {layer + ".plugin: nav2_costmap_2d::InflationLayer",
                layer + ".inflation_radius: 1.5", layer + ".cost_scaling_factor: 1.0"});
  EXPECT_NEAR(measure_clearance_with(lines),
              measure_clearance_with(ServerHarness::make_inflation_layers()), 1e-6);
}

TEST(Layers, InflationAmongTheFiltersIsNoCost) {
  expect_inflation_is_no_cost(
      "wide", {"plugins: [map]", "map.plugin: nav2_costmap_2d::StaticLayer", "filters: [wide]"});
}

TEST(Layers, InflationInsideAContainerIsNoCost) {
  if (!costmap_header_contains("plugin_container_layer.hpp", "PluginContainerLayer"))
    GTEST_SKIP() << "this Nav2 has no container layer";
  expect_inflation_is_no_cost(
      "both.wide", {"plugins: [both]", "both.plugin: nav2_costmap_2d::PluginContainerLayer",
                    "both.plugins: [map, wide]", "both.map.plugin: nav2_costmap_2d::StaticLayer"});
}

/// A server whose real keep-out filter has one zone, beside a wall that the zone covers too.
class KeepOut : public ::testing::Test {
 protected:
  static constexpr Block zone{1, 4.5, 8, 7.5};
  static constexpr Block wall{0, 7.2, 9, 7.3};

  /// `published_value` is the zone's value in the published costmap, in [0, 100].
  void start_server(const std::vector<std::string>& filter, const Pose& robot,
                    int published_value) {
    std::vector<std::string> layers = ServerHarness::make_inflation_layers();
    layers.insert(layers.end(), {"filters: [zones]", "zones.plugin: nav2_costmap_2d::KeepoutFilter",
                                 "zones.filter_info_topic: /zones_info"});
    layers.insert(layers.end(), filter.begin(), filter.end());
    server.emplace(clearway_plugin, make_map({wall}), ServerHarness::Costmap{0.22, layers});
    server->set_robot_position(robot[0], robot[1]);

    OccupancyGrid mask = paint_block(paint_block(make_map({}), {0, 0, 99, 99}, 0), zone, 100);
    mask.header.frame_id = "map";
    nav2_msgs::msg::CostmapFilterInfo info;
    info.filter_mask_topic = "/zones";
    info.multiplier = 1;
    const auto latched = rclcpp::QoS(1).transient_local();
    const auto masks = server->node().create_publisher<OccupancyGrid>("/zones", latched);
    const auto infos = server->node().create_publisher<decltype(info)>("/zones_info", latched);
    masks->publish(mask);
    infos->publish(info);
    const auto maps = server->node().create_publisher<OccupancyGrid>("/map", latched);
    OccupancyGrid map = make_map({wall});
    map.header.frame_id = "map";
    server->wait_for_costmap([&](const OccupancyGrid& costmap) {
      const int value = costmap.data.at(std::size_t{110} * costmap.info.width + 60);
      // Lyrical's filter lowers the cost only in cells that a layer updates.
      if (value > published_value) maps->publish(map);
      return value == published_value;
    });
  }

  std::optional<ServerHarness> server;
};

TEST_F(KeepOut, StartEscapesZoneButNotThroughWall) {
  start_server({}, start, 100);
  EXPECT_NEAR(count_poses_in(zone, get_poses(server->plan({3, 4.62, 0}, goal))), 3, 1);
  const Poses poses = get_poses(server->plan({4, 6.8, 0}, goal));
  EXPECT_GT(count_poses_in(zone, poses), 40);
  EXPECT_GT(measure_clearance(wall, poses), 0.22);
}

TEST_F(KeepOut, LoweredCostIsReadFromFilter) {
  if (!costmap_header_contains("costmap_filters/keepout_filter.hpp", "lethal_override_cost"))
    GTEST_SKIP() << "this Nav2 does not lower a zone's cost";
  const Pose inside{6.7, 5.9, 0};
  start_server({"zones.override_lethal_cost: true"}, inside, 98);
  const Poses poses = get_poses(server->plan(inside, {0.5, 6, 0}));
  EXPECT_NEAR(count_poses_in(zone, poses), 26, 2) << "at that cost alone it would cut the corner";
}

TEST(TwoPlugins, ChangeRejectedByOtherPluginHasNoEffect) {
  const std::string plugin = "plugin: clearway_nav2::ClearwayPlanner";
  ServerHarness server({plugin}, make_map({}), {0.22}, {"Other", "GridBased"});
  EXPECT_NE(server.set_parameters_atomically({{"GridBased.clearance", 1}, {"Other.tolerance", -1}}),
            std::nullopt);
  EXPECT_LT(measure_clearance(pillar, get_poses(server.plan(start, goal))), 0.8);
}

}  // namespace
}  // namespace clearway_nav2
