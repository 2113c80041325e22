// Paths of pilot for a robot of radius 0.22 m, on maps of 5 cm cells.
#include <gtest/gtest.h>

#include "support/grids.hpp"
#include "support/swept_body.hpp"

namespace clearway::testing {
namespace {

constexpr double disc_radius = 0.22;

Map make_disc_map(Grid grid) {
  return Map(std::move(grid), {.robot_radius = disc_radius, .border = Border::blocked});
}

Map add_cost_patch(const Map& map, const Box& patch, double cost) {
  std::vector<CostChange> changes;
  patch.for_each([&](const Cell& cell) { changes.push_back({cell, cost}); });
  return map.with_costs(changes);
}

Map add_keepout_zone(Grid grid, const Box& zone) {
  BitGrid cells(grid.shape());
  zone.for_each([&](const Cell& cell) { cells.set(cell, true); });
  grid.set_keepout(cells);
  return make_disc_map(std::move(grid));
}

struct ScoredPlan {
  ScoredPlan(const Map& map, const Request& request, const Settings& settings = {})
      : result(Planner(map, "pilot", settings).plan(request)) {
    EXPECT_TRUE(result.found()) << result.message;
    if (result.found()) score = Scorer(map).score(result);
  }
  /// Where the path first crosses `x`.
  [[nodiscard]] double get_y_at(double x) const {
    const auto is_past = [&](const Pose& pose) { return pose.position[0] >= x; };
    return std::find_if(result.poses.begin(), result.poses.end(), is_past)->position[1];
  }
  [[nodiscard]] bool turns_in_place() const {
    return std::any_of(result.poses.begin(), result.poses.end(),
                       [](const Pose& pose) { return pose.direction == 0; });
  }
  Result result;
  Score score;
};

TEST(Pilot, AnEmptyMapGivesAStraightLineBetweenTheExactPositions) {
  const Request request{{0.013, 0.377}, {9.871, 3.004}};
  const ScoredPlan plan(Map(make_metric_grid(10, 4, {})), request);
  EXPECT_EQ(plan.result.path, (Path{request.start, request.goal}));
  EXPECT_NEAR(plan.result.poses[7].yaw, std::atan2(3.004 - 0.377, 9.871 - 0.013), 1e-9);
}

TEST(Pilot, StartsAlongPreferredHeadingOnlyAtLowCost) {
  const Map map = make_disc_map(make_metric_grid(10, 6, {}));
  const auto first_yaw = [&](double y, double preferred) {
    const ScoredPlan plan(map, {.start = {1, y}, .goal = {9, y}, .preferred_yaw = preferred});
    EXPECT_FALSE(plan.turns_in_place());
    return plan.result.poses.front().yaw;
  };
  EXPECT_NEAR(first_yaw(3, 0.4), 0.4, 0.06);
  EXPECT_NEAR(first_yaw(3, 3), 0, 1e-9);
  EXPECT_GE(first_yaw(0.4, -0.3), 0) << "towards the wall";
  EXPECT_THROW(Planner(map, "astar").plan({.preferred_yaw = 0}), Error);
}

TEST(Pilot, CoincidentOrSameCellEndpointsGivePath) {
  const Map map = make_disc_map(make_metric_grid(4, 4, {}));
  EXPECT_EQ(ScoredPlan(map, {{2.01, 2.01}, {2.02, 2.03}}).result.path.size(), 2U);
  EXPECT_EQ(ScoredPlan(map, {{2.01, 2.01}, {2.01, 2.01}}).result.poses.size(), 1U);
}

TEST(Pilot, BendsAreWideEnoughForFullSpeedAndPosesAreEven) {
  const Map map = make_disc_map(make_metric_grid(14, 14, {make_box(0, 6.9, 8, 7.1)}));
  for (const Point& goal : Path{{2, 11, 0}, {9, 12, 0}, {6, 9, 0}}) {
    const ScoredPlan plan(map, {{2, 3}, goal});
    EXPECT_LT(plan.score.max_curvature, 1 / 0.9);
    EXPECT_GT(plan.score.min_clearance, 0.65);
    const std::vector<Pose>& poses = plan.result.poses;
    const double step = distance(poses[0].position, poses[1].position);
    for (std::size_t i = 2; i < poses.size(); ++i)
      EXPECT_NEAR(distance(poses[i - 1].position, poses[i].position), step, step / 1000);
  }
}

TEST(Pilot, BottleneckDoesNotReduceClearanceElsewhere) {
  const Map map = make_disc_map(make_metric_grid(12, 4, {make_box(1, 0.6, 1.2, 4)}));
  const ScoredPlan plan(map, {{0.4, 0.3}, {11.5, 0.3}});
  EXPECT_GT(plan.get_y_at(6), 0.7);
}

TEST(Pilot, PrefersStraighterRouteAtNearlyEqualCost) {
  // The lower route weaves between obstacles. The upper one is slightly longer, but straight.
  std::vector<Box> walls{make_box(4, 3.6, 16, 3.8)};
  for (const double x : {5, 9, 13}) {
    walls.push_back(make_box(x, 0, x + 0.1, 1.3));
    walls.push_back(make_box(x + 2, 2.3, x + 2.1, 3.6));
  }
  const Map map = make_disc_map(make_metric_grid(20, 8, walls));
  Request request{{1, 3}, {19, 3}};
  const ScoredPlan chosen(map, request);
  request.via = {{10, 1.8}};
  const ScoredPlan weaving(map, request);
  EXPECT_GT(chosen.get_y_at(10), 4);
  EXPECT_LT(weaving.score.cost, chosen.score.cost);
  EXPECT_LT(chosen.score.cost, 1.02 * weaving.score.cost);
  EXPECT_LT(chosen.score.turning_deg, weaving.score.turning_deg);
}

TEST(Pilot, PassesDoorWithOneMillimetreMargin) {
  for (const double door : {0.5, 0.55}) {
    const Grid grid =
        make_metric_grid(5, 3, {make_box(2.4, 0, 2.6, 1.2), make_box(2.4, 1.2 + door, 2.6, 3)});
    const Request request{{1, 0.8}, {4, 2.3}};
    const ScoredPlan plan(Map(grid, {.robot_radius = door / 2 - 0.001}), request);
    EXPECT_GE(plan.score.body_clearance, 0);
    const Result failed =
        Planner(Map(grid, {.robot_radius = door / 2 + 0.001}), "pilot").plan(request);
    EXPECT_EQ(failed.status, Status::no_path);
    EXPECT_TRUE(message_contains(failed, "bottleneck at 2.")) << failed.message;
    EXPECT_TRUE(message_contains(failed, door == 0.5 ? "0.249 m would fit" : "0.274 m would fit"))
        << failed.message;
  }
}

TEST(Pilot, SoftCostIsAvoidedOrCrossedByItsValue) {
  const Map open = make_disc_map(make_metric_grid(12, 10, {}));
  const Request request{{1, 5}, {11, 5}};
  const Box patch = make_box(5, 3, 7, 7);
  EXPECT_LT(ScoredPlan(add_cost_patch(open, patch, 0.76), request).score.soft_cost, 0.02);
  EXPECT_NEAR(ScoredPlan(add_cost_patch(open, patch, 0.05), request).score.cost, 10 + 4 * 0.05 * 2,
              0.01);
  EXPECT_NEAR(
      ScoredPlan(add_cost_patch(open, patch, 0.76), request, {{"soft_weight", "0"}}).score.length,
      10, 1e-9);
}

TEST(Pilot, APreferredLaneIsFollowedEvenIfItIsNarrow) {
  const Map costly_map =
      add_cost_patch(make_disc_map(make_metric_grid(12, 6, {})), make_box(0, 0, 12, 6), 0.5);
  const ScoredPlan plan(add_cost_patch(costly_map, make_box(0, 3.9, 12, 4.05), 0),
                        {{1, 3}, {11, 3}});
  for (const double x : {3, 6, 9}) EXPECT_NEAR(plan.get_y_at(x), 3.975, 0.075);
}

TEST(Pilot, AllowedUnknownSpaceHasSoftCostByDefault) {
  Grid grid = make_metric_grid(12, 10, {});
  grid.fill(make_box(4, 3, 8, 7), Occupancy::unknown);
  const Request request{{1, 5}, {11, 5}};
  EXPECT_GT(ScoredPlan(Map(grid, {.unknown_is_free = true}), request).score.length, 11);
  EXPECT_EQ(ScoredPlan(Map(grid, {.unknown_is_free = true, .unknown_cost = 0}), request)
                .result.path.size(),
            2U);
}

TEST(Pilot, ViaPointsArePassedSmoothlyOnRoundTrip) {
  const Map map = make_disc_map(make_metric_grid(12, 12, {}));
  for (const Point& goal : Path{{10, 2, 0}, {2, 2, 0}}) {
    Request request{{2, 2}, goal};
    request.via = {{6, 8, 0}};
    const ScoredPlan plan(map, request);
    EXPECT_LT(distance_to_path(request.via[0], plan.result.path), 1e-9);
    EXPECT_FALSE(plan.turns_in_place());
    EXPECT_LT(plan.score.max_curvature, 1 / 0.85);
  }
}

TEST(Pilot, MessageNamesBlockedViaPoint) {
  const Map map = make_disc_map(make_metric_grid(6, 6, {make_box(3, 3, 4, 4)}));
  Request request{{1, 1}, {5, 1}};
  request.via = {{2, 2, 0}, {3.1, 3.5, 0}};
  const Result blocked = Planner(map, "pilot").plan(request);
  EXPECT_EQ(blocked.status, Status::goal_blocked);
  EXPECT_TRUE(message_contains(blocked, "via point 2 at 3.1,3.5 is in an obstacle"))
      << blocked.message;
  request.tolerance = 0.4;
  EXPECT_TRUE(Planner(map, "pilot").plan(request).found());
  EXPECT_THROW(Planner(map, "pareto").plan(request), Error);
}

TEST(Pilot, MaxDetourLimitsLengthAddedToReduceExposure) {
  // The routes are a long narrow gap and a detour.
  const Map map =
      make_disc_map(make_metric_grid(12, 8, {make_box(4, 0, 8, 1.7), make_box(4, 2.3, 8, 5)}));
  Request request{{1, 2}, {11, 2}};
  EXPECT_GT(ScoredPlan(map, request).score.length, 12);
  request.max_detour = 5;
  EXPECT_LE(ScoredPlan(map, request).score.length, 10.5);

  request = {{1, 0.3}, {3.5, 7.7}};
  const ScoredPlan unconstrained(map, request);
  request.max_detour = 0.1;
  const ScoredPlan capped(map, request);
  EXPECT_LE(capped.score.length, 1.001 * distance(request.start, request.goal) + 0.005);
  EXPECT_GT(capped.score.exposure, unconstrained.score.exposure);
}

TEST(Pilot, PreservesPreviousRouteWithinSwitchMargin) {
  const Grid grid = make_metric_grid(12, 12, {make_box(5, 4, 7, 8)});
  Request request{{1, 6.2}, {11, 6.2}};
  const ScoredPlan first_plan(make_disc_map(grid), request);
  EXPECT_GT(first_plan.get_y_at(6), 8);
  request.previous = first_plan.result.path;
  EXPECT_EQ(ScoredPlan(make_disc_map(grid), request).result.path, first_plan.result.path);

  request.previous = ScoredPlan(make_disc_map(grid), {{0.5, 5.5}, {11, 6.2}}).result.path;
  EXPECT_LT(ScoredPlan(make_disc_map(grid), request).get_y_at(6), 4);
  EXPECT_GT(ScoredPlan(make_disc_map(grid), request, {{"switch_margin", "0"}}).get_y_at(6), 8);
  Grid changed_grid = grid;
  changed_grid.fill(make_box(5.8, 3.4, 6, 3.6), Occupancy::occupied);
  EXPECT_LT(
      ScoredPlan(make_disc_map(changed_grid), request, {{"switch_margin", "20"}}).get_y_at(5.9),
      3.2);
  changed_grid.fill(make_box(5.8, 0, 6, 4), Occupancy::occupied);
  EXPECT_GT(ScoredPlan(make_disc_map(changed_grid), request).get_y_at(6), 8);
}

TEST(Pilot, ExtremeRequestsStillGiveAValidPath) {
  const Map map = make_disc_map(make_metric_grid(6, 6, {make_box(2.5, 2, 3.5, 4)}));
  const Request default_request{{1, 3}, {5, 3}};
  for (const double clearance : {0.0, disc_radius, 1e12}) {
    Request request = default_request;
    request.clearance = clearance;
    EXPECT_GE(ScoredPlan(map, request).score.body_clearance, 0) << clearance;
  }
  for (const char* weight : {"0", "1000"})
    EXPECT_GE(ScoredPlan(map, default_request, {{"exposure_weight", weight}}).score.body_clearance,
              0)
        << weight;
  Request request = default_request;
  request.previous = {{1, 3, 0}, {3, 1e300, 0}, {5, 3, 0}};
  EXPECT_EQ(ScoredPlan(map, request).result.path, ScoredPlan(map, default_request).result.path);
}

TEST(Pilot, CollidingEndpointsRequireTolerance) {
  const Map map = make_disc_map(make_metric_grid(6, 3, {make_box(0, 0, 6, 1)}));
  // Their cells' centres are 0.25 m from the wall's, but the body reaches 1 cm into it.
  Request request{{1, 1.21}, {5, 1.21}};
  const Result failed = Planner(map, "pilot").plan(request);
  EXPECT_EQ(failed.status, Status::start_blocked);
  EXPECT_TRUE(message_contains(failed, "robot's body")) << failed.message;
  request.tolerance = failed.notice.advice.at(0).amount;
  const ScoredPlan plan(map, request);
  EXPECT_EQ(plan.result.path.front(), request.start);
  EXPECT_LE(plan.result.start_escape.value_or(MovedEnd{{}, 1}).distance, request.tolerance);
  EXPECT_LE(plan.result.goal_moved.value_or(MovedEnd{{}, 1}).distance, request.tolerance);
  EXPECT_TRUE(plan.score.valid());
  EXPECT_NEAR(plan.score.body_clearance, -0.01, 1e-9);
}

TEST(Pilot, StopsOnTimeoutAndCancellation) {
  Planner planner(make_disc_map(make_metric_grid(12, 12, {make_box(5, 4, 7, 8)})), "pilot");
  Request request{{1, 6}, {11, 6}};
  const Path path = planner.plan(request).path;
  int checks = 0;
  request.cancelled = [&] { return ++checks > 3; };
  EXPECT_EQ(planner.plan(request).status, Status::cancelled);
  request.cancelled = {};
  EXPECT_EQ(planner.plan(request).path, path);
  request.timeout = 1e-9;
  EXPECT_EQ(planner.plan(request).status, Status::timeout);
}

TEST(KeepOut, AppliesToEveryPlanner) {
  const Map map = add_keepout_zone(make_metric_grid(6, 6, {}), make_box(2.5, 0, 3.5, 4));
  const Map walled = make_disc_map(make_metric_grid(6, 6, {make_box(2.5, 0, 3.5, 4)}));
  for (const PlannerInfo& info : Registry::builtin().all()) {
    const Request request{{1, 1}, {5, 1}};
    EXPECT_EQ(Planner(map, info.name).plan(request).path,
              Planner(walled, info.name).plan(request).path)
        << info.name;
  }
}

TEST(KeepOut, StartInsideZoneTakesShortestCollisionFreeExit) {
  // The zone's nearest edge is behind a wall. The next is to the left, and the goal to the right.
  const Map map =
      add_keepout_zone(make_metric_grid(10, 8, {make_box(2, 4.5, 8, 4.6)}), make_box(3, 1, 7, 4.5));
  for (const char* name : {"pilot", "pareto", "astar"}) {
    Request request{{4.025, 4.025}, {9, 2}};
    const Result failed = Planner(map, name).plan(request);
    EXPECT_EQ(failed.status, Status::start_blocked);
    EXPECT_TRUE(message_contains(failed, "in a keep-out zone")) << failed.message;
    request.tolerance = 5;
    const Result result = Planner(map, name).plan(request);
    ASSERT_TRUE(result.found()) << result.message;
    EXPECT_NEAR(result.start_escape.value_or(MovedEnd{}).distance, 1.25, 1e-9);
    EXPECT_NEAR(result.path[result.escape_points][0], 2.775, 1e-9);
    const Score score = Scorer(map).score(result);
    EXPECT_TRUE(score.valid());
    EXPECT_GE(score.body_clearance, result.poses.empty() ? -0.025 : 0) << name;
  }
}

TEST(KeepOut, AStartBesideAThinZoneNeverCrossesIt) {
  const Map map = add_keepout_zone(make_metric_grid(6, 4, {}), make_box(3, 0, 3.05, 4));
  Request request{{2.9, 2}, {5, 2}};
  request.tolerance = 2;
  for (const char* name : {"pilot", "pareto"}) {
    const Result result = Planner(map, name).plan(request);
    EXPECT_EQ(result.status, Status::no_path);
    EXPECT_TRUE(message_contains(result, "keep-out zones separate")) << result.message;
  }
}

}  // namespace
}  // namespace clearway::testing
