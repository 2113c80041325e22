// The Nav2 plugin plans an escape from keep-out zones and from walls that the robot touches.
#include "costmap.hpp"

namespace clearway_nav2 {
namespace {

using namespace clearway;
using Nav2BlockedStart = CostmapTest;

TEST_F(Nav2BlockedStart, EveryRobotLeavesAKeepOutZoneByItsNearSide) {
  const std::vector<std::pair<Config, Path>> robots{
      {{}, {}},
      {{.planner = "pareto"}, {}},
      {{}, box_footprint(1, 0.5)},
      {{.options = {{"turning_radius", 0.8}, {"reverse", 1}}}, box_footprint(1, 0.5)}};
  for (const auto& [config, footprint] : robots) {
    costmap = {.radius = 0.25, .footprint = footprint};
    costmap.add_keepout({{0, 0, 0}, {159, 30, 0}});
    configure(config);
    for (const double depth : {0.3, 2.0, 10.0}) {
      const Plan result = plan(costmap.pose(30, 30.5 - depth, 0.8), costmap.pose(140, 70));
      ASSERT_EQ(result.status, Status::found) << result.message;
      EXPECT_LT(costmap.measure_length_on(result, cost::lethal),
                (1.5 * depth + 1) * Costmap::resolution);
    }
  }
}

TEST_F(Nav2BlockedStart, WallUnderZoneRemainsObstacle) {
  costmap.add_obstacle({{0, 60, 0}, {100, 60, 0}});
  costmap.add_keepout({{0, 20, 0}, {100, 75, 0}});
  const Plan result = plan(costmap.pose(30, 53), costmap.pose(30, 90));
  ASSERT_EQ(result.status, Status::found) << result.message;
  EXPECT_LT(result.poses.at(20).position[1], costmap.pose(30, 40).position[1]);
  EXPECT_EQ(plan(costmap.pose(30, 60), costmap.pose(30, 90)).status, Status::start_blocked);
}

TEST_F(Nav2BlockedStart, ZoneNotContainingRobotRemainsBlocked) {
  costmap.add_keepout({{0, 0, 0}, {20, 100, 0}});
  costmap.add_keepout({{80, 0, 0}, {82, 100, 0}});
  EXPECT_EQ(plan(costmap.pose(19, 50), costmap.pose(60, 50)).status, Status::found);
  EXPECT_EQ(plan(costmap.pose(19, 50), costmap.pose(140, 50)).status, Status::no_path);
}

/// Returns the pose at which the box penetrates a wall along the cells of y = 10 by 5 mm.
Pose make_touching_pose(const Costmap& costmap, double yaw) {
  const double radius = 10 * std::abs(std::sin(yaw)) + 5 * std::abs(std::cos(yaw));
  return costmap.pose(70, 10.5 + radius - 0.1, yaw);
}

TEST_F(Nav2BlockedStart, FootprintTouchingWallEscapes) {
  costmap = {.radius = 0.25, .footprint = box_footprint(1, 0.5)};
  costmap.add_obstacle({{0, 10, 0}, {159, 10, 0}});
  for (const Config& config :
       {Config{}, Config{.options = {{"reverse", 1}}}, Config{.options = {{"holonomic", 1}}},
        Config{.options = {{"turning_radius", 0.8}}},
        Config{.options = {{"turning_radius", 0.8}, {"reverse", 1}}}}) {
    configure(config);
    const Vehicle steering = get_steering(config.make_configuration());
    const bool can_reverse = steering.may_reverse();
    for (const double yaw : {0.0, 0.002, -0.002, 0.01, -0.01, 0.05, -0.05, 0.3, -0.3, 1.2, -1.2}) {
      // With its front in the wall, the robot must reverse, which the tree's recovery does.
      if (!can_reverse && yaw < (steering.turning_radius > 0 ? -0.002 : -0.3)) continue;
      const Plan result = plan(make_touching_pose(costmap, yaw), costmap.pose(130, 70));
      EXPECT_EQ(result.status, Status::found)
          << yaw << ' ' << steering.turning_radius << ' ' << can_reverse << ' ' << result.message;
    }
  }
}

}  // namespace
}  // namespace clearway_nav2
