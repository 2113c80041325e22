// Paths of pilot for robots with a footprint and steering, on maps of 5 cm cells.
#include <gtest/gtest.h>

#include <numbers>

#include "clearway/base/text.hpp"
#include "support/swept_footprint.hpp"

namespace clearway::testing {
namespace {

constexpr double pi = std::numbers::pi;

Path make_box_footprint() { return box_footprint(1, 0.5); }
/// A car's footprint, with its origin on the rear axle.
Path make_car_footprint() { return {{0.8, 0.25}, {-0.2, 0.25}, {-0.2, -0.25}, {0.8, -0.25}}; }

Request make_pose_request(const Point& start, std::optional<double> start_yaw, const Point& goal,
                          std::optional<double> goal_yaw) {
  return {.start = start, .goal = goal, .start_yaw = start_yaw, .goal_yaw = goal_yaw};
}

Grid clear_boxes(Grid grid, const std::vector<Box>& free_boxes) {
  for (const Box& free_box : free_boxes) grid.fill(free_box, Occupancy::free);
  return grid;
}

Result plan_for_vehicle(const Grid& grid, const Vehicle& vehicle, const Request& request) {
  return Planner(Map(grid, {.vehicle = vehicle}), "pilot").plan(request);
}

struct CheckedPlan {
  CheckedPlan(const Map& map, const Request& request)
      : result(Planner(map, "pilot").plan(request)) {
    expect_steerable(map, request, result);
    if (result.found()) score = Scorer(map).score(result);
    driving = score.driving.value_or(Driving{});
  }
  CheckedPlan(const Grid& grid, const Vehicle& vehicle, const Request& request)
      : CheckedPlan(Map(grid, {.vehicle = vehicle}), request) {}

