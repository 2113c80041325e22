// Blocked endpoints are never relocated through a wall.
#include <gtest/gtest.h>

#include "clearway/base/text.hpp"
#include "support/brute_force.hpp"
#include "support/grids.hpp"

namespace clearway::testing {
namespace {

/// Two rooms with a door at the top. In the left one, a slot 5 cells wide runs along the wall.
Map make_slot_map() {
  return Map(make_grid(Shape(80, 70), {{{40, 0, 0}, {40, 55, 0}}, {{20, 0, 0}, {34, 40, 0}}}),
             {.robot_radius = 4});
}

TEST(Failure, PositionMatchesMessage) {
  const Map map(make_grid(Shape(40, 21), {{{20, 0, 0}, {20, 8, 0}}, {{20, 12, 0}, {20, 20, 0}}}),
                {.robot_radius = 3});
  for (const char* name : {"pareto", "pilot"}) {
    const auto get_failure_position = [&](const Point& start, const Point& goal) {
      return Planner(map, name).plan({start, goal}).notice.place;
    };
    EXPECT_EQ(get_failure_position({5, 5, 0}, {35, 5, 0}), (Point{20, 10, 0}));
    EXPECT_EQ(get_failure_position({19, 5, 0}, {35, 5, 0}), (Point{19, 5, 0}));
    EXPECT_EQ(get_failure_position({5, 5, 0}, {20, 5, 0}), (Point{20, 5, 0}));
    EXPECT_EQ(get_failure_position({5, 5, 0}, {50, 5, 0}), (Point{50, 5, 0}));
    EXPECT_EQ(get_failure_position({5, 5, 0}, {5, 15, 0}), std::nullopt);
  }
}

TEST(BlockedGoal, IsNotRelocatedThroughWall) {
  Planner planner(make_slot_map(), "pareto");
  Request request{.start = {10, 60, 0}, .goal = {37, 20, 0}, .tolerance = 15};
  const Result failed = planner.plan(request);
  ASSERT_EQ(failed.status, Status::goal_blocked);
  EXPECT_TRUE(message_contains(failed, "position is 35,45")) << failed.message;
  request.with_suggestions = false;
  EXPECT_EQ(planner.plan(request).message, failed.message.substr(0, failed.message.find(';')));
  request.tolerance = failed.notice.advice.at(0).amount;
  EXPECT_EQ(planner.plan(request).path.back(), (Point{35, 45, 0}));
}

TEST(BlockedGoal, InsideWallMovesThroughNearerFace) {
  Grid grid = make_slot_map().grid();
  grid.fill({{41, 0, 0}, {41, 55, 0}}, Occupancy::occupied);
  Planner planner(Map(grid, {.robot_radius = 4}), "pareto");
  EXPECT_EQ(planner.plan({.start = {10, 60, 0}, .goal = {40, 20, 0}, .tolerance = 15}).status,
            Status::goal_blocked);
  EXPECT_EQ(planner.plan({.start = {10, 60, 0}, .goal = {41, 20, 0}, .tolerance = 15}).path.back(),
            (Point{46, 20, 0}));
}

TEST(BlockedGoal, LeavesUnknownSpaceWithoutCrossingWall) {
  const Request request{.start = {0, 0, 0}, .goal = {4, 0, 0}, .tolerance = 9};
  EXPECT_TRUE(Planner(Map(grid_from_text({"..???"})), "pareto").plan(request).found());
  const Result walled = Planner(Map(grid_from_text({"..#??"})), "pareto").plan(request);
  EXPECT_EQ(walled.status, Status::goal_blocked);
  EXPECT_EQ(walled.notice.advice, std::vector<Advice>{{Remedy::allow_unknown}});
  EXPECT_FALSE(message_contains(walled, "free position")) << walled.message;
}

TEST(BlockedGoal, MovesAlongFreeLineWithSuggestedTolerance) {
  int moves = 0;
  for_random_maps(200, [&](const Map& random_map, Random& random) {
    const Map map(random_map.grid(),
                  {.robot_radius = 1.5, .touch_rule = random_map.options().touch_rule});
    const BruteForce point_robot{Map(map.grid())};
    Planner planner(map, "pareto");
    for (int i = 0; i < 8; ++i) {
      const Cell goal = random_cell(random, map.shape());
      Request request{centre(random_cell(random, map.shape())), centre(goal)};
      const Result failed = planner.plan(request);
      const std::vector<Advice>& advice = failed.notice.advice;
      if (advice.empty() || advice[0].remedy != Remedy::raise_tolerance) continue;
      request.tolerance = advice[0].amount;
      const Result result = planner.plan(request);
      ASSERT_NE(result.status, failed.status);
      if (!result.goal_moved || point_robot.is_blocked(goal)) continue;
      ASSERT_TRUE(point_robot.is_valid({request.goal, result.path.back()}));
      ++moves;
    }
  });
  EXPECT_GT(moves, uses_fewer_seeds() ? 3 : 30);
}

TEST(BlockedStart, SuggestionIsEscapeEndOnSameSideOfWall) {
  Planner planner(make_slot_map(), "pareto");
  Request request{.start = {37, 10, 0}, .goal = {10, 60, 0}, .tolerance = 10};
  const Result failed = planner.plan(request);
  ASSERT_EQ(failed.status, Status::start_blocked);
  request.always_escape = true;
  const Point exit = planner.plan(request).start_escape.value_or(MovedEnd{}).position;
  EXPECT_TRUE(exit[0] < 40 && exit[1] > 40);
  EXPECT_TRUE(message_contains(failed, "position is " + short_text(exit, 2))) << failed.message;
}

TEST(AlwaysEscape, FollowsIrregularSlotToExitConnectedToGoal) {
  Grid grid = make_grid(Shape(100, 30), {{{20, 0, 0}, {80, 11, 0}}, {{20, 19, 0}, {80, 29, 0}}});
  for (int x = 22; x < 80; x += 12) grid.set({x, 12, 0}, Occupancy::occupied);
  Planner planner(Map(grid, {.robot_radius = 4.4}), "pareto");
  Request request{.start = {41, 15, 0}, .goal = {5, 15, 0}, .tolerance = 99};
  EXPECT_EQ(planner.plan(request).status, Status::start_blocked);
  request.always_escape = true;
  request.tolerance = 0;
  for (const double x : {5, 95}) {
    request.goal[0] = x;
    const Result result = planner.plan(request);
    ASSERT_TRUE(result.found()) << result.message;
    EXPECT_GE(BruteForce(planner.map()).clearance(result.path), 3);
  }
}

TEST(AlwaysEscape, DoesNotPassThroughTooNarrowDoor) {
  const Grid grid =
      make_grid(Shape(60, 60), {{{30, 0, 0}, {30, 39, 0}}, {{30, 46, 0}, {30, 59, 0}}});
  const Request request{.start = {28, 10, 0}, .goal = {50, 30, 0}, .always_escape = true};
  EXPECT_EQ(Planner(Map(grid, {.robot_radius = 4}), "pareto").plan(request).status,
            Status::no_path);
}

}  // namespace
}  // namespace clearway::testing
