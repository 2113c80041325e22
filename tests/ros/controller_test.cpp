// The controller plugin and its progress check, without ROS.
#include "clearway_nav2/costmap_controller.hpp"
#include "clearway_nav2/progress_monitor.hpp"
#include "clearway_nav2/stamped_path.hpp"
#include "costmap.hpp"

namespace clearway_nav2 {
namespace {

using clearway::ControlStatus;

/// A robot with a rolling costmap of 3 x 3 m, as Nav2's stock parameters have it.
class LocalCostmap : public CostmapTest {
 protected:
  static constexpr int side = 60;

  CostmapController::UpdateResult step(const clearway::Observations& observations = {}) {
    const auto get_first_cell = [&](double position, int axis) {
      return static_cast<int>(std::floor((position - costmap.origin[axis]) / Costmap::resolution)) -
             side / 2;
    };
    const clearway::Cell low{get_first_cell(get_pose().position[0], 0),
                             get_first_cell(get_pose().position[1], 1), 0};
    std::vector<std::uint8_t> costs;
    for (int y = low[1]; y < low[1] + side; ++y) {
      for (int x = low[0]; x < low[0] + side; ++x) {
        const clearway::Cell cell{x, y, 0};
        costs.push_back(costmap.shape.contains(cell) ? costmap.costs[costmap.shape.index(cell)]
                                                     : cost::lethal);
      }
    }
    controller.observe({costs.data(), side, side, Costmap::resolution,
                        costmap.origin[0] + low[0] * Costmap::resolution,
                        costmap.origin[1] + low[1] * Costmap::resolution, costmap.radius,
                        costmap.footprint});
    result = controller.update(plant.measure(time), observations);
    plant.step(result.control.command);
    time += 0.05;
    max_cost = std::max<int>(max_cost, costmap.at(get_pose()));
    return result;
  }
  /// Steps until the robot arrives, the task fails or `seconds` elapse.
  void run(double seconds) {
    for (const double end = time + seconds;
         time < end && !step().has_failed && result.control.status != ControlStatus::arrived;) {
    }
  }
  void expect_at(const clearway::Pose& goal, double tolerance) const {
    EXPECT_EQ(result.control.status, ControlStatus::arrived) << result.control.message;
    EXPECT_LT(clearway::distance(get_pose().position, goal.position), tolerance);
    EXPECT_LT(std::abs(clearway::wrapped_angle(get_pose().yaw - goal.yaw)), tolerance);
    EXPECT_LT(max_cost, cost::inscribed);
  }
  [[nodiscard]] std::vector<clearway::Pose> make_straight_path() const {
    return {costmap.pose(10, 50), costmap.pose(149, 50, 1)};
  }
  [[nodiscard]] clearway::Pose get_pose() const { return plant.state().pose.to_pose(); }

