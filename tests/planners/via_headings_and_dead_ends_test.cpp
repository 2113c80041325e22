// Via headings, escapes and relocated goals must leave the remaining path feasible.
#include <gtest/gtest.h>

#include <numbers>

#include "support/steering_profile.hpp"
#include "support/swept_footprint.hpp"

namespace clearway::testing {
namespace {

TEST(ViaHeadings, AStagingPointBeforeTheGoalAddsNoLoop) {
  const Map map(make_metric_grid(16, 16, {make_box(7, 7, 9, 9)}),
                {.border = Border::blocked, .vehicle = {box_footprint(1, 0.5), 0.8}});
  Planner planner(map, "pilot");
  Random random(5);
  for (int trip = 0; trip < (uses_fewer_seeds() ? 4 : 24); ++trip) {
    SCOPED_TRACE("trip " + std::to_string(trip));
    const double yaw = 6.28 * random.uniform();
    const double span = 0.5 + 1.5 * random.uniform();
    const Point staging{12, 4 + 8 * random.uniform(), 0};
    Request request{
        .start = {3, 4 + 8 * random.uniform()}, .goal = staging, .start_yaw = 0, .goal_yaw = yaw};
    const double reference = length(planner.plan(request).path) + span;
    request.via = {staging};
    request.goal = moved(staging, {std::cos(yaw), std::sin(yaw), 0}, span);
    const Result result = planner.plan(request);
    expect_steerable(map, request, result);
    EXPECT_LT(length(result.path), reference + 0.5);
  }
}

TEST(ViaHeadings, CloseViaPointsAreEnteredWithoutLoop) {
  const Map map(make_metric_grid(16, 14, {}),
                {.border = Border::blocked, .vehicle = {box_footprint(1, 0.5), 1.5}});
  const Request request{
      .start = {2, 6}, .goal = {10, 9}, .via = {{10, 6}, {10, 7}, {10, 8}}, .start_yaw = 0};
  const Result result = Planner(map, "pilot").plan(request);
  expect_steerable(map, request, result);
  EXPECT_LT(SteeringProfile(result.poses, 1.5).turning, 3.5);
}

TEST(DeadEnds, EscapeThatEndsFacingWallIsDiscarded) {
  int discarded_escape_count = 0;
  for (const double yaw : {-0.2, -0.4, -0.6}) {
    Grid grid = make_metric_grid(15, 6, {make_box(0, 0, 15, 0.3)});
    BitGrid zone(grid.shape());
    make_box(3, 2.1, 8, 6).for_each([&](const Cell& cell) { zone.set(cell, true); });
    grid.set_keepout(zone);
    const Map map(grid, {.border = Border::blocked, .vehicle = {box_footprint(1.2, 0.6), 1.4}});
    const Request request{.start = {6, 3.1},
                          .goal = {13, 3},
                          .tolerance = 4,
                          .start_yaw = yaw,
                          .goal_yaw = 0,
                          .stages = true};
    const Result result = Planner(map, "pilot").plan(request);
    expect_steerable(map, request, result);
    discarded_escape_count += result.stages.front().outcome == StageOutcome::discarded ? 1 : 0;
  }
  EXPECT_GT(discarded_escape_count, 0);
}

TEST(DeadEnds, BlockedGoalMovesToReachablePose) {
  // The goal heading points away from a wall, so a forward-only car cannot reach it.
  const Map map(make_metric_grid(10, 8, {make_box(0, 0, 10, 1)}),
                {.border = Border::blocked, .vehicle = {box_footprint(0.8, 0.5), 1.2}});
  const Request request{.start = {2, 5},
                        .goal = {6, 1.2},
                        .tolerance = 2.5,
                        .start_yaw = 0,
                        .goal_yaw = std::numbers::pi / 2};
  const Result result = Planner(map, "pilot").plan(request);
  expect_steerable(map, request, result);
  EXPECT_LT(result.goal_moved.value_or(MovedEnd{}).distance, 2);
}

TEST(DeadEnds, GoalInNarrowSlotMovesAlongItsHeading) {
  // The slot's middle lies between two columns of cells, and leaves 2 cm to each side.
  const Map map(
      make_metric_grid(
          8, 6, {make_box(0, 0, 3.7, 1.5), make_box(4.3, 0, 8, 1.5), make_box(0, 0, 8, 0.5)}),
      {.border = Border::blocked, .vehicle = {box_footprint(1, 0.56), 0, true}});
  const Request request{.start = {2, 4},
                        .goal = {4, 0.95},
                        .tolerance = 0.15,
                        .start_yaw = 0,
                        .goal_yaw = std::numbers::pi / 2};
  const Result result = Planner(map, "pilot").plan(request);
  expect_steerable(map, request, result);
  EXPECT_NEAR(result.path.back()[0], 4, 1e-9);
}

}  // namespace
}  // namespace clearway::testing
