// The random worlds and goals of compare_planners --drive.
#include <gtest/gtest.h>

#include "support/grids.hpp"
#include "world/navigation_goals.hpp"
#include "world/random_boxes.hpp"

namespace clearway_nav2 {
namespace {

using clearway::testing::make_box;
using clearway::testing::make_metric_grid;

TEST(World, BoxesArePlacedInFreeSpace) {
  const clearway::Grid grid = make_metric_grid(10, 10, {make_box(0, 0, 8, 10)});
  EXPECT_EQ(add_random_boxes(grid, 1, 5).counts().occupied, grid.counts().occupied + 36);
  EXPECT_THROW(add_random_boxes(make_metric_grid(1, 1, {make_box(0, 0, 1, 1)}), 1, 5),
               clearway::Error);
}

TEST(World, EverySecondGoalIsConfined) {
  const clearway::Map map(
      make_metric_grid(10, 6,
                       {make_box(0, 0, 10, 0.05), make_box(3, 1, 7, 5), make_box(0, 5.95, 10, 6)}),
      {.robot_radius = 0.22, .border = clearway::Border::blocked});
  const std::vector<NavigationGoal> navigation_goals = sample_navigation_goals(map, 8, 1);
  ASSERT_EQ(navigation_goals.size(), 8U);
  for (std::size_t i = 1; i < navigation_goals.size(); i += 2) {
    EXPECT_NEAR(navigation_goals[i].goal.position.x, 5, 2.1);
    EXPECT_NEAR(std::abs(navigation_goals[i].goal.position.y - 3), 2.5, 0.2);
    EXPECT_NEAR(navigation_goals[i].start.position.x, 5, 4.05) << "away from the open edges";
  }
  EXPECT_EQ(sample_navigation_goals(map, 8, 1).back().start.position.x,
            navigation_goals.back().start.position.x);
  EXPECT_THROW(sample_navigation_goals(clearway::Map(make_metric_grid(1, 1, {})), 1, 1),
               clearway::Error);
}

}  // namespace
}  // namespace clearway_nav2
