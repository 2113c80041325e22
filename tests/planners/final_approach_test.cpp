// With an approach radius, a car finishes its manoeuvres before it comes near the goal.
#include <gtest/gtest.h>

#include "support/swept_footprint.hpp"

namespace clearway::testing {
namespace {

constexpr double approach_radius = 1.4;

/// Returns the total increase of the distance to the goal within `approach_radius`.
double measure_retreat(const Result& result) {
  double sum = 0;
  for (std::size_t i = 1; i < result.poses.size(); ++i) {
    const double before = distance(result.poses[i - 1].position, result.path.back());
    const double after = distance(result.poses[i].position, result.path.back());
    if (before < approach_radius) sum += std::max(after - before, 0.0);
  }
  return sum;
}

class FinalApproach : public ::testing::Test {
 protected:
  Result plan(const Point& start, double goal_yaw, double radius,
              const std::vector<Pose>& previous = {}) {
    const Map map(grid, {.border = Border::blocked, .vehicle = vehicle});
    Request request{.start = start, .goal = {12, 5}, .start_yaw = 0, .goal_yaw = goal_yaw};
    request.approach_radius = radius;
    request.previous_poses = previous;
    Result result = Planner(map, "pilot").plan(request);
    EXPECT_TRUE(result.found());
    if (result.found()) expect_steerable(map, request, result);
    return result;
  }

  Grid grid = make_metric_grid(18, 10, {});
  Vehicle vehicle{box_footprint(0.8, 0.5), 0.8, true};
};

TEST_F(FinalApproach, CarApproachesGoalMonotonicallyWithinRadius) {
  int retreats_without = 0;
  for (int step = 0; step < 16; ++step) {
    const double yaw = 0.39 * step;
    const Result baseline = plan({2, 5}, yaw, 0);
    const Result shaped = plan({2, 5}, yaw, approach_radius);
    retreats_without += measure_retreat(baseline) > 0.2 ? 1 : 0;
    EXPECT_LT(measure_retreat(shaped), 0.1) << yaw;
    EXPECT_LT(length(shaped.path), length(baseline.path) + 3) << yaw;
  }
  EXPECT_GE(retreats_without, 3);
}

TEST_F(FinalApproach, ReplanPreservesApproach) {
  const Result first = plan({8, 5}, 2.7, approach_radius);
  const Result second = plan({8.03, 5.03}, 2.7, approach_radius, first.poses);
  EXPECT_NEAR(length(second.path), length(first.path), 0.1);
  EXPECT_LT(measure_retreat(second), 0.1);
}

TEST_F(FinalApproach, PathIsFoundWhenApproachIsInfeasible) {
  EXPECT_GT(measure_retreat(plan({12, 5.4}, 0, approach_radius)), 0);
  EXPECT_GT(measure_retreat(plan({2, 5}, 3, 100)), 0);
}

TEST_F(FinalApproach, DoesNotChangeStraightArrivalOrTurnInPlace) {
  EXPECT_EQ(plan({2, 4}, 0, approach_radius).poses, plan({2, 4}, 0, 0).poses);
  vehicle.turning_radius = 0;
  EXPECT_EQ(plan({2, 4}, 3, approach_radius).poses, plan({2, 4}, 3, 0).poses);
}

}  // namespace
}  // namespace clearway::testing
