// Properties that all planners share.
#include <gtest/gtest.h>

#include "support/brute_force.hpp"
#include "support/grids.hpp"

namespace clearway::testing {
namespace {

Settings get_fast_settings(const PlannerInfo& info) {
  return info.name.ends_with("rrt") ? Settings{{"iterations", "300"}} : Settings{};
}

TEST(EveryPlanner, ReturnsValidPathOrCorrectFailureStatus) {
  std::map<std::string, int> found;
  for_random_queries(150, [&](const Map& map, const Cell& start, const Cell& goal) {
    const BruteForce brute_force(map);
    const bool exists = brute_force.find_shortest_length(start, goal).has_value();
    for (const PlannerInfo& info : Registry::builtin().all()) {
      SCOPED_TRACE(info.name);
      const Result result =
          Planner(map, info.name, get_fast_settings(info)).plan({centre(start), centre(goal)});
      // Where a whole body fits is tested with pilot's guarantees.
      if (!result.found() && info.whole_body) continue;
      if (result.status == Status::constraint_violated) {
        ASSERT_FALSE(is_point_robot(map));
        continue;
      }
      if (!result.found()) {
        ASSERT_EQ(result.status, info.complete ? Status::no_path : Status::gave_up);
        ASSERT_FALSE(info.complete && exists);
        ASSERT_FALSE(result.message.empty());
        continue;
      }
      ++found[info.name];
      ASSERT_TRUE(info.whole_body ? Scorer(map).score(result).valid()
                                  : brute_force.is_valid(result.path));
      ASSERT_EQ(result.path.front(), centre(start));
      ASSERT_EQ(result.path.back(), centre(goal));
    }
  });
  for (const PlannerInfo& info : Registry::builtin().all())
    EXPECT_GT(found[info.name], found["astar"] / 3) << info.name;
}

TEST(EveryPlanner, ReturnsSameResultWhenReusedOnOtherMaps) {
  for (const PlannerInfo& info : Registry::builtin().all()) {
    Planner reused(Map{Grid()}, info.name, get_fast_settings(info));
    for_random_queries(30, [&](const Map& map, const Cell& start, const Cell& goal) {
      const Request request{.start = centre(start), .goal = centre(goal), .seed = 7};
      reused.set_map(map);
      ASSERT_EQ(reused.plan(request).path,
                Planner(map, info.name, get_fast_settings(info)).plan(request).path)
          << info.name;
    });
  }
}

TEST(EveryPlanner, CanBeCancelledAtAnyPointAndThenUsedAgain) {
  const Grid grid = make_grid(Shape(150, 150), {{{70, 20, 0}, {74, 130, 0}}});
  for (const PlannerInfo& info : Registry::builtin().all()) {
    Request request{{20, 75, 0}, {130, 75, 0}};
    const Path expected = Planner(Map(grid), info.name).plan(request).path;
    Planner planner(Map(grid), info.name);
    int cancellations = 0;
    for (int allowed = 0;; allowed = allowed * 2 + 1) {
      int polls = 0;
      request.cancelled = [&] { return ++polls > allowed; };
      const Result result = planner.plan(request);
      if (polls <= allowed) {
        EXPECT_EQ(result.path, expected) << info.name;
        break;
      }
      ASSERT_EQ(result.status, Status::cancelled) << info.name;
      ++cancellations;
    }
    EXPECT_GT(cancellations, 1) << info.name;
    EXPECT_EQ(planner.plan({.start = request.start, .goal = request.goal, .timeout = 1e-12}).status,
              Status::timeout);
  }
}

TEST(Ends, InvalidEndpointsHaveDistinctStatuses) {
  Planner planner(Map(grid_from_text({"..#..", "..#?.", "..#.."})), "pareto");
  EXPECT_EQ(planner.plan({{-1, 0, 0}, {0, 0, 0}}).status, Status::start_outside);
  EXPECT_EQ(planner.plan({{0, 0, 0}, {0, 3, 0}}).status, Status::goal_outside);
  EXPECT_EQ(planner.plan({{0, 0, 0}, {3, 1, 0}}).status, Status::goal_blocked);
  EXPECT_EQ(planner.plan({{0, 0, 0}, {4, 1, 0}}).status, Status::no_path);
  EXPECT_EQ(planner.plan({{0.2, 0, 0}, {0, 0.3, 0}}).path, (Path{{0, 0, 0}}));
  const Result blocked = planner.plan({{2, 1, 0}, {0, 0, 0}});
  EXPECT_EQ(blocked.status, Status::start_blocked);
  EXPECT_TRUE(message_contains(blocked, "nearest free position is 1,1")) << blocked.message;
  EXPECT_THROW(planner.plan({{std::nan(""), 0, 0}, {}}), Error);
}

TEST(Advice, IsStructuredAndFormattedByFrontEnd) {
  const Result result =
      Planner(Map(grid_from_text({"..?.."})), "pareto").plan({{0, 0, 0}, {4, 0, 0}});
  EXPECT_EQ(result.notice.advice, std::vector<Advice>{{Remedy::allow_unknown}});
  EXPECT_EQ(result.message, result.notice.fact + "; unknown space can be allowed");
  EXPECT_EQ(result.notice.text([](const Advice&) { return std::string("ours"); }),
            result.notice.fact + "; ours");
  EXPECT_EQ(result.notice.text([](const Advice&) { return std::string(); }), result.notice.fact);
}

TEST(Tolerance, MovesABlockedGoalToTheNearestReachableCell) {
  // The nearest free cell, at x = 7, is behind the wall.
  const Map map(grid_from_text({"...####..", "...####..", "...####.."}));
  for (const char* name : {"pareto", "upp", "astar"}) {
    Planner planner(map, name);
    EXPECT_EQ(planner.plan({.start = {0, 1, 0}, .goal = {6, 1, 0}, .tolerance = 3.9}).status,
              Status::goal_blocked);
    const Result result = planner.plan({.start = {0, 1, 0}, .goal = {6, 1, 0}, .tolerance = 4});
    ASSERT_TRUE(result.found());
    EXPECT_EQ(result.path.back(), (Point{2, 1, 0}));
    EXPECT_EQ(result.goal_moved.value_or(MovedEnd{}).distance, 4);
    EXPECT_EQ(planner.plan({.start = {0, 1, 0}, .goal = {7, 1, 0}, .tolerance = 9}).status,
              Status::no_path);
  }
}

TEST(Tolerance, EscapeHasNonDecreasingClearance) {
  int escapes = 0;
  for_random_maps(200, [&](const Map& random_map, Random& random) {
    const Map map(random_map.grid(),
                  {.robot_radius = 2.5, .touch_rule = random_map.options().touch_rule});
    const Cell start = random_cell(random, map.shape());
    const Result result = Planner(map, "pareto")
                              .plan({.start = centre(start),
                                     .goal = centre(random_cell(random, map.shape())),
                                     .tolerance = 6});
    if (!result.found() || map.fits(start)) return;
    ++escapes;
    const BruteForce brute_force(map);
    ASSERT_EQ(result.path.front(), centre(start));
    ASSERT_EQ(result.path[result.escape_points], result.start_escape.value_or(MovedEnd{}).position);
    for (std::size_t i = 0; i < result.escape_points; ++i) {
      const double waypoint_clearance = brute_force.clearance(Path{result.path[i]});
      ASSERT_TRUE(waypoint_clearance > 0 &&
                  brute_force.clearance({result.path[i], result.path[i + 1]}) ==
                      waypoint_clearance);
    }
    ASSERT_TRUE(Scorer(map).score(result).valid());
  });
  EXPECT_GT(escapes, uses_fewer_seeds() ? 1 : 10);
}

TEST(Registry, RejectsUnknownAndDuplicateNames) {
  Registry registry = Registry::builtin();
  EXPECT_THROW(static_cast<void>(registry.at("dijkstra")), Error);
  EXPECT_THROW(registry.add(registry.at("upp")), Error);
  EXPECT_THROW(Planner(Map{Grid()}, "upp").plan({.clearance = 1}), Error);
}

}  // namespace
}  // namespace clearway::testing
