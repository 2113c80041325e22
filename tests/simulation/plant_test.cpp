#include "clearway/simulation/plant.hpp"

#include <gtest/gtest.h>

#include "clearway/base/error.hpp"

namespace clearway {
namespace {

PlantOptions make_limited_options(const Vehicle& vehicle = {}) {
  RobotModel robot(vehicle);
  robot.set_limits({.max_acceleration = 2.5}, 3.2);
  return {.robot = robot};
}

TEST(Plant, HoldsStartVelocityUntilDelayedCommandTakesEffect) {
  Plant plant({.period = 0.1, .command_delay = 0.22}, {{}, {.forward = 1}});
  EXPECT_DOUBLE_EQ(plant.command_delay(), 0.2);
  for (const double expected_speed : {1, 1, 3}) {
    plant.step({.forward = 3});
    EXPECT_EQ(plant.state().velocity.forward, expected_speed);
  }
  EXPECT_DOUBLE_EQ(plant.state().pose.position.x, 0.5);
  EXPECT_DOUBLE_EQ(plant.elapsed_time(), 0.3);
}

TEST(Plant, RespectsAccelerationLimitsAndKinematics) {
  Plant plant(make_limited_options());
  plant.step({.forward = 1, .left = 1, .turn = 1});
  EXPECT_DOUBLE_EQ(plant.state().velocity.forward, 0.125);
  EXPECT_EQ(plant.state().velocity.left, 0);
  EXPECT_DOUBLE_EQ(plant.state().velocity.turn, 0.16);
  Plant holonomic_plant(make_limited_options({.holonomic = true}));
  holonomic_plant.step({.left = 1});
  EXPECT_DOUBLE_EQ(holonomic_plant.state().velocity.left, 0.125);
}

TEST(Plant, ConstantCommandFollowsCircle) {
  const Twist command{.forward = 0.5, .turn = 0.25};
  for (const PlantOptions& options : {PlantOptions{}, make_limited_options()}) {
    Plant plant(options, {{}, command});
    for (int step = 0; step < 200; ++step) plant.step(command);
    EXPECT_NEAR(plant.state().pose.position.x, 2 * std::sin(2.5), 1e-9);
    EXPECT_NEAR(plant.state().pose.position.y, 2 - 2 * std::cos(2.5), 1e-9);
  }
}

TEST(Plant, CarRespectsTurningRadius) {
  Plant car(make_limited_options({.turning_radius = 0.8}));
  for (int step = 0; step < 20; ++step) car.step({.left = 1, .turn = 1});
  EXPECT_EQ(car.state().pose.yaw, 0);
  EXPECT_EQ(car.state().pose.position.y, 0);
  const Twist& velocity = car.state().velocity;
  for (const double speed : {0.4, -0.4}) {
    for (int step = 0; step < 100; ++step) {
      car.step({.forward = speed, .turn = 2});
      ASSERT_LE(std::abs(velocity.turn) * 0.8, std::abs(velocity.forward) + 1e-12);
    }
    EXPECT_NEAR(velocity.turn, 0.5, 1e-12);
  }
  for (int step = 0; step < 5; ++step) car.step({});
  EXPECT_EQ(velocity, Twist{});
}

TEST(Plant, RejectsInvalidOptions) {
  EXPECT_THROW(Plant({.period = 0}), Error);
  EXPECT_THROW(Plant({.command_delay = -1}), Error);
  EXPECT_THROW(Plant({.command_delay = 1e300}), Error);
}

}  // namespace
}  // namespace clearway
