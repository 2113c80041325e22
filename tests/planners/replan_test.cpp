// Replanning with pilot: bounded windows, and path shaping for pure pursuit.
#include <gtest/gtest.h>

#include "clearway/core.hpp"
#include "support/grids.hpp"

namespace clearway::testing {
namespace {

TEST(ReplanBound, WindowTightlyContainsAllPathsWithinCostBound) {
  const Map map(Grid(Shape(90, 70), Frame::cells()));
  const Shape& shape = map.shape();
  const Frame& frame = map.grid().frame();
  Random random(4);
  for (int trial = 0; trial < 40; ++trial) {
    const Point from{89 * random.uniform(), 69 * random.uniform(), 0};
    const Point to{89 * random.uniform(), 69 * random.uniform(), 0};
    const ReplanBound bound(distance(from, to) + 20 * random.uniform(), map, 0);
    Box reached{shape.nearest_cell(from), shape.nearest_cell(from)};
    Box{{-99, -99, 0}, {199, 199, 0}}.for_each([&](const Cell& cell) {
      if (distance(from, centre(cell)) + distance(centre(cell), to) <= bound.max_cost())
        reached = reached.including(shape.nearest_cell(centre(cell)));
    });
    const Box box = bound.window(shape, frame, from, to).value_or(Box{});
    ASSERT_EQ(box.including(reached.low).including(reached.high), box);
    ASSERT_LE(box.cells(), shape.grown(reached, 1).cells());
  }
  EXPECT_FALSE(ReplanBound(1, map).window(shape, frame, {1, 1, 0}, {9, 1, 0}));
  EXPECT_FALSE(ReplanBound(20, map).window(shape, frame, {-1, 1, 0}, {9, 1, 0}));
  EXPECT_EQ(ReplanBound(1e300, map).window(shape, frame, {1, 1, 0}, {9, 1, 0}), shape.box());
}

TEST(ReplanBound, PlannerReadsOnlyWindowUnlessRouteIsBlocked) {
  for (const Frame& frame : {Frame(0.05, {3, -7, 0}, 0.7), Frame::cells()}) {
    Grid grid(Shape(400, 400), frame);
    grid.fill({{200, 190, 0}, {200, 205, 0}}, Occupancy::occupied);
    grid.change_costs(std::vector<CostChange>{{{170, 200, 0}, 1}, {{3, 3, 0}, 1}});
    const MapOptions options{.robot_radius = 4 * frame.resolution()};
    Request request{grid.to_world(Point{160, 200, 0}), grid.to_world(Point{240, 200, 0})};
    request.previous_cost = Planner(Map(grid, options), "pilot").plan(request).cost;

    const Map unchanged_map(grid, options);
    const Result window_result = Planner(unchanged_map, "pilot").plan(request);
    EXPECT_FALSE(unchanged_map.has_clearance());
    EXPECT_EQ(window_result.path.front(), request.start);
    EXPECT_GE(check_body(unchanged_map, window_result).clearance, 0);
    const double cost = Scorer(unchanged_map).score(window_result).cost;
    EXPECT_NEAR(window_result.cost.value_or(0), cost, 1e-3);
    EXPECT_NEAR(request.previous_cost.value_or(0), cost, 0.01 * cost);

    grid.fill({{200, 40, 0}, {200, 399, 0}}, Occupancy::occupied);
    const Map closed(grid, options);
    request.stages = true;
    const Result full_result = Planner(closed, "pilot").plan(request);
    EXPECT_TRUE(closed.has_clearance());
    EXPECT_GT(length(full_result.path), 3 * length(window_result.path));
    EXPECT_EQ(full_result.stages.front().attempt, "window");
    EXPECT_EQ(full_result.stages.back().attempt, "first");
  }
}

TEST(PursuitShaping, MovesOnlyTheBeginningAndOnlyNearObstacles) {
  const Map map(make_metric_grid(8, 5, {make_box(3, 0, 3.3, 2.5), make_box(0, 3.35, 8, 3.4)}),
                {.robot_radius = 0.22});
  Planner planner(map, "pilot");
  const auto plan = [&](const Point& start, const Path& via, double lookahead) {
    return planner.plan({.start = start,
                         .goal = {7, 1, 0},
                         .via = via,
                         .preferred_yaw = 0,
                         .lookahead = lookahead});
  };
  const Point start_near_wall{2.57, 2.27, 0};
  for (const Path& via : {Path{}, Path{{5, 2, 0}}}) {
    const Result baseline = plan(start_near_wall, via, 0);
    const Result shaped = plan(start_near_wall, via, 0.6);
    double max_deviation = 0;
    for (const Pose& pose : shaped.poses) {
      double deviation = 1;
      for (std::size_t i = 1; i < baseline.path.size(); ++i)
        deviation = std::min(
            deviation,
            distance(pose.position,
                     nearest_on_segment(pose.position, baseline.path[i - 1], baseline.path[i])));
      max_deviation = std::max(max_deviation, deviation);
      EXPECT_TRUE(deviation < 1e-3 || distance(pose.position, start_near_wall) < 1.6);
    }
    EXPECT_GT(max_deviation, 0.02);
    EXPECT_GE(check_body(map, shaped).clearance, 0);
    for (std::size_t i = 1; i < shaped.poses.size(); ++i) {
      EXPECT_LE(distance(shaped.poses[i - 1].position, shaped.poses[i].position), 0.05);
      EXPECT_LE(std::abs(wrapped_angle(shaped.poses[i].yaw - shaped.poses[i - 1].yaw)), 0.0873);
    }
  }
  EXPECT_EQ(plan({5, 1.5, 0}, {}, 0.6).poses, plan({5, 1.5, 0}, {}, 0).poses);
}

}  // namespace
}  // namespace clearway::testing