  [[nodiscard]] Pose find_nearest_pose(const Point& position) const {
    Pose best{{Cancellation::never}};
    for (const Pose& pose : result.poses)
      best = distance(pose.position, position) < distance(best.position, position) ? pose : best;
    return best;
  }
  Result result;
  Score score;
  Driving driving;
};

/// A corridor of 0.7 m with two right angles, through a block of this height.
Grid make_z_corridor(double block, double height) {
  return clear_boxes(
      make_metric_grid(10, height, {make_box(3, 0, 7, block)}),
      {make_box(3, 1.65, 5, 2.35), make_box(4.3, 1.65, 5, 4.35), make_box(4.3, 3.65, 7, 4.35)});
}

Grid make_dead_end() {
  return clear_boxes(make_metric_grid(12, 4, {make_box(0, 0, 4, 4)}), {make_box(0.2, 1.6, 4, 2.4)});
}

TEST(Steering, ACarParksInParallelByBackingIn) {
  const CheckedPlan plan(
      make_metric_grid(8, 2.6, {make_box(0, 0, 3.2, 0.65), make_box(4.8, 0, 8, 0.65)}),
      {make_car_footprint(), 1, true}, make_pose_request({1, 1.3}, 0, {3.65, 0.35}, 0));
  EXPECT_EQ(plan.find_nearest_pose({4, 0.65}).direction, -1);
  EXPECT_LE(plan.driving.cusps, 2U);
  EXPECT_LT(plan.score.length, 6);
}

TEST(Steering, ACarTurnsInThreePointsWhereTheRoadIsNarrow) {
  const Request request = make_pose_request({3, 0.5}, 0, {2, 1.3}, pi);
  const CheckedPlan narrow(make_metric_grid(7, 1.8, {}), {make_car_footprint(), 1, true}, request);
  EXPECT_EQ(narrow.driving.cusps, 2U);
  EXPECT_LT(narrow.score.length, 4.2);
  if (uses_fewer_seeds()) return;
  const Result forward =
      plan_for_vehicle(make_metric_grid(7, 1.8, {}), {make_car_footprint(), 1}, request);
  EXPECT_EQ(forward.status, Status::gave_up);
  EXPECT_EQ(forward.notice.advice, std::vector<Advice>{{Remedy::allow_reversing}});
}

TEST(Steering, ACarBacksIntoADockWithOneCusp) {
  const CheckedPlan plan(clear_boxes(make_metric_grid(6, 4, {make_box(0, 0, 6, 1.5)}),
                                     {make_box(3.65, 0.1, 4.35, 1.5)}),
                         {make_car_footprint(), 0.8, true},
                         make_pose_request({1, 2.8}, 0, {4, 0.45}, pi / 2));
  EXPECT_EQ(plan.driving.cusps, 1U);
  EXPECT_EQ(plan.result.poses.back().direction, -1);
  EXPECT_GT(plan.score.body_clearance, 0.07);
}

TEST(Steering, AvoidsCorridorTooNarrowToTurnIn) {
  // The detour is so long that the circular guide takes the corridor.
  const Grid grid = make_z_corridor(33, 35);
  const Request request{{1, 2}, {9, 4}};
  EXPECT_LT(length(Planner(Map(grid, {.robot_radius = 0.25}), "pilot").plan(request).path), 11);
  if (uses_fewer_seeds()) return;
  const CheckedPlan plan(grid, {make_box_footprint(), 0, true}, request);
  EXPECT_GT(plan.find_nearest_pose({5, 34}).position[1], 33);
  EXPECT_LT(plan.score.length, 67);
  EXPECT_EQ(plan.driving.cusps, 0U);
}

TEST(Steering, NoPathRequiresProofAndNamesPosition) {
  const Request request{{2.2, 2}, {7.8, 4}};
  const Result proven =
      plan_for_vehicle(make_z_corridor(5, 5), {box_footprint(1.3, 0.5), 0, true}, request);
  EXPECT_EQ(proven.status, Status::no_path);
  EXPECT_TRUE(message_contains(proven, "insufficient space to pass 4.")) << proven.message;
  EXPECT_TRUE(
      message_contains(proven, "pass " + short_text(proven.notice.place.value_or(Point{}), 2)));
  if (uses_fewer_seeds()) return;
  // It is 2 cm too long for the corner, which cells of 5 cm cannot show.
  const Result marginal = plan_for_vehicle(make_z_corridor(5, 5), {make_box_footprint()}, request);
  EXPECT_EQ(marginal.status, Status::gave_up);
  EXPECT_TRUE(message_contains(marginal, "to pass 4.")) << marginal.message;
}

TEST(Steering, FootprintExposureDeterminesRoute) {
  Grid grid = clear_boxes(
      make_metric_grid(10, 7, {make_box(3, 0, 7, 5)}),
      {make_box(3, 1.5, 5.5, 2.7), make_box(4.3, 1.5, 5.5, 4.5), make_box(4.3, 3.3, 7, 4.5)});
  const Request request{{1.2, 2}, {8.8, 4}};
  const auto passes_above = [&](double length) {
    return CheckedPlan(grid, {box_footprint(length, 0.3)}, request)
               .find_nearest_pose({5, 6})
               .position[1] > 5;
  };
  // Both footprints fit through the corridor, and their origins have equal exposure in it.
  EXPECT_FALSE(passes_above(0.4));
  EXPECT_TRUE(passes_above(2.1));
  grid.fill(make_box(3, 5, 7, 7), Occupancy::occupied);
  EXPECT_FALSE(passes_above(2.1));
}

TEST(Steering, LongBodyPassesNarrowDoorPerpendicularly) {
  const Grid grid =
      make_metric_grid(7, 5, {make_box(3.4, 0, 3.6, 2.15), make_box(3.4, 2.85, 3.6, 5)});
  for (const double radius : {0.0, 0.8}) {
    const CheckedPlan plan(grid, {box_footprint(1.4, 0.5), radius}, {{1, 0.9}, {6, 4.1}});
    EXPECT_LT(std::abs(plan.find_nearest_pose({3.5, 2.5}).yaw), 0.05);
    EXPECT_GT(plan.score.body_clearance, 0.08);
    EXPECT_EQ(plan.driving.turn_in_place_deg, 0);
  }
}

TEST(Steering, ARobotBacksOutOfAnAisleAndThenDrivesForward) {
  const Request request = make_pose_request({1, 2}, pi, {11, 3}, {});
  const CheckedPlan plan(make_dead_end(), {make_box_footprint(), 0, true}, request);
  EXPECT_EQ(plan.result.poses.front().direction, -1);
  EXPECT_EQ(plan.result.poses.back().direction, 1);
  EXPECT_LT(plan.driving.reverse_length, 4.2);
  const Result forward = plan_for_vehicle(make_dead_end(), {make_box_footprint()}, request);
  EXPECT_EQ(forward.status, Status::no_path);
  EXPECT_TRUE(message_contains(forward, "turn from its heading at 1.")) << forward.message;
}

TEST(Steering, ARobotTurnsInPlaceOnlyWhereACurveIsClearlyWorse) {
  for (const Vehicle& vehicle :
       {Vehicle{make_box_footprint()}, Vehicle{make_box_footprint(), 0, true}, Vehicle{}}) {
    const Map map(make_metric_grid(10, 10, {}), {.robot_radius = 0.22, .vehicle = vehicle});
    for (const double yaw : {1.0, 2.0, pi})
      EXPECT_EQ(
          CheckedPlan(map, make_pose_request({3, 5}, yaw, {8, 5}, -yaw)).driving.turn_in_place_deg,
          0);
    const CheckedPlan in_place_turn(map, make_pose_request({3, 5}, 0, {3, 5}, 2));
    EXPECT_LT(in_place_turn.score.length, 1e-6);
    EXPECT_NEAR(in_place_turn.driving.turn_in_place_deg, 2 * 180 / pi, 1e-6);
  }
}

TEST(Steering, ReversesOnlyOverShortDistance) {
  const auto measure_reverse_length = [](double goal_distance) {
    return CheckedPlan(make_metric_grid(20, 6, {}), {make_box_footprint(), 0.5, true},
                       make_pose_request({17, 3}, 0, {17 - goal_distance, 3}, 0))
        .driving.reverse_length;
  };
  EXPECT_NEAR(measure_reverse_length(1.5), 1.5, 1e-6);
  EXPECT_LT(measure_reverse_length(12), 2);
}

TEST(Steering, CarTurnsAroundOnNarrowRoadInsteadOfReversing) {
  const CheckedPlan plan(make_metric_grid(20, 2.6, {}), {make_car_footprint(), 1, true},
                         make_pose_request({2, 1.3}, pi, {18, 1.3}, pi));
  EXPECT_LT(plan.driving.reverse_length, plan.score.length / 4);
}

TEST(Steering, StartHeadingDeterminesSideOfPillar) {
  const CheckedPlan plan(make_metric_grid(16, 8, {make_box(3.5, 3.7, 4, 4.3)}),
                         {make_box_footprint(), 0.5},
                         make_pose_request({2, 4.4}, -2.2, {14, 4.5}, 0));
  EXPECT_LT(plan.find_nearest_pose({3.75, 4}).position[1], 3.7);
  EXPECT_LT(plan.score.length, 13.3);
}

TEST(Steering, CarPrefersShortReversalToLoop) {
  const CheckedPlan plan(make_metric_grid(9, 4, {make_box(5.4, 1.6, 5.5, 1.7)}),
                         {make_box_footprint(), 0.5, true},
                         make_pose_request({6, 1.2}, -0.9, {1, 1}, pi));
  EXPECT_LE(plan.driving.cusps, 2U);
  EXPECT_LT(plan.score.length, 6.2);
}

TEST(Steering, QuarterCircleAddsNoLoop) {
  const CheckedPlan plan(make_metric_grid(10, 10, {}), {make_box_footprint(), 1},
                         make_pose_request({4, 4}, 0, {5, 5}, pi / 2));
  EXPECT_NEAR(plan.score.length, pi / 2, 1e-3);
}

TEST(Steering, AHolonomicRobotSlidesIntoABayThatNoOtherCanEnter) {
  const Grid grid =
      clear_boxes(make_metric_grid(6, 5, {make_box(0, 0, 6, 2)}), {make_box(2.45, 0.5, 3.55, 2)});
  const Request request = make_pose_request({1, 3.5}, 0, {3, 0.9}, 0);
  const CheckedPlan plan(grid, {make_box_footprint(), 0, false, true}, request);
  EXPECT_GT(plan.driving.max_slip_deg, 80);
  EXPECT_LT(plan.score.length, 4);
}

TEST(Steering, ConcaveFootprintSurroundsObstacle) {
  const Path fork{{0.8, 0.3},  {-0.3, 0.3}, {-0.3, -0.3}, {0.8, -0.3},
                  {0.8, -0.2}, {0.2, -0.2}, {0.2, 0.2},   {0.8, 0.2}};
  const CheckedPlan plan(make_metric_grid(6, 5, {make_box(4.4, 2.45, 4.5, 2.55)}), {fork, 0.6},
                         make_pose_request({1, 1}, 1, {4, 2.5}, 0));
  EXPECT_GT(plan.score.body_clearance, 0.05);
}

TEST(Steering, ViaHeadingAtDeadEndAllowsNextLeg) {
  Request request = make_pose_request({2, 3}, 0, {2, 1}, {});
  request.via = {{7.05, 2}};
  EXPECT_EQ(
      CheckedPlan(make_metric_grid(7.5, 4, {}), {make_box_footprint(), 0.6}, request).driving.cusps,
      0U);
  request = {.start = {8, 1}, .goal = {8, 3}, .via = {{1, 2}}};
  EXPECT_GT(CheckedPlan(make_dead_end(), {make_box_footprint(), 0.6, true}, request)
                .driving.reverse_length,
            3);
}

TEST(Steering, RespectsSoftCostsMaxDetourAndPreviousPath) {
  Grid grid = make_metric_grid(12, 8, {make_box(5.5, 3.5, 6.5, 4.5)});
  const Map map(grid, {.vehicle = {make_box_footprint(), 0.5}});
  Request request = make_pose_request({1, 4}, 0, {11, 4}, 0);
  const auto passes_above = [&](const Map& test_map) {
    return CheckedPlan(test_map, request).find_nearest_pose({6, 4}).position[1] > 4;
  };
  for (const double y : {2.5, 5.5}) {
    request.previous = {{1, 4}, {6, y}, {11, 4}};
    EXPECT_EQ(passes_above(map), y > 4);
    request.previous.clear();
    std::vector<CostChange> costs;
    make_box(4, y - 1.5, 8, y + 1.5).for_each([&](const Cell& cell) {
      costs.push_back({cell, 0.5});
    });
    EXPECT_EQ(passes_above(map.with_costs(costs)), y < 4);
  }
  const double unconstrained_length = CheckedPlan(map, request).score.length;
  request.max_detour = 0;
  EXPECT_LT(CheckedPlan(map, request).score.length, unconstrained_length - 0.05);
}

TEST(Steering, SuggestedToleranceResolvesBlockedEndpoint) {
  const Map map(make_metric_grid(8, 4, {make_box(3.5, 0, 4, 1)}),
                {.vehicle = {make_box_footprint(), 0.5}});
  for (Request request : {make_pose_request({0.45, 2}, 0, {7, 2}, {}),
                          make_pose_request({1, 2}, {}, {4.4, 0.7}, 0)}) {
    const Result failed = Planner(map, "pilot").plan(request);
    EXPECT_EQ(failed.status, request.start_yaw ? Status::start_blocked : Status::goal_blocked);
    EXPECT_TRUE(message_contains(failed, "footprint on an obstacle")) << failed.message;
    ASSERT_EQ(failed.notice.advice.size(), 1U);
    request.tolerance = failed.notice.advice[0].amount;
    const Result tolerant_result = Planner(map, "pilot").plan(request);
    EXPECT_TRUE(tolerant_result.start_escape || tolerant_result.goal_moved)
        << tolerant_result.message;
    // The escape never increases the penetration depth.
    EXPECT_GE(check_body(map, tolerant_result).clearance, request.start_yaw ? -0.0501 : 0);
    expect_steerable(map, request, tolerant_result);
  }
}

TEST(Steering, ACarDrivesOutOfAKeepOutZone) {
  Grid grid = make_metric_grid(8, 4, {});
  BitGrid zone(grid.shape());
  make_box(1, 1, 3, 3).for_each([&](const Cell& cell) { zone.set(cell, true); });
  grid.set_keepout(zone);
  Request request = make_pose_request({2.5, 2}, 0, {7, 2}, 0);
  request.tolerance = 2;
  const CheckedPlan plan(grid, {make_box_footprint(), 0.5}, request);
  EXPECT_NEAR(plan.result.start_escape.value_or(MovedEnd{}).distance, 1.03, 0.03);
  EXPECT_GT(plan.score.body_clearance, 0);
}

TEST(Steering, HeadingsAreInWorldFrameOnRotatedMap) {
  Grid grid = make_metric_grid(8, 6, {make_box(3.5, 0, 4, 3)});
  const CheckedPlan straight(grid, {make_car_footprint(), 0.7},
                             make_pose_request({1, 1}, 1, {6.5, 1.5}, -1));
  grid.set_frame(Frame(0.05, {}, pi / 2));
  const CheckedPlan turned(grid, {make_car_footprint(), 0.7},
                           make_pose_request({-1, 1}, 1 + pi / 2, {-1.5, 6.5}, pi / 2 - 1));
  EXPECT_NEAR(turned.score.length, straight.score.length, 0.05);
  EXPECT_NEAR(turned.score.body_clearance, straight.score.body_clearance, 0.03);
}

TEST(Steering, ARoundRobotWithHeadingsStillPassesTheTightestDoor) {
  const Map map(make_metric_grid(5, 3, {make_box(2.4, 0, 2.6, 1.2), make_box(2.4, 1.75, 2.6, 3)}),
                {.robot_radius = 0.2745});
  const CheckedPlan plan(map, make_pose_request({1, 0.8}, 3, {4, 2.3}, -2));
  EXPECT_GE(plan.score.body_clearance, 0);
}

TEST(Steering, OnlyPilotTakesHeadingsAndOnlyIn2D) {
  const Request request = make_pose_request({1, 1}, 0, {3, 3}, {});
  EXPECT_THROW(Planner(Map(make_metric_grid(4, 4, {})), "pareto").plan(request), Error);
  EXPECT_THROW(Planner(Map(Grid(Shape(5, 5, 5))), "pilot").plan(request), Error);
  EXPECT_THROW(Planner(Map(make_metric_grid(4, 4, {})), "pilot")
                   .plan(make_pose_request({1, 1}, NAN, {3, 3}, {})),
               Error);
}

}  // namespace
}  // namespace clearway::testing
