// Compares time_path with closed forms. tests/python/test_timing.py covers random limits.
#include <gtest/gtest.h>

#include "clearway/core.hpp"
#include "support/grids.hpp"

namespace clearway::testing {
namespace {

class TimePath : public ::testing::Test {
 protected:
  static std::vector<Pose> make_line(double length) { return {{{1, 5}}, {{1 + length, 5}}}; }
  [[nodiscard]] Timing compute_timing(const std::vector<Pose>& poses, const MotionLimits& limits,
                                      double start_speed = 0) const {
    return time_path(map, poses, limits, {start_speed}, {});
  }

  Map map{make_metric_grid(20, 10, {}), {.vehicle = {.reverses = true}}};
};

TEST_F(TimePath, LineHasTrapezoidalOrTriangularProfile) {
  EXPECT_NEAR(duration(compute_timing(make_line(10), {2, 1}).trajectory), 7, 1e-9);
  EXPECT_NEAR(duration(compute_timing(make_line(1), {2, 1}).trajectory), 2, 1e-9);
  EXPECT_NEAR(duration(compute_timing(make_line(0.01), {2, 1}).trajectory), 0.2, 1e-9);
  EXPECT_NEAR(duration(compute_timing(make_line(10), {2}).trajectory), 5, 1e-9);
  EXPECT_EQ(compute_timing(make_line(0), {2, 1}).trajectory.size(), 1U);
}

TEST_F(TimePath, CircleSpeedIsLimitedByLateralAccelerationOrTurnRate) {
  std::vector<Pose> circle;
  for (int i = 0; i <= 300; ++i)
    circle.push_back(
        {{10 + 2 * std::sin(0.02 * i), 5 - 2 * std::cos(0.02 * i)}, wrapped_angle(0.02 * i)});
  const auto get_speed = [&](const MotionLimits& limits) {
    return state_at(compute_timing(circle, limits).trajectory, 5).pose.speed;
  };
  EXPECT_NEAR(get_speed({5, 1, 0.5}), 1, 0.005);
  EXPECT_NEAR(get_speed({5, 1, {}, 0.4}), 0.8, 0.005);
  const MotionState state = state_at(compute_timing(circle, {5, 1, 0.5}).trajectory, 5.03);
  const Point inward = unit(offset(state.pose.position, Point{10, 5}));
  EXPECT_NEAR(dot(state.acceleration, inward), 0.5, 0.01);
  EXPECT_NEAR(dot(state.velocity, inward), 0, 0.005);
  EXPECT_NEAR(state.turn_rate, 0.5, 0.005);
}

TEST_F(TimePath, StopsAtCuspAndTurnInPlace) {
  const std::vector<Pose> poses{{{1, 5}}, {{5, 5}}, {{3, 5}, 0, -1}, {{3, 5}, 1.5, 0}};
  const Trajectory rows = compute_timing(poses, {1, 1, {}, 0.5, 0.5}).trajectory;
  EXPECT_NEAR(duration(rows), 5 + 4.5 + 3, 1e-3);
  EXPECT_NEAR(state_at(rows, 7).pose.speed, -0.5, 1e-9);
  EXPECT_NEAR(state_at(rows, 7).velocity[0], -0.5, 1e-9);
  EXPECT_NEAR(state_at(rows, 11).pose.yaw, 0.75, 1e-3);
  EXPECT_EQ(state_at(rows, 99).velocity, Point{});
}

TEST_F(TimePath, StartSpeedReducesDuration) {
  const Timing timing = compute_timing(make_line(10), {2, 1}, 2);
  EXPECT_NEAR(duration(timing.trajectory), 6, 1e-9);
  EXPECT_EQ(timing.trajectory.front().speed, 2);
  EXPECT_TRUE(timing.warnings.empty());
}

TEST_F(TimePath, ExcessiveStartSpeedBrakesAndWarns) {
  const Timing above_limit = compute_timing(make_line(10), {1, 1}, 3);
  EXPECT_NEAR(state_at(above_limit.trajectory, 1).pose.speed, 2, 1e-6);
  EXPECT_NEAR(duration(above_limit.trajectory), 2 + 5.5 + 1, 1e-6);
  EXPECT_NE(above_limit.warnings.at(0).fact.find("brakes at max_acceleration"), std::string::npos);
  EXPECT_TRUE(above_limit.is_feasible);

  const Timing too_short = compute_timing(make_line(1), {3, 1}, 2);
  EXPECT_NEAR(duration(too_short.trajectory), 1, 1e-6);
  EXPECT_NE(too_short.warnings.at(0).fact.find("at 2 m/s^2"), std::string::npos);
  EXPECT_FALSE(too_short.is_feasible);

  const Timing backward = compute_timing(make_line(1), {3, 1}, -1);
  EXPECT_EQ(backward.trajectory.front().speed, 0);
  EXPECT_FALSE(backward.is_feasible);
  EXPECT_NE(backward.warnings.at(0).fact.find("opposite gear"), std::string::npos);
}

TEST_F(TimePath, ThrowsAboveMaxRowCount) {
  EXPECT_THROW((void)compute_timing(make_line(10), {1e-5}), Error);
}

TEST_F(TimePath, RowsAreCollisionFreeOnTangentPath) {
  const Map narrow_map(make_metric_grid(20, 10, {make_box(9.5, 4.5, 10, 5)}),
                       {.robot_radius = 0.5});
  std::vector<Pose> arc(19);
  // The chords are tangent to the circle of the robot's radius around the obstacle's corner.
  const double radius = 0.5001 / std::cos(0.04);
  for (int i = 0; i < 19; ++i)
    arc[i] = {{10 + radius * std::cos(0.08 * i + 0.05), 5 + radius * std::sin(0.08 * i + 0.05)},
              0.08 * i + 1.62};
  ASSERT_GE(check_body_at(narrow_map, arc).clearance, 0);
  EXPECT_GE(check_body(narrow_map, positions_of_rows(time_path(narrow_map, arc, {1, 2}).trajectory))
                .clearance,
            0);
}

TEST(TimedPlan, DoesNotStopAtViaPoint) {
  Request request{.start = {1, 1}, .goal = {15, 8}, .via = {{8, 2}}};
  request.limits = {1, 1};
  request.start_time = 100;
  const Result result =
      Planner(Map(make_metric_grid(20, 10, {}), {.robot_radius = 0.2}), "pilot").plan(request);
  EXPECT_NEAR(duration(result.trajectory), length(result.path) + 1, 0.01);
  EXPECT_EQ(result.trajectory.front().time, 100);
}

}  // namespace
}  // namespace clearway::testing
