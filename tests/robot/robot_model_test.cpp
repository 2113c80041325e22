#include "clearway/robot/robot_model.hpp"

#include <gtest/gtest.h>

#include "support/grids.hpp"

namespace clearway::testing {
namespace {

TEST(RobotModel, MapConvertsItToCells) {
  const Map map(
      Grid(Shape(9, 9), Frame(0.25)),
      {.vehicle = {box_footprint(2, 1.5), 3}, .limits = {.max_speed = 2, .max_steering_rate = 1}});
  EXPECT_EQ(map.world_robot().radius(), 0.75);
  EXPECT_EQ(map.world_robot().turning_radius, 3);
  EXPECT_EQ(map.robot().radius(), 3);
  EXPECT_EQ(map.robot().bounding_radius(), 5);
  EXPECT_EQ(map.robot().turning_radius, 12);
  EXPECT_EQ(map.robot().max_speed, 8);
  EXPECT_EQ(map.robot().max_steering_rate, 0.25);
}

TEST(RobotModel, RejectsInvalidVehicle) {
  EXPECT_THROW(RobotModel({.turning_radius = 1, .holonomic = true}), Error);
}

TEST(RobotModel, IntegrationRespectsLimits) {
  constexpr double period = 0.05;
  constexpr double tolerance = 1e-9;
  Random random(1);
  for (const Vehicle& vehicle :
       {Vehicle{}, Vehicle{.turning_radius = 0.8}, Vehicle{.holonomic = true}}) {
    const RobotModel robot(vehicle, 0.2, {.max_acceleration = 1.5, .max_turn_rate = 1});
    DriveState state;
    Setpoint setpoint;
    for (int step = 0; step < 400; ++step) {
      if (step % 20 == 0) {
        setpoint = {{random.between(-2, 2), vehicle.holonomic ? random.between(-2, 2) : 0,
                     random.between(-3, 3)},
                    random.between(-3, 3)};
      }
      const DriveState next = robot.integrate(state, setpoint, period);
      const Twist change{next.velocity.forward - state.velocity.forward,
                         next.velocity.left - state.velocity.left};
      ASSERT_LE(change.speed(), 1.5 * period + tolerance);
      ASSERT_LE(std::abs(next.velocity.turn), 1 + tolerance);
      ASSERT_LE(std::abs(next.velocity.turn) * vehicle.turning_radius,
                next.velocity.speed() + tolerance);
      ASSERT_NEAR(state.pose.get_motion_to(next.pose).length(), next.velocity.speed() * period,
                  tolerance);
      state = next;
    }
    EXPECT_GT(state.pose.position.norm(), 0);
  }
}

TEST(RobotModel, BrakesAtConstantCurvature) {
  const RobotModel robot({}, 0.2, {.max_speed = 2, .max_acceleration = 1});
  const Twist velocity{.forward = 2, .turn = 1};
  EXPECT_EQ(robot.get_stopping_time(velocity), 2);
  EXPECT_EQ(robot.brake(velocity, 1), velocity * 0.5);
  EXPECT_EQ(robot.brake(velocity, 2), Twist{});
}

TEST(RobotModel, SpeedCapPreservesAcceleration) {
  RobotModel robot({.reverses = true}, 0.2, {.max_speed = 2, .max_reverse_speed = 1});
  const double acceleration = robot.max_acceleration;
  robot.cap_speed(0.5);
  EXPECT_EQ(robot.get_top_speed({1, 0}), 0.5);
  EXPECT_EQ(robot.max_reverse_speed, 0.5);
  EXPECT_EQ(robot.max_acceleration, acceleration);
}

}  // namespace
}  // namespace clearway::testing
