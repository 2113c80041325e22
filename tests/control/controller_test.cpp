#include <gtest/gtest.h>

#include "clearway/simulation/plant.hpp"
#include "support/swept_footprint.hpp"

namespace clearway {
namespace {

using testing::make_box;
using testing::make_metric_grid;

constexpr MotionLimits base_limits{.max_speed = 1, .max_acceleration = 1, .max_turn_rate = 1.5};
constexpr double control_period = 0.05;

Map make_map(const std::vector<Box>& walls, Vehicle vehicle = {}) {
  return Map(make_metric_grid(10, 6, walls), {.robot_radius = vehicle.footprint.empty() ? 0.25 : 0,
                                              .border = Border::blocked,
                                              .vehicle = std::move(vehicle),
                                              .limits = base_limits});
}

/// A robot without delay, on a straight path along y = 3.
struct ClosedLoop {
  explicit ClosedLoop(Map grid_map = make_map({}), const ControllerOptions& options = {})
      : map(std::move(grid_map)), controller(options) {
    controller.set_path(Path{{1, 3, 0}, {9, 3, 0}});
  }

  [[nodiscard]] RobotState state() const { return plant.measure(now); }
  const ControlResult& step(const Observations& observations = {}) {
    last_result = controller.update(state(), map, observations);
    const Twist& command = last_result.command;
    const Twist& velocity = plant.state().velocity;
    EXPECT_LE(std::hypot(command.forward - velocity.forward, command.left - velocity.left),
              control_period + 1e-9);
    plant.step(command);
    now += control_period;
    min_gap = std::min(min_gap, testing::compute_gap_at(map, plant.state().pose.to_pose(), 0.1));
    return last_result;
  }
  void run(double seconds, const std::function<Observations(double)>& observations = {}) {
    for (const double end = now + seconds; now < end;)
      step(observations ? observations(now) : Observations{});
  }

