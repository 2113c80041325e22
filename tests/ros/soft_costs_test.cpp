// The costs of layers other than inflation, in the Nav2 plugin.
#include "costmap.hpp"

namespace clearway_nav2 {
namespace {

using namespace clearway;
using Nav2Costs = CostmapTest;

CostGrid read_soft_costs(const Costmap& costmap, CostmapTracker& tracker) {
  tracker.observe(costmap.view());
  return tracker.update_map({.reads_soft_costs = true}, {}).grid().costs();
}

TEST_F(Nav2Costs, InflationAloneIsNoCost) {
  Random random(3);
  CostmapTracker tracker;
  for (int i = 0; i < 20; ++i) {
    const Cell cell = clearway::testing::random_cell(random, costmap.shape);
    costmap.add_obstacle(costmap.shape.grown({cell, cell}, i % 4));
    EXPECT_TRUE(read_soft_costs(costmap, tracker).empty());
  }
}

TEST_F(Nav2Costs, CostMaskedByInflationExtendsToWall) {
  costmap.add_obstacle({{0, 20, 0}, {159, 20, 0}});
  costmap.raise({{60, 21, 0}, {100, 60, 0}}, 40);
  CostmapTracker tracker;
  const CostGrid costs = read_soft_costs(costmap, tracker);
  for (int y = 21; y <= 60; ++y) EXPECT_DOUBLE_EQ(costs.at({80, y, 0}), 40.0 / 252) << y;
  EXPECT_EQ(costs.at({80, 14, 0}), 0) << "behind the wall";
  EXPECT_EQ(costs.at({40, 26, 0}), 0) << "beside the zone";
}

TEST_F(Nav2Costs, IncrementalUpdateEqualsRebuild) {
  Random random(4);
  CostmapTracker incremental;
  for (int i = 0; i < 30; ++i) {
    if (i % 6 == 0) costmap = {.origin = {0.35 * i, 0.1 * i, 0}};
    const Cell cell = clearway::testing::random_cell(random, costmap.shape);
    const Box box = costmap.shape.grown({cell, cell}, 6);
    const std::array<std::uint8_t, 5> values{0, 30, cost::inscribed, cost::lethal, cost::unknown};
    if (i % 2 == 0) costmap.add_obstacle(box);
    if (i % 2 == 1) costmap.paint(box, values.at(i % values.size()));
    CostmapTracker reference;
    ASSERT_EQ(read_soft_costs(costmap, incremental), read_soft_costs(costmap, reference)) << i;
    const Map& incremental_map = incremental.update_map({.reads_soft_costs = true}, {});
    const Map& reference_map = reference.update_map({.reads_soft_costs = true}, {});
    costmap.shape.box().for_each([&](const Cell& compared_cell) {
      ASSERT_EQ(incremental_map.clearance().at(compared_cell),
                reference_map.clearance().at(compared_cell));
    });
  }
  EXPECT_EQ(incremental.rebuild_count(), 1U);
}

TEST_F(Nav2Costs, AvoidsHighCostZoneAndUnknownSpace) {
  for (const std::uint8_t value : {std::uint8_t{191}, cost::unknown}) {
    costmap.paint({{50, 30, 0}, {110, 70, 0}}, value);
    const Plan result = plan();
    EXPECT_EQ(result.status, Status::found);
    EXPECT_EQ(costmap.measure_length_on(result, value), 0);
  }
  configure({.planner = "pareto"});
  EXPECT_GT(costmap.measure_length_on(plan(), cost::unknown), 2.9);
}

TEST_F(Nav2Costs, TakesAPreferredLane) {
  costmap.paint(costmap.shape.box(), 100);
  costmap.paint({{0, 70, 0}, {159, 80, 0}}, 0);
  EXPECT_GT(costmap.measure_length_on(plan(), 0), 5.5);
}

TEST_F(Nav2Costs, LeavesALoweredKeepOutZoneByTheShortestPath) {
  costmap.paint({{30, 10, 0}, {110, 90, 0}}, 200);
  const Pose start = costmap.pose(45, 50);
  const Pose goal = costmap.pose(125, 50);
  for (int replan = 0; replan < 2; ++replan)
    EXPECT_NEAR(costmap.measure_length_on(plan(start, goal), 200), 0.775, 0.06);
  configure({.lowered_keepout_cost = 0});
  costmap.paint({{30, 0, 0}, {110, 100, 0}}, 200);
  EXPECT_GT(costmap.measure_length_on(plan(start, goal), 200), 3);
}

TEST_F(Nav2Costs, TakesTheLoweredCostFromTheFilter) {
  costmap.paint({{30, 0, 0}, {110, 100, 0}}, 252);
  costmap.paint({{30, 0, 0}, {110, 9, 0}}, 0);
  const auto length_in_zone = [&](const std::vector<int>& filter_costs, const Config& config) {
    configure(config);
    costmap.lowered_keepout_costs = filter_costs;
    return costmap.measure_length_on(plan(costmap.pose(95, 70), costmap.pose(20, 70)), 252);
  };
  EXPECT_NEAR(length_in_zone({252}, {}), 0.775, 0.06);
  EXPECT_NEAR(length_in_zone({200, 252}, {}), 0.775, 0.06);
  costmap.paint({{30, 0, 0}, {110, 9, 0}}, 252);
  costmap.paint({{30, 0, 0}, {85, 100, 0}}, 0);
  EXPECT_LT(length_in_zone({}, {}), 0.55) << "it crosses, since the filter lowers nothing";
}

TEST_F(Nav2Costs, ContinuesThroughSoftCostZoneOfLoweredCost) {
  costmap.paint({{70, 8, 0}, {78, 100, 0}}, 200);
  const Pose goal = costmap.pose(100, 90);
  ASSERT_GT(costmap.measure_length_on(plan(costmap.pose(50, 90), goal), 200), 0.4);
  for (const Pose& pose : plan(costmap.pose(71, 90), goal).poses)
    ASSERT_GE(pose.position[0], costmap.pose(71, 90).position[0]);
}

}  // namespace
}  // namespace clearway_nav2
