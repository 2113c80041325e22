// A blocked border is a wall of cells around the map.
#include <gtest/gtest.h>

#include "support/brute_force.hpp"
#include "support/grids.hpp"

namespace clearway::testing {
namespace {

Map with_blocked_border(const Map& map) {
  MapOptions options = map.options();
  options.border = Border::blocked;
  return Map(map.grid(), options);
}

TEST(Border, FieldsEqualThoseOfAWalledMapAfterUpdates) {
  constexpr int wall = 3;
  for_random_maps(60, [](const Map& open, Random& random) {
    const Shape& shape = open.shape();
    const Map before = with_blocked_border(open);
    static_cast<void>(before.potential(wall, 0.01));
    const Map map =
        before.updated(std::vector<CellChange>{{random_cell(random, shape), Occupancy::occupied},
                                               {random_cell(random, shape), Occupancy::free}});
    const Cell shift{wall, wall, shape.dims() == 3 ? wall : 0};
    Grid walled(shape.of({{}, moved(moved(shape.box().high, shift), shift)}), Frame::cells());
    walled.fill(walled.shape().box(), Occupancy::occupied);
    shape.box().for_each(
        [&](const Cell& cell) { walled.set(moved(cell, shift), map.grid().at(cell)); });
    const Map expected(walled, open.options());
    shape.box().for_each([&](const Cell& cell) {
      ASSERT_EQ(map.clearance().at(cell), expected.clearance().at(moved(cell, shift)));
      ASSERT_EQ(map.potential(wall, 0.01)->at(cell),
                expected.potential(wall, 0.01)->at(moved(cell, shift)));
    });
  });
}

TEST(Border, IsPreservedByLocalRepair) {
  Random random(1);
  Grid grid(Shape(300, 200), Frame::cells());
  for (int i = 0; i < 1500; ++i) grid.set(random_cell(random, grid.shape()), Occupancy::occupied);
  Map map(grid, {.border = Border::blocked});
  map.prepare();
  for (const Occupancy value : {Occupancy::occupied, Occupancy::free}) {
    map = map.updated(std::vector<CellChange>{
        {{2, 3, 0}, value}, {{150, 198, 0}, value}, {{150, 100, 0}, value}});
    const Map rebuilt(map.grid(), map.options());
    grid.shape().box().for_each([&](const Cell& cell) {
      ASSERT_EQ(map.clearance().at(cell), rebuilt.clearance().at(cell));
    });
  }
}

TEST(Border, AppliesToEveryPlanner) {
  for_random_queries(40, [](const Map& open, const Cell& start, const Cell& goal) {
    const Map map = with_blocked_border(open);
    const BruteForce oracle(map);
    for (const char* name : {"pareto", "upp", "astar", "widest"}) {
      const Result result = Planner(map, name).plan({centre(start), centre(goal)});
      ASSERT_EQ(result.has_path(), oracle.find_shortest_length(start, goal).has_value()) << name;
      ASSERT_TRUE(oracle.is_valid(result.path)) << name;
    }
  });
}

TEST(Border, IsBlockedByDefaultWhereBlockedUnknownSpaceLiesBeyond) {
  Grid grid(Shape(4, 4));
  EXPECT_FALSE(Map(grid).border_is_blocked());
  grid.set_unknown_beyond(true);
  EXPECT_TRUE(Map(grid).border_is_blocked());
  EXPECT_FALSE(Map(grid, {.unknown_is_free = true}).border_is_blocked());
  EXPECT_FALSE(Map(grid, {.border = Border::open}).border_is_blocked());
}

TEST(Border, IsBlockedByDefaultForARobotWithASize) {
  const Grid grid(Shape(4, 4));
  EXPECT_TRUE(Map(grid, {.robot_radius = 0.01}).border_is_blocked());
  EXPECT_TRUE(Map(grid, {.vehicle = {box_footprint(1, 1)}}).border_is_blocked());
  EXPECT_FALSE(Map(grid, {.robot_radius = 1, .border = Border::open}).border_is_blocked());
}

}  // namespace
}  // namespace clearway::testing
