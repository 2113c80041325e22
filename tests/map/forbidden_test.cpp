// Forbidden cells constrain only the robot's centre.
#include <gtest/gtest.h>

#include "support/brute_force.hpp"
#include "support/grids.hpp"

namespace clearway::testing {
namespace {

/// Returns a map for a point robot, in which every cell that the centre may not enter is occupied.
Map make_point_robot_map(const Map& map, const BitGrid& forbidden) {
  const BruteForce oracle(map);
  Grid grid(map.shape(), Frame::cells());
  map.shape().box().for_each([&](const Cell& cell) {
    if (forbidden.at(cell) || oracle.clearance(cell) <= map.options().robot_radius)
      grid.set(cell, Occupancy::occupied);
  });
  return Map(grid, {.touch_rule = map.options().touch_rule});
}

TEST(ForbiddenCells, ExcludeOnlyPathsThatTouchThem) {
  int found = 0;
  for_random_maps(150, [&](const Map& random_map, Random& random) {
    MapOptions options = random_map.options();
    options.robot_radius *= 1.6;
    const Map base_map(random_map.grid(), options);
    const BitGrid cells = random_grid(random, base_map.shape()).occupied();
    const Map map = base_map.forbidding(cells);
    const BruteForce oracle(make_point_robot_map(base_map, cells));
    for (int i = 0; i < 4; ++i) {
      const Cell start = random_cell(random, map.shape());
      const Cell goal = random_cell(random, map.shape());
      if (overlaps_obstacle(map, start) || overlaps_obstacle(map, goal)) continue;
      const bool exists = oracle.clearance(start) > 0 && oracle.find_shortest_length(start, goal);
      found += exists ? 1 : 0;
      for (const std::string name : {"pareto", "upp", "astar", "widest"}) {
        Request request{centre(start), centre(goal)};
        if (name == "pareto" && i % 2 == 0) request.clearance = 5;
        const Result result = Planner(map, name).plan(request);
        ASSERT_EQ(result.has_path(), exists) << name;
        ASSERT_TRUE(oracle.is_valid(result.path)) << name;
        if (name != "astar" || !is_point_robot(map)) continue;
        ASSERT_NEAR(length(result.path),
                    exists ? oracle.find_shortest_length(start, goal).value_or(-1) : 0, 1e-6);
      }
    }
  });
  EXPECT_GT(found, uses_fewer_seeds() ? 10 : 100);
}

TEST(ForbiddenCells, AreRepairedLikeARebuild) {
  Random random(3);
  const Shape shape(200, 150);
  Grid grid(shape, Frame::cells());
  BitGrid cells(shape);
  for (int i = 0; i < 300; ++i) {
    grid.set(random_cell(random, shape), Occupancy::occupied);
    cells.set(random_cell(random, shape), true);
  }
  Map map(grid, {.robot_radius = 2.2});
  map.prepare();
  for (int step = 0; step < 8; ++step) {
    cells.set(random_cell(random, shape), true);
    cells.set_run(random.below(150), 0, 199, false);
    if (step == 6) cells = BitGrid(shape);
    map = map.forbidding(cells).updated(std::vector<CellChange>{{random_cell(random, shape)}});
    const Map rebuilt = Map(map.grid(), map.options()).forbidding(cells);
    shape.box().for_each([&](const Cell& cell) {
      ASSERT_EQ(map.clearance().at(cell), rebuilt.clearance().at(cell));
      ASSERT_EQ(map.widest(cell, {100, 75, 0}), rebuilt.widest(cell, {100, 75, 0}));
    });
  }
  EXPECT_THROW(static_cast<void>(map.forbidding(BitGrid(Shape(2, 2)))), Error);
}

}  // namespace
}  // namespace clearway::testing
