// Closed-loop replanning with tracking errors, from the start to the goal.
#include <gtest/gtest.h>

#include <numbers>

#include "support/steering_profile.hpp"
#include "support/swept_footprint.hpp"

namespace clearway::testing {
namespace {

/// Drives seeded trips. Before each replan the robot advances 0.5 m along its path, and is then
/// perturbed by 5 cm and 5 degrees.
class ClosedLoop : public ::testing::TestWithParam<Vehicle> {
 protected:
  static constexpr double error = 0.05;
  static constexpr double yaw_error = 5 * std::numbers::pi / 180;

  Pose sample_clear_pose() {
    for (;;) {
      const Pose pose{{18 * random.uniform(), 12 * random.uniform(), 0}, 6.28 * random.uniform()};
      if (compute_gap_at(map, pose, 1.2) >= 1.2) return pose;
    }
  }

  void drive(Request request) {
    Result plan = planner.plan(request);
    for (int step = 0; plan.found() && !HasFailure(); ++step) {
      ASSERT_LT(step, 200) << "the robot did not arrive within 200 replans";
      std::size_t pose_index = 0;
      for (double driven = 0; driven < 0.5 && ++pose_index < plan.poses.size();) {
        driven += distance(plan.poses[pose_index - 1].position, plan.poses[pose_index].position) +
                  0.3 * std::abs(wrapped_angle(plan.poses[pose_index].yaw -
                                               plan.poses[pose_index - 1].yaw));
      }
      if (pose_index + 1 >= plan.poses.size()) return;
      const double bearing = 6.28 * random.uniform();
      request.start =
          moved(plan.poses[pose_index].position, {std::cos(bearing), std::sin(bearing), 0}, error);
      request.start_yaw =
          plan.poses[pose_index].yaw + (random.below(2) == 0 ? yaw_error : -yaw_error);
      request.previous_poses = plan.poses;
      const SteeringProfile remaining_profile(std::span(plan.poses).subspan(pose_index), 1);

      plan = planner.plan(request);
      ASSERT_TRUE(plan.found()) << plan.message;
      if (++replans % 20 == 0 || plan.goal_error) expect_steerable(map, request, plan);
      const SteeringProfile new_profile(plan.poses, 1);
      EXPECT_LE(new_profile.cusps, remaining_profile.cusps) << "at replan " << replans;
      EXPECT_LT(new_profile.turning, remaining_profile.turning + 2) << "at replan " << replans;
      EXPECT_LT(new_profile.length, remaining_profile.length + 1) << "at replan " << replans;
    }
  }

  Map map{make_metric_grid(18, 12,
                           {make_box(5, 0, 5.2, 5), make_box(5, 6.4, 5.2, 9), make_box(9, 4, 11, 8),
                            make_box(14, 6, 18, 6.2)}),
          {.border = Border::blocked, .vehicle = GetParam()}};
  Planner planner{map, "pilot"};
  Random random{1};
  int replans = 0;
};

TEST_P(ClosedLoop, NoReplanAddsALoopOrACusp) {
  while (replans < (uses_fewer_seeds() ? 60 : 1000) && !HasFailure()) {
    const Pose start = sample_clear_pose();
    const Pose goal = sample_clear_pose();
    Request request{.start = start.position,
                    .goal = goal.position,
                    .start_yaw = start.yaw,
                    .goal_yaw = goal.yaw};
    request.goal_tolerance = request.goal_yaw_tolerance = 0.2;
    drive(request);
  }
}

std::string get_vehicle_name(const ::testing::TestParamInfo<Vehicle>& test) {
  if (test.param.turning_radius == 0) return "DifferentialBox";
  return test.param.reverses ? "ReversingCar" : "ForwardCar";
}

INSTANTIATE_TEST_SUITE_P(Vehicles, ClosedLoop,
                         ::testing::Values(Vehicle{box_footprint(1, 0.5), 0.8, false},
                                           Vehicle{box_footprint(1, 0.5), 0.8, true},
                                           Vehicle{box_footprint(1, 0.5)}),
                         get_vehicle_name);

}  // namespace
}  // namespace clearway::testing
