// Replans that read only a part of the costmap.
#include "costmap.hpp"

namespace clearway_nav2 {
namespace {

using namespace clearway;

class Nav2Replan : public CostmapTest {
 protected:
  Nav2Replan() {
    costmap = {{300, 300}};
    costmap.add_obstacle({{150, 140, 0}, {150, 153, 0}});
  }
  /// Changes the first and the last row, as a rolling window does.
  void change_distant_rows() {
    ++changes;
    for (const int y : {0, 299}) costmap.add_obstacle({{changes, y, 0}, {changes, y, 0}});
  }
  Plan plan_from(double x) { return plan(costmap.pose(x, 150), costmap.pose(190, 150)); }
  [[nodiscard]] bool used_window() const { return planner.tracker().stale_cell_count() > 0; }

  int changes = 0;
};

TEST_F(Nav2Replan, WindowPlanMatchesFullCostmapPlan) {
  for (const Path& footprint : {Path{}, box_footprint(0.8, 0.44)}) {
    costmap.footprint = footprint;
    configure({});
    plan_from(110);
    for (const double x : {112, 116, 120}) {
      change_distant_rows();
      const Plan window_plan = plan_from(x);
      ASSERT_TRUE(used_window());
      CostmapPlanner reference;
      reference.configure({.max_planning_time = 600});
      reference.observe(costmap.view());
      const Plan full_plan = reference.plan({costmap.pose(x, 150), costmap.pose(190, 150)});
      EXPECT_NEAR(length(positions(window_plan.poses)), length(positions(full_plan.poses)), 0.03);
      EXPECT_EQ(costmap.get_max_cost(window_plan), costmap.get_max_cost(full_plan));
      EXPECT_EQ(window_plan.poses.front().position, costmap.pose(x, 150).position);
      EXPECT_EQ(window_plan.poses.back().position, costmap.pose(190, 150).position);
    }
  }
}

TEST_F(Nav2Replan, WindowIncludesNearbyChanges) {
  plan_from(110);
  change_distant_rows();
  costmap.add_obstacle({{150, 153, 0}, {150, 155, 0}});
  EXPECT_EQ(costmap.get_max_cost(plan_from(112)), 0);
  EXPECT_TRUE(used_window());
}

TEST_F(Nav2Replan, UsesFullCostmapWhenRouteIsBlocked) {
  plan_from(110);
  costmap.add_obstacle({{150, 30, 0}, {150, 299, 0}});
  EXPECT_EQ(costmap.get_max_cost(plan_from(110)), 0);
  EXPECT_FALSE(used_window());
}

TEST_F(Nav2Replan, UsesFullCostmapWhenRouteCostRises) {
  plan_from(110);
  change_distant_rows();
  costmap.raise({{120, 95, 0}, {180, 205, 0}}, 252);
  EXPECT_LT(costmap.measure_length_on(plan_from(110), 252), 0.5);
  EXPECT_FALSE(used_window());
}

}  // namespace
}  // namespace clearway_nav2
