// When a vehicle's replan repairs the previous path, and when it replaces it.
#include <gtest/gtest.h>

#include <numbers>

#include "support/steering_profile.hpp"
#include "support/swept_footprint.hpp"

namespace clearway::testing {
namespace {

class PathRepair : public ::testing::Test {
 protected:
  Result plan(const std::vector<Box>& obstacles, const Settings& settings = {}) {
    const Map map(make_metric_grid(16, 10, obstacles),
                  {.border = Border::blocked, .vehicle = vehicle});
    request.stages = true;
    Result result = Planner(map, "pilot", settings).plan(request);
    expect_steerable(map, request, result);
    gap = compute_gap_along(map, result.poses, 1, 1);
    return result;
  }
  /// Makes the next request start at index `pose` of result.poses.
  void set_start_to_pose(const Result& result, std::size_t pose) {
    request.previous_poses = result.poses;
    request.start = result.poses[pose].position;
    request.start_yaw = result.poses[pose].yaw;
  }
  /// Returns the maximum distance of result.poses from the previous path.
  [[nodiscard]] double measure_deviation(const Result& result) const {
    const Path path =
        request.previous_poses.empty() ? request.previous : positions(request.previous_poses);
    double max_deviation = 0;
    for (const Pose& pose : result.poses) {
      double min_distance = Cancellation::never;
      for (std::size_t i = 1; i < path.size(); ++i)
        min_distance = std::min(
            min_distance,
            distance(pose.position, nearest_on_segment(pose.position, path[i - 1], path[i])));
      max_deviation = std::max(max_deviation, min_distance);
    }
    return max_deviation;
  }
  static bool has_searched(const Result& result) {
    return std::ranges::any_of(result.stages,
                               [](const Stage& stage) { return stage.name == "hybrid_astar"; });
  }

  Vehicle vehicle{box_footprint(1, 0.5), 0.8, true};
  Request request{.start = {2, 5}, .goal = {14, 5}, .start_yaw = 0, .goal_yaw = 0};
  double gap = 0;
};

TEST_F(PathRepair, ReturnsRemainderOfPathWithoutSearch) {
  request.goal_yaw = 3;
  const std::vector wall{make_box(7, 0, 7.2, 6)};
  const Result first = plan(wall);
  set_start_to_pose(first, 40);
  const Result second = plan(wall);
  EXPECT_LT(measure_deviation(second), 0.005);
  EXPECT_EQ(SteeringProfile(second.poses, 1).cusps, SteeringProfile(first.poses, 1).cusps);
  EXPECT_FALSE(has_searched(second));
}

TEST_F(PathRepair, RepairsRoundedPosesAndPositionsWithoutHeadings) {
  request.goal_yaw = 3;
  const Result first = plan({});
  set_start_to_pose(first, 30);
  for (Pose& pose : request.previous_poses) {
    for (double& coordinate : pose.position) coordinate = std::round(coordinate * 1000) / 1000;
    pose.yaw = std::round(pose.yaw * 1000) / 1000;
  }
  EXPECT_LT(measure_deviation(plan({})), 0.02);
  request.previous_poses.clear();
  request.previous = first.path;
  EXPECT_LT(measure_deviation(plan({})), 0.02);
}

TEST_F(PathRepair, SwitchesOnlyToPathCheaperByMargin) {
  set_start_to_pose(plan({make_box(7, 1.2, 9, 10)}), 5);
  EXPECT_LT(measure_deviation(plan({}, {{"switch_margin", "50"}})), 0.005);
  EXPECT_LT(length(plan({}).path), 12);
}

TEST_F(PathRepair, ReplacesBlockedPath) {
  set_start_to_pose(plan({}), 5);
  EXPECT_GT(measure_deviation(plan({make_box(7, 4, 8, 6)}, {{"switch_margin", "100"}})), 1);
}

TEST_F(PathRepair, IncreasesClearanceFromNewObstacle) {
  set_start_to_pose(plan({}), 5);
  plan({make_box(8, 5.4, 8.4, 6)}, {{"switch_margin", "100"}});
  EXPECT_GT(gap, 0.35);
}

TEST_F(PathRepair, ContinuesInNextGearAtCusp) {
  request.goal = {5, 5};
  request.goal_yaw = 3;
  const Result first = plan({});
  const auto cusp = std::ranges::find(first.poses, -first.poses[0].direction, &Pose::direction);
  ASSERT_NE(cusp, first.poses.end());
  set_start_to_pose(first, cusp - first.poses.begin() - 2);
  EXPECT_EQ(plan({}).poses[1].direction, cusp->direction);
}

TEST_F(PathRepair, ViaPointsAreStillPassed) {
  request.via = {{6, 8}, {10, 2}};
  set_start_to_pose(plan({}), 20);
  request.start[1] += 0.05;
  const Result second = plan({});
  EXPECT_LT(measure_deviation(second), 0.06);
  EXPECT_FALSE(has_searched(second));
}

TEST_F(PathRepair, ReplacesKinematicallyInfeasiblePath) {
  request.start = {6, 5};
  request.goal = {5, 5};
  set_start_to_pose(plan({}), 0);
  vehicle.reverses = false;
  EXPECT_GT(length(plan({}).path), 5);
}

TEST(PathRepairGuarantees, AnyPreviousPathGivesADrivableOne) {
  int found = 0;
  for_random_maps(120, [&](const Map& base_map, Random& random) {
    if (base_map.shape().dims() == 3) return;
    const Map map(base_map.grid(), {.robot_radius = 1.3, .vehicle = random_vehicle(random)});
    Planner planner(map, "pilot");
    for (int attempt = 0; attempt < 12; ++attempt) {
      Request request{random_position(random, map.shape()), random_position(random, map.shape())};
      request.goal_yaw = 6.28 * random.uniform();
      request.goal_tolerance = random.below(3);
      request.goal_yaw_tolerance = 0.1 * static_cast<double>(random.below(3));
      const Result first = planner.plan(request);
      if (first.status == Status::start_blocked || first.status == Status::goal_blocked) continue;
      if (!first.found()) return;
      expect_steerable(map, request, first);
      const Pose& start_pose = first.poses[random.below(first.poses.size())];
      request.start =
          moved(start_pose.position, {random.uniform() - 0.5, random.uniform() - 0.5, 0}, 1);
      request.start_yaw = start_pose.yaw + 0.4 * (random.uniform() - 0.5);
      request.previous_poses = first.poses;
      if (random.below(4) == 0) std::ranges::reverse(request.previous_poses);
      if (random.below(4) == 0) request.previous_poses.resize(1 + random.below(first.poses.size()));
      const Result second = planner.plan(request);
      found += second.found() ? 1 : 0;
      if (second.found()) expect_steerable(map, request, second);
      return;
    }
  });
  EXPECT_GT(found, uses_fewer_seeds() ? 0 : 12);
}

}  // namespace
}  // namespace clearway::testing
