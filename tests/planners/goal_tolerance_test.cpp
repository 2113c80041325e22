// A path ends exactly at the goal, unless the tolerance eliminates a manoeuvre.
#include <gtest/gtest.h>

#include "support/steering_profile.hpp"
#include "support/swept_footprint.hpp"

namespace clearway::testing {
namespace {

class GoalTolerance : public ::testing::Test {
 protected:
  /// From 5,5 at a heading of 0.
  Result plan(const Point& goal, double yaw, double distance, double turn) {
    const Map map(grid, {.border = Border::blocked, .vehicle = vehicle});
    Request request{.start = {5, 5}, .goal = goal, .start_yaw = 0, .goal_yaw = yaw};
    request.goal_tolerance = distance;
    request.goal_yaw_tolerance = turn;
    Result result = Planner(map, "pilot").plan(request);
    if (result.found()) expect_steerable(map, request, result);
    return result;
  }

  Grid grid = make_metric_grid(12, 10, {});
  Vehicle vehicle{box_footprint(1, 0.5), 1};
};

TEST_F(GoalTolerance, IsUnusedIfNoManoeuvreIsEliminated) {
  for (const bool reverses : {false, true}) {
    vehicle.reverses = reverses;
    for (const Point& goal : Path{{9, 7}, {6.5, 5.2}, {5.1, 5}, {5, 8}})
      EXPECT_EQ(plan(goal, 0, 0.2, 0.2).poses, plan(goal, 0, 0, 0).poses);
  }
}

TEST_F(GoalTolerance, EliminatesLoop) {
  EXPECT_GT(length(plan({5.6, 5.2}, 0.1, 0, 0).path), 6);
  const Result result = plan({5.6, 5.2}, 0.1, 0.2, 0.2);
  EXPECT_LT(length(result.path), 0.9);
  EXPECT_TRUE(result.goal_error);
}

TEST_F(GoalTolerance, EliminatesCusp) {
  vehicle.reverses = true;
  EXPECT_GT(SteeringProfile(plan({5.6, 5.2}, 0.1, 0, 0).poses, 1).cusps, 0);
  EXPECT_EQ(SteeringProfile(plan({5.6, 5.2}, 0.1, 0.2, 0.2).poses, 1).cusps, 0);
}

TEST_F(GoalTolerance, EitherToleranceMayBeZero) {
  EXPECT_LT(length(plan({5.6, 5.2}, 0.1, 0.2, 0).path), 1);
  EXPECT_LT(length(plan({5.6, 5.15}, 0.1, 0, 0.3).path), 1);
}

TEST_F(GoalTolerance, RobotWithinTolerancePastGoalDoesNotMove) {
  EXPECT_EQ(plan({4.95, 5.02}, 0, 0.2, 0.2).poses.size(), 1U);
}

TEST_F(GoalTolerance, FindsPathWhenLoopIsInfeasible) {
  grid = make_metric_grid(12, 10, {make_box(0, 0, 12, 4.2), make_box(0, 5.8, 12, 10)});
  EXPECT_FALSE(plan({5.6, 5.2}, 0, 0, 0).found());
  EXPECT_TRUE(plan({5.6, 5.2}, 0, 0.2, 0.2).found());
}

TEST(ShortMoves, ARobotThatTurnsInPlaceDrivesNoLoop) {
  for (const Path& footprint : {Path{}, box_footprint(1, 0.5)}) {
    const Map map(make_metric_grid(8, 8, {}), {.robot_radius = 0.25, .vehicle = {footprint}});
    Planner planner(map, "pilot");
    Random random(2);
    for (int trip = 0; trip < (uses_fewer_seeds() ? 10 : 100); ++trip) {
      const double bearing = 6.28 * random.uniform();
      const double span = std::pow(random.uniform(), 2);
      Request request{{4, 4}, moved({4, 4}, {std::cos(bearing), std::sin(bearing), 0}, span)};
      request.start_yaw = 0;
      request.goal_yaw = trip % 2 == 0 ? 0 : 6.28 * random.uniform();
      const Result result = planner.plan(request);
      expect_steerable(map, request, result);
      EXPECT_LT(length(result.path), 1.5 * span + 0.1) << "trip " << trip;
    }
  }
}

}  // namespace
}  // namespace clearway::testing
