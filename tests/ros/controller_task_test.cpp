// The controller plugin's handling of tasks, stale sensors and each distribution's server.
#include "clearway_nav2/costmap_controller.hpp"
#include "clearway_nav2/velocity_history.hpp"
#include "costmap.hpp"

namespace clearway_nav2 {
namespace {

using clearway::ControlStatus;
using clearway::Pose;

/// A robot in a rolling costmap of 3 x 3 m, which is empty by default.
class ControllerTask : public ::testing::Test {
 protected:
  static constexpr int window_cells = 60;

  void step(const clearway::Observations& observations = {}) {
    const auto get_origin = [](double value) {
      return (std::floor(value / Costmap::resolution) - window_cells / 2.0) * Costmap::resolution;
    };
    const clearway::Vec2 origin{get_origin(get_position().x), get_origin(get_position().y)};
    std::vector<std::uint8_t> costs;
    for (int y = 0; y < window_cells; ++y) {
      for (int x = 0; x < window_cells; ++x) {
        const clearway::Vec2 centre =
            origin + clearway::Vec2{x + 0.5, y + 0.5} * Costmap::resolution;
        costs.push_back(is_occupied(centre) ? cost::lethal : 0);
      }
    }
    controller.observe({costs.data(), window_cells, window_cells, Costmap::resolution, origin.x,
                        origin.y, robot_radius});
    result = controller.update(plant.measure(time), observations);
    plant.step(result.control.command);
    time += 0.05;
  }
  /// Returns the distance driven until the robot arrives.
  double drive_to_goal() {
    double length = 0;
    for (const double end = time + 30; time < end;) {
      step();
      length += plant.state().velocity.speed() * 0.05;
      if (result.control.status == ControlStatus::arrived) return length;
    }
    ADD_FAILURE() << to_string(result.control.status);
    return length;
  }
  /// A circle with a radius of 0.8 m that ends 0.2 m before its start.
  static std::vector<Pose> make_lap() {
    std::vector<Pose> poses;
    for (int i = 0; i <= 96; ++i) {
      const double angle = i * 2 * std::numbers::pi / 100;
      poses.push_back({{0.8 * std::sin(angle), 0.8 - 0.8 * std::cos(angle), 0}, angle});
    }
    return poses;
  }
  [[nodiscard]] clearway::Vec2 get_position() const { return plant.state().pose.position; }

