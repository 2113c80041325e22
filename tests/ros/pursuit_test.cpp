// Shaping a path for the controller that follows it.
#include "costmap.hpp"

namespace clearway_nav2 {
namespace {

using namespace clearway;
using Nav2Pursuit = CostmapTest;

/// Simulates Regulated Pure Pursuit's steering for the first 1.5 m, in steps of 1 cm.
Path simulate_pure_pursuit(const Plan& plan, Pose robot) {
  Path track;
  auto target = plan.poses.begin();
  for (int step = 0; step < 150; ++step) {
    const auto get_target_distance = [&] { return distance(target->position, robot.position); };
    while (target + 1 != plan.poses.end() && get_target_distance() < 0.6) ++target;
    const double bearing = std::atan2(target->position[1] - robot.position[1],
                                      target->position[0] - robot.position[0]);
    const double heading_error = std::clamp(wrapped_angle(bearing - robot.yaw), -0.785, 0.785);
    robot.yaw =
        bearing - heading_error + 0.01 * 2 * std::sin(heading_error) / get_target_distance();
    robot.position[0] += 0.01 * std::cos(robot.yaw);
    robot.position[1] += 0.01 * std::sin(robot.yaw);
    track.push_back(robot.position);
  }
  return track;
}

TEST_F(Nav2Pursuit, ShapingIncreasesClearanceOfMisalignedStart) {
  costmap.add_obstacle({{60, 0, 0}, {66, 50, 0}});
  costmap.add_obstacle({{0, 67, 0}, {159, 67, 0}});
  const Pose start = costmap.pose(51, 45, 0);
  const auto measure_driven_clearance = [&](double lookahead) {
    configure({.options = {{"lookahead", lookahead}}});
    double minimum = std::numeric_limits<double>::infinity();
    for (const Point& position : simulate_pure_pursuit(plan(start, costmap.pose(100, 40)), start))
      minimum = std::min(minimum, distance(position, costmap.pose(60, 50).position));
    return minimum;
  };
  EXPECT_GT(measure_driven_clearance(0.6), measure_driven_clearance(0) + 0.04);
}

TEST_F(Nav2Pursuit, ShapedPathsAreCollisionFree) {
  Random random(5);
  Grid grid(costmap.shape, Frame(Costmap::resolution, costmap.origin));
  for (int i = 0; i < 30; ++i) {
    const Cell cell = clearway::testing::random_cell(random, costmap.shape);
    costmap.add_obstacle(costmap.shape.grown({cell, cell}, 2));
    grid.fill(costmap.shape.grown({cell, cell}, 2), Occupancy::occupied);
  }
  Scorer scorer(Map(grid, {.robot_radius = costmap.radius, .border = Border::blocked}));
  int checked_count = 0;
  for (int i = 0; i < (clearway::testing::uses_fewer_seeds() ? 20 : 120); ++i) {
    configure({.options = {{"lookahead", 0.02 + random.uniform()}}});
    const Pose start =
        costmap.pose(159 * random.uniform(), 100 * random.uniform(), 6.3 * random.uniform());
    const Plan result = plan(start, costmap.pose(159 * random.uniform(), 100 * random.uniform()));
    const Score start_score = scorer.score(Path{start.position});
    if (result.poses.empty() || start_score.collision || start_score.body_clearance < 0) continue;
    const Score score = scorer.score(positions(result.poses));
    ASSERT_FALSE(score.collision) << i;
    ASSERT_GE(score.body_clearance, 0) << i;
    ASSERT_EQ(result.poses.front().position, start.position);
    ++checked_count;
  }
  EXPECT_GT(checked_count, 5);
}

}  // namespace
}  // namespace clearway_nav2
