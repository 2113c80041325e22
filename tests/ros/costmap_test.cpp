// Behaviour of the Nav2 plugin that `pilot` and the grid planners share, without ROS.
#include "costmap.hpp"

#include <set>

namespace clearway_nav2 {
namespace {

using namespace clearway;

class Nav2 : public CostmapTest, public ::testing::WithParamInterface<const char*> {
 protected:
  Nav2() {
    costmap.add_obstacle({{75, 45, 0}, {85, 55, 0}});
    configure({});
  }
  void configure(Config config) {
    config.planner = GetParam();
    CostmapTest::configure(config);
  }
};
INSTANTIATE_TEST_SUITE_P(, Nav2, ::testing::Values("pilot", "pareto"),
                         [](const auto& test) { return test.param; });

TEST_P(Nav2, ConnectsExactPosesInStepsOfOneCellWithHeadings) {
  const Plan result = plan();
  EXPECT_LT(costmap.get_max_cost(result), 100);
  EXPECT_EQ(result.poses.front().position[0], costmap.pose(10.3, 0).position[0]);
  EXPECT_EQ(result.poses.back().position[1], costmap.pose(0, 50.4).position[1]);
  EXPECT_EQ(result.poses.back().yaw, 1);
  for (std::size_t i = 1; i < result.poses.size(); ++i) {
    const Pose& from = result.poses[i - 1];
    const Pose& to = result.poses[i];
    ASSERT_NEAR(std::hypot(to.position[0] - from.position[0], to.position[1] - from.position[1]),
                0.04, 0.0101);
    ASSERT_NEAR(from.yaw,
                std::atan2(to.position[1] - from.position[1], to.position[0] - from.position[0]),
                1e-9);
  }
  configure({.use_final_approach_orientation = true});
  const Plan approach_plan = plan();
  EXPECT_EQ(approach_plan.poses.back().yaw,
            approach_plan.poses[approach_plan.poses.size() - 2].yaw);
  EXPECT_EQ(plan(costmap.pose(5, 5, 2), costmap.pose(5, 5)).poses.size(), 1U);
}

TEST_P(Nav2, NeverEntersAnInscribedCell) {
  Random random(1);
  for (int i = 0; i < 25; ++i) {
    const Cell cell = clearway::testing::random_cell(random, costmap.shape);
    costmap.add_obstacle({cell, cell});
  }
  int found_count = 0;
  using Names = std::vector<std::string>;
  for (const std::string& name : GetParam() == std::string("pilot")
                                     ? Names(3, "pilot")
                                     : Names{"pareto", "upp", "astar", "sdf-astar", "fs"}) {
    CostmapTest::configure({.planner = name, .options = {{"clearance", 0}}});
    for (int i = 0; i < 30; ++i) {
      const Pose start = costmap.pose(159 * random.uniform(), 100 * random.uniform());
      const Plan path = plan(start, costmap.pose(159 * random.uniform(), 100 * random.uniform()));
      if (costmap.at(start) >= cost::inscribed || path.status != Status::found) continue;
      ASSERT_LT(costmap.get_max_cost(path), cost::inscribed);
      ++found_count;
    }
  }
  EXPECT_GT(found_count, 50);
}

TEST_P(Nav2, RespectsKeepOutZonesThatAreNotInflated) {
  for (const std::uint8_t value : {cost::lethal, cost::inscribed}) {
    costmap.paint({{110, 0, 0}, {110, 80, 0}}, value);
    EXPECT_LT(costmap.get_max_cost(plan()), cost::inscribed);
    costmap.paint({{110, 0, 0}, {110, 100, 0}}, value);
    EXPECT_EQ(plan().status, Status::no_path);
    costmap.paint({{110, 0, 0}, {110, 100, 0}}, 252);
    EXPECT_EQ(costmap.get_max_cost(plan()), 252);
  }
}

TEST_P(Nav2, RespectsForbiddenCellsOnEveryReplan) {
  costmap.paint({{40, 20, 0}, {41, 100, 0}}, cost::inscribed);
  for (int replan = 0; replan < 2; ++replan)
    EXPECT_LT(costmap.get_max_cost(plan()), cost::inscribed);
  EXPECT_FALSE(plan(costmap.pose(72, 50), costmap.pose(150, 50)).poses.empty());
}

TEST_P(Nav2, CrossesUnknownSpaceOnlyWhenAllowed) {
  costmap.paint({{110, 0, 0}, {112, 100, 0}}, cost::unknown);
  EXPECT_EQ(plan().status, Status::found);
  configure({.allow_unknown = false});
  EXPECT_NE(plan().message.find("with allow_unknown"), std::string::npos);
}

TEST_P(Nav2, DoesNotInflateUnknownCells) {
  configure({.allow_unknown = false});
  costmap.add_obstacle({{110, 0, 0}, {130, 0, 0}});
  costmap.add_obstacle({{120, 0, 0}, {120, 41, 0}});
  costmap.add_obstacle({{120, 58, 0}, {120, 100, 0}});
  costmap.paint({{120, 50, 0}, {120, 50, 0}}, cost::unknown);
  EXPECT_LT(costmap.get_max_cost(plan()), cost::inscribed);
  EXPECT_EQ(plan(costmap.pose(120, 50), costmap.pose(150, 50)).status, Status::start_blocked);
  configure({});
  EXPECT_EQ(plan(costmap.pose(120, 50), costmap.pose(150, 50)).status, Status::found);
}

TEST_P(Nav2, PassesADoorWhoseCornersHaveExtraInscribedCells) {
  // The radius is 11.2 cells, and rounding extends the inscribed band slightly beyond it.
  costmap = {.radius = 0.56};
  costmap.add_obstacle({{80, 0, 0}, {80, 37, 0}}, 11.35);
  costmap.add_obstacle({{80, 63, 0}, {80, 100, 0}}, 11.35);
  EXPECT_LT(costmap.get_max_cost(plan()), cost::inscribed);
}

TEST_P(Nav2, EscapesInscribedBandWiderThanRadius) {
  costmap.add_obstacle({{40, 30, 0}, {40, 70, 0}}, 10);
  for (const int x : {39, 36, 33, 30}) {
    const Plan result = plan(costmap.pose(x, 50), costmap.pose(150, 50));
    ASSERT_EQ(costmap.get_max_cost(result), cost::inscribed) << result.message;
    for (std::size_t i = x - 28; i < result.poses.size(); ++i)
      ASSERT_LT(costmap.at(result.poses[i]), cost::inscribed);
  }
}

TEST_P(Nav2, EscapesLongSlotWithoutCrossingWall) {
  costmap.add_obstacle({{20, 0, 0}, {20, 60, 0}});
  costmap.add_obstacle({{28, 0, 0}, {28, 60, 0}});
  for (const int y : {30, 5}) {
    const Plan result = plan(costmap.pose(23, y), costmap.pose(50, 10));
    EXPECT_EQ(costmap.get_max_cost(result), cost::inscribed) << result.message;
  }
}

TEST_P(Nav2, EscapeDoesNotCrossForbiddenLine) {
  configure({.allow_unknown = false});
  costmap.add_obstacle({{100, 0, 0}, {120, 0, 0}});
  for (const std::uint8_t value : {cost::inscribed, cost::unknown}) {
    costmap.paint({{110, 5, 0}, {110, 100, 0}}, value);
    costmap.paint({{110, 1, 0}, {110, 4, 0}}, cost::lethal);
    EXPECT_EQ(plan(costmap.pose(107, 3), costmap.pose(150, 50)).status, Status::no_path);
  }
}

TEST_P(Nav2, RepairsChangesAndRollsAndRebuildsOnlyWhenTheCostmapResizes) {
  plan();
  costmap.add_obstacle({{40, 20, 0}, {44, 70, 0}});
  EXPECT_LT(costmap.get_max_cost(plan()), cost::inscribed);
  EXPECT_EQ(planner.tracker().rebuild_count(), 1U);

  costmap = {{160, 101}, {-0.5, -2, 0}};
  costmap.add_obstacle({{65, 45, 0}, {75, 55, 0}});
  EXPECT_EQ(costmap.get_max_cost(plan()), 0);
  EXPECT_EQ(planner.tracker().rebuild_count(), 1U);
  costmap = {{200, 120}};
  costmap.add_obstacle({{65, 45, 0}, {75, 55, 0}});
  EXPECT_EQ(costmap.get_max_cost(plan(costmap.pose(5, 5), costmap.pose(190, 110))), 0);
  EXPECT_EQ(planner.tracker().rebuild_count(), 2U);
}

TEST_P(Nav2, KeepsItsSideFromPlanToPlan) {
  Random random(2);
  std::set<bool> sides;
  for (int i = 0; i < 40; ++i) {
    const Plan result = plan(costmap.pose(10 + 4 * random.uniform(), 47 + 6 * random.uniform()),
                             costmap.pose(150, 50));
    sides.insert(result.poses.at(result.poses.size() / 2).position[1] >
                 costmap.pose(0, 50).position[1]);
    plan(costmap.pose(150, 50),
         costmap.pose(150, 5));  // The next leg, when navigating through poses.
  }
  EXPECT_EQ(sides.size(), 1U);
}

TEST_P(Nav2, EscapesInscribedBandWithZeroTolerance) {
  configure({.options = {{"tolerance", 0}}});
  const Plan result = plan(costmap.pose(74, 50), costmap.pose(150, 50));
  EXPECT_EQ(costmap.get_max_cost(result), cost::inscribed);
  for (std::size_t i = 6; i < result.poses.size(); ++i)
    ASSERT_LT(costmap.at(result.poses[i]), cost::inscribed);
  EXPECT_EQ(plan(costmap.pose(80, 50), costmap.pose(150, 50)).status, Status::start_blocked);
  EXPECT_EQ(plan(costmap.pose(150, 50), costmap.pose(74, 50)).status, Status::goal_blocked);
  EXPECT_EQ(plan(costmap.pose(150, 50), costmap.pose(170, 50)).status, Status::goal_outside);
}

TEST_P(Nav2, WarnsWhenTheBodyOverlapsALethalCell) {
  EXPECT_TRUE(plan().warnings.empty());
  EXPECT_NE(plan(costmap.pose(73, 50), costmap.pose(150, 50)).warnings.at(0).find("overlaps"),
            std::string::npos);
}

TEST_P(Nav2, PassesThroughViaPoints) {
  planner.observe(costmap.view());
  const Pose via = costmap.pose(80.2, 90.1);
  const Plan result = planner.plan({costmap.pose(10, 10), costmap.pose(150, 10), {via.position}});
  EXPECT_TRUE(std::any_of(result.poses.begin(), result.poses.end(),
                          [&](const Pose& pose) { return pose.position == via.position; }));
}

TEST_P(Nav2, StopsWhenCancelledOrTimedOutAndRetainsCostmapChanges) {
  plan();
  costmap.add_obstacle({{40, 20, 0}, {44, 70, 0}});
  planner.observe(costmap.view());
  EXPECT_EQ(planner.plan({costmap.pose(5, 5), costmap.pose(150, 50)}, [] { return true; }).status,
            Status::cancelled);
  EXPECT_LT(costmap.get_max_cost(plan()), cost::inscribed);
  planner.configure({.max_planning_time = 1e-12});
  EXPECT_EQ(plan().status, Status::timeout);
  EXPECT_THROW(planner.configure({.settings = {{"upp", {{"alpha", "2"}}}}}), Error);
}

}  // namespace
}  // namespace clearway_nav2
