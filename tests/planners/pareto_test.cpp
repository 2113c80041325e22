// Preferred clearance, detour limits and route hysteresis of `pareto`.
#include <gtest/gtest.h>

#include "support/grids.hpp"

namespace clearway::testing {
namespace {

/// A wall at x to x + 2 with doors, each from its first to its last free row.
void add_wall(Grid& grid, int x, const std::vector<std::pair<int, int>>& doors) {
  grid.fill({{x, 0, 0}, {x + 2, 1000, 1000}}, Occupancy::occupied);
  for (const auto& [first, last] : doors)
    grid.fill({{x, first, 0}, {x + 2, last, 1000}}, Occupancy::free);
}

Point find_crossing(const Path& path, double x) {
  for (std::size_t i = 1; i < path.size(); ++i) {
    if (path[i][0] >= x)
      return between(path[i - 1], path[i], (x - path[i - 1][0]) / (path[i][0] - path[i - 1][0]));
  }
  return {};
}

/// Returns the minimum clearance of `path`, excluding points within `radius` of `bottlenecks`.
double measure_clearance_outside(const Map& map, const Path& path, const Path& bottlenecks,
                                 double radius) {
  double min_clearance = std::numeric_limits<double>::infinity();
  for (const Point& point : subdivide(path, 0.25)) {
    if (std::any_of(bottlenecks.begin(), bottlenecks.end(),
                    [&](const Point& bottleneck) { return distance(bottleneck, point) < radius; }))
      continue;
    min_clearance =
        std::min(min_clearance, clearance_of(map.clearance().at(map.shape().nearest_cell(point))));
  }
  return min_clearance;
}

TEST(PreferredClearance, MovesAwayFromWallAtStart) {
  const Map map(make_grid(Shape(300, 100), {{{0, 0, 0}, {299, 9, 0}}}));
  const Point start{10, 10, 0};
  const Point goal{290, 11, 0};
  const Path path =
      Planner(map, "pareto").plan({.start = start, .goal = goal, .clearance = 10}).path;
  EXPECT_GE(measure_clearance_outside(map, path, {start, goal}, 15), 10);
  EXPECT_LE(path.size(), 8U);
}

TEST(PreferredClearance, CrossesNarrowDoorAtCentreAndKeepsClearanceElsewhere) {
  for (int half_width = 0; half_width <= 7; ++half_width) {
    for (const double y : {20.0, 60.0, 100.0, 175.0}) {
      Grid grid = make_grid(Shape(300, 200), {{{200, 60, 0}, {225, 110, 0}}});
      add_wall(grid, 120, {{100 - half_width, 100 + half_width}});
      const Map map(grid);
      const Path path = Planner(map, "pareto")
                            .plan({.start = {90, y, 0}, .goal = {280, 90, 0}, .clearance = 10})
                            .path;
      SCOPED_TRACE(std::to_string(half_width) + " from y " + std::to_string(y));
      EXPECT_NEAR(find_crossing(path, 121)[1], 100, 0.5);
      EXPECT_EQ(Scorer(map).score(path).min_clearance, half_width + 1);
      EXPECT_GE(measure_clearance_outside(map, path, {{121, 100, 0}}, 16), 10);
    }
  }
}

TEST(PreferredClearance, CrossesAWindowInItsMiddleIn3D) {
  Grid grid = make_grid(Shape(90, 50, 40), {{{44, 0, 0}, {46, 49, 39}}, {{0, 0, 0}, {89, 49, 0}}});
  grid.fill({{44, 22, 12}, {46, 28, 18}}, Occupancy::free);
  const Map map(grid);
  const Point start{5, 8, 1};
  const Path path =
      Planner(map, "pareto").plan({.start = start, .goal = {85, 12, 30}, .clearance = 7}).path;
  EXPECT_LT(distance(find_crossing(path, 45), {45, 25, 15}), 0.8);
  EXPECT_GE(measure_clearance_outside(map, path, {start, {45, 25, 15}}, 13), 7);
}

TEST(PreferredClearance, UnavoidableBottleneckDoesNotPermitAnother) {
  Grid grid = make_grid(Shape(400, 200), {});
  add_wall(grid, 100, {{98, 102}});
  add_wall(grid, 250, {{96, 104}, {130, 160}});
  const Map map(grid);
  const Path path = Planner(map, "pareto")
                        .plan({.start = {20, 100, 0}, .goal = {380, 100, 0}, .clearance = 10})
                        .path;
  EXPECT_GE(measure_clearance_outside(map, path, {{101, 100, 0}}, 16), 10);
  const Path direct =
      Planner(map, "pareto")
          .plan({.start = {20, 100, 0}, .goal = {380, 100, 0}, .clearance = 10, .max_detour = 0.5})
          .path;
  EXPECT_EQ(direct.size(), 2U);
}

TEST(Doors, OnlyRobotRadiusIsHardConstraint) {
  Grid grid(Shape(100, 60), Frame(0.05));
  add_wall(grid, 50, {{26, 34}});
  Request request{{0.5, 0.5, 0}, {4.5, 0.5, 0}};
  for (const double requested_clearance : {0.1, 1.0, 50.0}) {
    request.clearance = requested_clearance;
    EXPECT_TRUE(Planner(Map(grid, {.robot_radius = 0.225}), "pareto").plan(request).found());
  }
  // The door's middle cell has 0.25 m of clearance, but the door is only 0.45 m wide.
  EXPECT_EQ(Planner(Map(grid, {.robot_radius = 0.249}), "pareto").plan(request).status,
            Status::constraint_violated);
  const Result result = Planner(Map(grid, {.robot_radius = 0.25}), "pareto").plan(request);
  EXPECT_EQ(result.status, Status::no_path);
  EXPECT_NE(result.message.find("bottleneck at 2."), std::string::npos) << result.message;
  EXPECT_NE(result.message.find(",1.525 with 0.25 m of clearance; a robot radius below 0.2146 m"),
            std::string::npos)
      << result.message;
}

TEST(Unreachable, IsDetectedWithoutSearch) {
  Grid grid(Shape(500, 500), Frame::cells());
  add_wall(grid, 400, {});
  Planner planner{Map(grid), "pareto"};
  planner.prepare();
  int polls = 0;
  const auto count = [&] { return ++polls < 0; };
  EXPECT_EQ(
      planner.plan({.start = {5, 5, 0}, .goal = {404, 5, 0}, .tolerance = 20, .cancelled = count})
          .status,
      Status::no_path);
  EXPECT_EQ(polls, 1);  // Every search polls at least once more.
}

TEST(Pareto, GivesOneSegmentOnAnEmptyMap) {
  for (const Shape& shape : {Shape(90, 40), Shape(30, 20, 10)}) {
    Planner planner(Map(make_grid(shape, {})), "pareto");
    const Path expected{{1, 2, 0}, centre(shape.box().high)};
    EXPECT_EQ(planner.plan({expected[0], expected[1]}).path, expected);
    EXPECT_EQ(planner.plan({.start = expected[0], .goal = expected[1], .clearance = 5}).path,
              expected);
  }
}

TEST(Pareto, DoesNotZigZagAlongASlantedCorridor) {
  Grid grid(Shape(300, 160), Frame::cells());
  grid.shape().box().for_each([&](const Cell& cell) {
    if (std::abs(cell[1] - 20 - 0.4 * cell[0]) > 7) grid.set(cell, Occupancy::occupied);
  });
  const Map map(grid);
  for (const std::optional<double> requested_clearance :
       {std::optional<double>(), std::optional(4.0), std::optional(20.0)}) {
    const Result result =
        Planner(map, "pareto")
            .plan({.start = {10, 24, 0}, .goal = {290, 136, 0}, .clearance = requested_clearance});
    EXPECT_LT(Scorer(map).score(result).turning_deg, 45) << requested_clearance.value_or(0);
  }
}

TEST(Pareto, TakesTheShorterOfEquallySafeDoors) {
  Grid grid(Shape(120, 200), Frame::cells());
  add_wall(grid, 60, {{20, 28}, {120, 128}});
  Planner planner{Map(grid), "pareto"};
  EXPECT_NEAR(
      find_crossing(
          planner.plan({.start = {10, 80, 0}, .goal = {110, 80, 0}, .max_detour = 100}).path,
          61)[1],
      124, 0.5);
  EXPECT_NEAR(find_crossing(planner.plan({{10, 68, 0}, {110, 68, 0}}).path, 61)[1], 24, 0.5);
}

TEST(Pareto, UsesLengthSlackToIncreaseClearance) {
  const Map map(
      make_grid(Shape(300, 200), {{{0, 0, 0}, {9, 199, 0}}, {{140, 0, 0}, {160, 80, 0}}}));
  const Point start{10, 20, 0};
  const Result result = Planner(map, "pareto").plan({start, {290, 150, 0}});
  EXPECT_EQ(Scorer(map).score(result).optisafe, 1);
  EXPECT_GT(measure_clearance_outside(map, result.path, {start}, 40), 10);
}

TEST(PreferredClearance, DoesNotBacktrackAtAisleEntrance) {
  Planner planner(
      Map(make_grid(Shape(160, 100), {{{80, 0, 0}, {109, 44, 0}}, {{80, 70, 0}, {109, 99, 0}}}),
          {.robot_radius = 4.4}),
      "pareto");
  Box{{104, 51, 0}, {118, 63, 0}}.for_each([&](const Cell& entrance) {
    for (const bool leaves : {true, false}) {
      Request request{centre(entrance), {20, 60, 0}, 13.4, 5};
      if (!leaves) std::swap(request.start, request.goal);
      const Path path = planner.plan(request).path;
      for (std::size_t i = 1; i < path.size(); ++i)
        EXPECT_GE((path[i - 1][0] - path[i][0]) * (leaves ? 1 : -1), 0)
            << entrance[0] << "," << entrance[1];
    }
  });
}

TEST(Replanning, PreservesHomotopyClassAroundPillar) {
  const Map map(make_grid(Shape(160, 101), {{{75, 45, 0}, {85, 55, 0}}}));
  Planner planner(map, "pareto");
  for (Request request : {Request{}, Request{.clearance = 8}, Request{.max_detour = 5}}) {
    Random random(5);
    request.goal = {150, 50, 0};
    int flips = 0;
    int flips_without_previous = 0;
    for (int replan = 0; replan < 100; ++replan) {
      request.start = {20.0 + random_int(random, -3, 3), 50.0 + random_int(random, -3, 3), 0};
      const Path path = planner.plan(request).path;
      Request request_without_previous = request;
      request_without_previous.previous.clear();
      const auto has_changed_side = [&](const Path& next) {
        return replan > 0 &&
               (find_crossing(next, 80)[1] > 50) != (find_crossing(request.previous, 80)[1] > 50);
      };
      flips += has_changed_side(path) ? 1 : 0;
      flips_without_previous +=
          has_changed_side(planner.plan(request_without_previous).path) ? 1 : 0;
      request.previous = path;
    }
    EXPECT_EQ(flips, 0);
    EXPECT_GT(flips_without_previous, 10);
  }
}

TEST(Replanning, ChangesHomotopyClassBeyondSwitchMargin) {
  const Map map(make_grid(Shape(160, 160), {{{75, 45, 0}, {85, 130, 0}}}));
  const Path long_route{{20, 50, 0}, {70, 140, 0}, {90, 140, 0}, {150, 50, 0}};
  const Path path = Planner(map, "pareto")
                        .plan({.start = long_route.front(),
                               .goal = long_route.back(),
                               .clearance = 8,
                               .previous = long_route})
                        .path;
  EXPECT_LT(find_crossing(path, 80)[1], 45);
}

}  // namespace
}  // namespace clearway::testing