  CostmapController controller;
  clearway::Plant plant = make_plant(costmap.pose(10, 50));
  CostmapController::UpdateResult result;
  double time = 100;
  int max_cost = 0;
};

TEST_F(LocalCostmap, FollowsThePlannersPathToTheGoalsPose) {
  costmap.add_obstacle({{70, 35, 0}, {90, 60, 0}});
  const std::vector<clearway::Pose> path = plan().poses;
  controller.set_path(path);
  run(20);
  expect_at(path.back(), 0.06);
}

TEST_F(LocalCostmap, SmoothsAGridPathThatHasNoHeadingsAndRunsAlongAWall) {
  costmap.add_obstacle({{40, 30, 0}, {120, 45, 0}});
  std::vector<clearway::Pose> path;
  for (int x = 149; x >= 10; --x) path.push_back(costmap.pose(x, 51 + x / 3 % 2));
  plant = make_plant(costmap.pose(149, 51, 3));
  controller.set_path(path);
  run(7);
  EXPECT_GT(result.control.command.forward, 0.4);
  EXPECT_GT(get_pose().position[1], costmap.pose(0, 55).position[1]);
  run(13);
  expect_at(path.back(), 0.06);
}

TEST_F(LocalCostmap, ACarTakesItsGearsFromTheHeadings) {
  const OptionMap car{{"turning_radius", 0.8}, {"reverse", 1}};
  costmap.footprint = {{0.4, 0.22, 0}, {-0.4, 0.22, 0}, {-0.4, -0.22, 0}, {0.4, -0.22, 0}};
  configure({.options = car});
  controller.configure({.options = car});
  controller.set_goal_tolerances(0.25, 0.25);
  plant = make_plant(costmap.pose(80, 50, 0.3), 0.8);
  const std::vector<clearway::Pose> path = plan(get_pose(), costmap.pose(75, 70, 0.3)).poses;
  controller.set_path(path);
  run(25);
  expect_at(path.back(), 0.25);
}

TEST_F(LocalCostmap, ObeysSpeedLimitsInNav2Format) {
  controller.set_path(make_straight_path());
  for (const auto& [limit, is_percentage, speed] :
       {std::tuple{0.2, false, 0.2}, {50.0, true, 0.25}, {0.0, false, 0.5}, {3.0, false, 0.5}}) {
    controller.set_speed_limit(limit, is_percentage);
    run(1);
    EXPECT_NEAR(result.control.command.forward, speed, 1e-9);
  }
}

TEST_F(LocalCostmap, FailsBeforeAWallButNotBeforeAPerson) {
  costmap.add_obstacle({{60, 0, 0}, {61, 40, 0}});
  costmap.add_obstacle({{60, 60, 0}, {61, 100, 0}});
  costmap.add_obstacle({{56, 47, 0}, {58, 53, 0}});
  controller.set_path(make_straight_path());
  while (time < 120)
    ASSERT_FALSE(step({.frames = {{time, {{costmap.pose(60, 50).position}}}}}).has_failed) << time;
  EXPECT_TRUE(is_yielding(result.control.status));
  // The detections stop, but the lethal cells remain.
  while (time < 130 && !step({.frames = {{time}}}).has_failed) {
  }
  EXPECT_TRUE(result.has_failed);
  EXPECT_EQ(result.control.status, ControlStatus::blocked);
  EXPECT_LT(max_cost, cost::inscribed);
}

TEST(ControllerConfig, ErrorNamesInvalidParameter) {
  const std::vector<std::pair<ControllerConfig, std::string>> cases{
      {{.options = {{"max_speed", 0}}}, "max_speed"},
      {{.options = {{"max_turn_acceleration", -1}}}, "max_turn_acceleration"},
      {{.timeout = 0}, "timeout"},
      {{.failure_timeout = -1}, "patience"}};
  for (const auto& [config, name] : cases) {
    try {
      config.validate();
      ADD_FAILURE() << name;
    } catch (const clearway::Error& error) {
      EXPECT_TRUE(std::string(error.what()).starts_with(name)) << error.what();
    }
  }
}

TEST(ControllerConfig, NegativeClearanceAndZeroTimeLimitAreUnset) {
  const ControllerConfig config{.options = {{"clearance", -1}, {"time_limit", 0}}};
  const clearway::ControllerOptions options = config.make_controller_options();
  EXPECT_EQ(options.clearance, std::nullopt);
  EXPECT_EQ(options.time_limit, clearway::Cancellation::never);
  EXPECT_EQ(options.max_turn_acceleration, 3.2);
}

TEST(ProgressMonitor, WaitingPausesTimerUpToMaxWait) {
  const auto get_failure_time = [](double wait_from, double wait_until, double speed) {
    ProgressMonitor monitor;
    int second = 0;
    while (second < 100 && monitor.check(500 + second, {speed * second, 0, 0},
                                         second > wait_from && second <= wait_until))
      ++second;
    return second;
  };
  EXPECT_EQ(get_failure_time(0, 0, 0), 11);
  EXPECT_EQ(get_failure_time(5, 35, 0), 41);
  EXPECT_EQ(get_failure_time(0, 100, 0), 61);
  EXPECT_EQ(get_failure_time(0, 0, 0.1), 100);
}

TEST(StampedPath, AcceptsEarlyLastStampButRequiresIncreasingStamps) {
  const clearway::MovingObstacle robot =
      make_moving_robot({{10, {0, 0, 0}}, {11, {1, 0, 0}}, {10, {2, 0, 0}}}, 0.3);
  EXPECT_EQ(robot.rows.back().time, 12);
  EXPECT_TRUE(robot.stands_at_ends);
  EXPECT_NEAR(make_moving_robot({{10, {0, 0, 0}}, {10, {0.05, 0, 0}}}, 0.3).radius, 0.35, 1e-9);
  EXPECT_THROW(make_moving_robot({{10, {0, 0, 0}}, {10, {1, 0, 0}}, {10, {2, 0, 0}}}, 0.3),
               clearway::Error);
}

}  // namespace
}  // namespace clearway_nav2