  std::function<bool(const clearway::Vec2&)> is_occupied = [](const clearway::Vec2&) {
    return false;
  };
  double robot_radius = 0.22;
  CostmapController controller;
  clearway::Plant plant = make_plant({});
  CostmapController::UpdateResult result;
  double time = 100;
};

TEST_F(ControllerTask, KeepsSpeedWhileGoalEntersCostmap) {
  for (const double goal : {2.96, 2.98, 2.999, 3.0, 3.001}) {
    plant = make_plant({});
    controller.reset();
    controller.set_path({{{0, 0, 0}}, {{goal, 0, 0}}});
    for (int i = 0; i < 30; ++i) step();
    for (int i = 0; i < 60; ++i) {
      step();
      EXPECT_NEAR(plant.state().velocity.forward, 0.5, 1e-6) << goal;
    }
  }
}

/// A person closes the passage between a wall and a pillar, and the robot waits beside the pillar.
TEST_F(ControllerTask, WaitsWhereReturnToPathIsObstructed) {
  is_occupied = [](const clearway::Vec2& cell) {
    return cell.y < -0.65 || (cell.x > 1.8 && cell.x < 2.8 && cell.y > 0.75 && cell.y < 1.75);
  };
  robot_radius = 0.31;
  controller = CostmapController({.requires_path_in_costmap = true});
  controller.set_path({{{0, 0, 0}}, {{4.7, 0, 0}}});
  for (int i = 0; i < 600; ++i) {
    step({.frames = {{time, {{{2.3, 0, 0}, 0.25}}}}});
    ASSERT_NE(result.control.status, ControlStatus::blocked) << result.control.message;
  }
  EXPECT_EQ(result.control.status, ControlStatus::waiting);
}

TEST_F(ControllerTask, RepeatedPathRestartsWithoutReset) {
  controller = CostmapController({.resets_controller = false});
  const std::vector<Pose> path{{{0, 0, 0}}, {{1, 0, 0}}, {{2, 0, 0}}};
  for (const double pause : {0.0, 5.0, 5.0}) {
    // Another controller returns the robot to the start between the tasks.
    time += pause;
    plant = make_plant({});
    controller.set_path(path);
    EXPECT_NEAR(drive_to_goal(), 2, 0.1);
  }
}

TEST_F(ControllerTask, LapThatIsRepeatedImmediatelyRestartsWithoutReset) {
  controller = CostmapController({.resets_controller = false});
  for (int lap = 0; lap < 2; ++lap) {
    controller.set_path(make_lap());
    EXPECT_GT(drive_to_goal(), 4) << lap;
  }
}

TEST_F(ControllerTask, PathThatIsRepeatedDuringTaskContinues) {
  controller = CostmapController({.resets_controller = false});
  controller.set_path(make_lap());
  while (time < 106) step();
  controller.set_path(make_lap());
  EXPECT_LT(drive_to_goal(), 3);
}

TEST_F(ControllerTask, StaleSensorBrakesAndFailsAfterTimeout) {
  controller.set_path({{{0, 0, 0}}, {{9, 0, 0}}});
  while (time < 102) step();
  while (time < 103) step({.sensor_fault = "the lidar is stale"});
  EXPECT_EQ(plant.state().velocity, clearway::Twist{});
  EXPECT_EQ(result.control.status, ControlStatus::stale_input);
  EXPECT_EQ(result.control.message, "the lidar is stale");
  EXPECT_FALSE(result.has_failed);
  while (time < 104) step({.sensor_fault = "the lidar is stale"});
  EXPECT_TRUE(result.has_failed);
  while (time < 105) step();
  EXPECT_GT(plant.state().velocity.forward, 0.4);
}

TEST_F(ControllerTask, PathStaysInCostmapIfServerRequiresIt) {
  const auto measure_deviation = [&](const ServerTraits& server) {
    controller = CostmapController(server);
    plant = make_plant({});
    controller.set_path({{{0, 0, 0}}, {{6, 0, 0}}});
    double max_deviation = 0;
    for (const double end = time + 8; time < end;) {
      step({.frames = {{time, {{{2.5, 0, 0}, 1.3}}}}});
      max_deviation = std::max(max_deviation, std::abs(get_position().y));
    }
    return max_deviation;
  };
  EXPECT_GT(measure_deviation({}), 1.5);
  EXPECT_LT(measure_deviation({.requires_path_in_costmap = true}), 1.35);
}

TEST(VelocityHistory, ReturnsVelocityAtLatestCommonTime) {
  VelocityHistory history;
  EXPECT_FALSE(history.find_sample(10));
  for (int i = 0; i <= 100; ++i) history.add({9 + i * 0.01, {i * 0.01, 0, -i * 0.02}});
  const auto expect_sample = [&](double query, double time, double speed) {
    const auto sample = history.find_sample(query);
    ASSERT_TRUE(sample);
    EXPECT_NEAR(sample->time, time, 1e-9);
    EXPECT_NEAR(sample->velocity.forward, speed, 1e-9);
    EXPECT_NEAR(sample->velocity.turn, -2 * speed, 1e-9);
  };
  expect_sample(9.955, 9.955, 0.955);
  expect_sample(12, 10, 1);
  // The odometry's clock is ahead.
  expect_sample(3, 3, 1);
  // A simulation has restarted.
  history.add({1, {0.25, 0, -0.5}});
  expect_sample(12, 1, 0.25);
}

}  // namespace
}  // namespace clearway_nav2