  Map map;
  Controller controller;
  Plant plant{{control_period}, {{{1, 3}}}};
  double now = 0;
  ControlResult last_result;
  double min_gap = 1;
};

Observations make_observation(double time, const Point& position) {
  return {.frames = {{time, {{position}}}}};
}

TEST(Controller, ArrivesInMinimumTime) {
  ClosedLoop loop;
  loop.run(9.4);
  EXPECT_EQ(loop.last_result.status, ControlStatus::arrived);
  EXPECT_EQ(loop.last_result.command, Twist{});
  EXPECT_LT(distance(loop.state().position, Point{9, 3, 0}), 0.05);
}

TEST(Controller, PredictedTrajectoryMatchesExecution) {
  ClosedLoop loop;
  loop.plant = Plant({control_period}, {{{1, 3.5}}});
  loop.run(1);
  const Trajectory planned = loop.step().trajectory;
  loop.run(3);
  EXPECT_LT(distance(pose_at(planned, loop.now).position, loop.state().position), 0.1);
}

TEST(Controller, AvoidsStaticObstacleOnPath) {
  ClosedLoop loop(make_map({make_box(4.8, 2.7, 5.4, 3.3)}));
  loop.run(13);
  EXPECT_EQ(loop.last_result.status, ControlStatus::arrived);
  EXPECT_GT(loop.min_gap, 0.09);
}

TEST(Controller, StopsBeforeNewWallAndReportsBlocked) {
  ClosedLoop loop;
  loop.run(3);
  // The robot needs 0.5 m to stop.
  const double wall = loop.state().position[0] + 0.25 + 0.7;
  loop.map = make_map({make_box(wall, 0, wall + 0.1, 6)});
  loop.run(12);
  EXPECT_GT(loop.min_gap, 0);
  EXPECT_EQ(loop.last_result.status, ControlStatus::blocked);
  EXPECT_FALSE(loop.last_result.message.empty());
}

TEST(Controller, RandomPathsCauseNoCollision) {
  for (int seed = 0; seed < (testing::uses_fewer_seeds() ? 4 : 24); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    std::vector<Box> boxes;
    for (int i = 0; i < 8; ++i) {
      const double x = random.between(2, 9);
      const double y = random.between(0, 5);
      boxes.push_back(make_box(x, y, x + random.between(0.05, 1), y + random.between(0.05, 1)));
    }
    const Path box{{0.4, 0.2, 0}, {-0.2, 0.2, 0}, {-0.2, -0.2, 0}, {0.4, -0.2, 0}};
    const std::array<Vehicle, 4> vehicles{
        {{},
         {.footprint = box},
         {.footprint = box, .turning_radius = 0.6, .reverses = true},
         {.footprint = box, .holonomic = true}}};
    ClosedLoop loop(make_map(boxes, vehicles[seed % 4]));
    loop.controller.set_path(
        Path{{1, 3, 0}, {4, random.between(0, 6), 0}, {12, random.between(0, 6), 0}});
    loop.run(testing::uses_fewer_seeds() ? 4 : 12);
    EXPECT_GT(loop.min_gap, 0);
    EXPECT_GT(loop.state().position[0], 1.1);
  }
}

TEST(Controller, CommitsToOneSideOfOncomingPedestrian) {
  ClosedLoop loop;
  Random random(2);
  double min_y = 3;
  double max_y = 3;
  double min_distance = 9;
  while (loop.now < 12) {
    const Point person{10 - loop.now, 3, 0};
    loop.step(
        make_observation(loop.now, moved(person, {random.normal(), random.normal(), 0}, 0.02)));
    min_y = std::min(min_y, loop.state().position[1]);
    max_y = std::max(max_y, loop.state().position[1]);
    min_distance = std::min(min_distance, distance(person, loop.state().position));
    ASSERT_LE(loop.last_result.rollouts, 120U);
  }
  EXPECT_LT(std::min(3 - min_y, max_y - 3), 0.1);
  EXPECT_GT(min_distance, 0.7);
  EXPECT_EQ(loop.last_result.status, ControlStatus::arrived);
}

TEST(Controller, WaitsForPedestrianInDoorAndResumes) {
  ClosedLoop loop(make_map({make_box(5, 0, 5.1, 2.5), make_box(5, 3.5, 5.1, 6)}));
  loop.run(20, [](double time) { return make_observation(time, {5, 3, 0}); });
  EXPECT_EQ(loop.last_result.status, ControlStatus::waiting);
  EXPECT_NE(loop.last_result.message.find("waiting for a moving obstacle at"), std::string::npos);
  EXPECT_GT(distance(loop.state().position, Point{5, 3, 0}), 0.55);
  loop.run(10, [](double time) { return Observations{.frames = {{time}}}; });
  EXPECT_EQ(loop.last_result.status, ControlStatus::arrived);
}

TEST(Controller, IgnoresCellsOfTrackedObstacle) {
  const ControllerOptions options{.map_shows_detections = true};
  ClosedLoop reference_loop;
  ClosedLoop loop(make_map({make_box(4.85, 3.65, 5.15, 3.95)}), options);
  for (ClosedLoop* closed_loop : {&reference_loop, &loop})
    closed_loop->run(6, [](double time) { return make_observation(time, {5, 3.8, 0}); });
  EXPECT_LT(distance(reference_loop.state().position, loop.state().position), 1e-6);
}

TEST(Controller, FalseDetectionDoesNotClearStaticObstacle) {
  // A false detection moves ahead of the robot through a post that blocks the door.
  ClosedLoop loop(
      make_map({make_box(5, 0, 5.1, 2.5), make_box(5, 3.5, 5.1, 6), make_box(5, 2.95, 5.1, 3.05)}),
      {.map_shows_detections = true});
  loop.run(12, [](double time) { return make_observation(time, {2.2 + 0.7 * time, 3, 0}); });
  EXPECT_GT(loop.min_gap, 0);
  EXPECT_LT(loop.state().position[0], 5);
}

TEST(Controller, BrakesOnStaleInputAndReportsSource) {
  const auto get_stale_message = [](const std::function<Observations(double)>& observations) {
    ClosedLoop loop;
    loop.run(2, [](double time) { return Observations{.frames = {{time}}}; });
    loop.run(2.5, observations);
    EXPECT_EQ(loop.last_result.status, ControlStatus::stale_input);
    EXPECT_EQ(loop.last_result.command, Twist{});
    return loop.last_result.message;
  };
  EXPECT_TRUE(get_stale_message({}).starts_with("the last detections are"));
  EXPECT_TRUE(get_stale_message([](double time) {
                return Observations{.frames = {{time}}, .map_time = 2};
              }).starts_with("the map is"));

  ClosedLoop loop;
  EXPECT_TRUE(loop.step({.now = 2}).message.starts_with("the robot's state is 2 s old"));
}

TEST(Controller, BrakesOnOverrun) {
  ClosedLoop loop;
  loop.run(2);
  loop.now += 2;
  EXPECT_EQ(loop.step().status, ControlStatus::overrun);
  EXPECT_LT(loop.last_result.command.forward, 1);
  EXPECT_EQ(loop.step().status, ControlStatus::following);
  loop.controller.set_options({.time_limit = 1e-12});
  loop.run(1.2);
  EXPECT_EQ(loop.last_result.status, ControlStatus::overrun);
  EXPECT_EQ(loop.last_result.command, Twist{});
}

TEST(Controller, BrakesWhenEveryTrajectoryCollides) {
  ClosedLoop loop(make_map({make_box(0, 0, 10, 2.6), make_box(0, 3.4, 10, 6)}));
  loop.run(3);
  const double speed = loop.state().velocity.forward;
  const Point obstacle_position = moved(loop.state().position, {1, 0, 0}, 1);
  const ControlResult& control = loop.step(
      {.frames = {{loop.now, {{.position = obstacle_position, .velocity = Point{-1.5, 0, 0}}}}}});
  EXPECT_EQ(control.status, ControlStatus::no_safe_trajectory);
  EXPECT_NEAR(control.command.forward, speed - control_period, 1e-9);
  EXPECT_EQ(control.trajectory.back().speed, 0);
}

TEST(Controller, AppliesSpeedLimitUntilCleared) {
  ClosedLoop loop;
  loop.run(2);
  loop.controller.set_speed_limit(0.3);
  loop.run(1);
  EXPECT_NEAR(loop.last_result.command.forward, 0.3, 1e-9);
  loop.controller.set_speed_limit({});
  loop.run(1);
  EXPECT_NEAR(loop.last_result.command.forward, 1, 1e-9);
  EXPECT_THROW(loop.controller.set_speed_limit(0), Error);
}

TEST(Controller, FollowsPathInAnotherFrame) {
  ClosedLoop loop;
  loop.controller.set_path(Path{{0, 0, 0}, {0, -5, 0}}, 0.0);
  loop.run(10,
           [](double) { return Observations{.path_frame = {{1, 3, 0}, std::numbers::pi / 2}}; });
  EXPECT_EQ(loop.last_result.status, ControlStatus::arrived);
  EXPECT_LT(distance(loop.state().position, Point{6, 3, 0}), 0.05);
  EXPECT_NEAR(loop.state().yaw, std::numbers::pi / 2, 0.05);
}

TEST(Controller, RejectsInvalidInputAndBrakesWithoutPath) {
  ClosedLoop loop;
  EXPECT_THROW(loop.controller.set_path(Path{{std::nan(""), 0, 0}}), Error);
  EXPECT_THROW(loop.controller.update({.yaw = std::nan("")}, loop.map), Error);
  EXPECT_THROW(loop.controller.update({}, Map(make_metric_grid(1, 1, {}))), Error);
  EXPECT_THROW(loop.controller.update(
                   {}, Map(Grid(Shape(4, 4, 4), Frame::cells()), {.limits = base_limits})),
               Error);
  EXPECT_THROW(Controller({.timeout = 0}), Error);
  EXPECT_EQ(loop.step().status, ControlStatus::following);
  loop.controller.reset();
  EXPECT_EQ(loop.step().status, ControlStatus::no_path);
}

}  // namespace
}  // namespace clearway
