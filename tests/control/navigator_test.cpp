#include <gtest/gtest.h>

#include "clearway/simulation/plant.hpp"
#include "support/lidar_scenes.hpp"

namespace clearway {
namespace {

using testing::make_box;
using testing::make_metric_grid;

MapOptions make_navigating_robot() {
  MapOptions robot{.robot_radius = 0.25};
  robot.limits = {.max_speed = 1.5, .max_acceleration = 1};
  robot.limits.max_turn_rate = 2;
  return robot;
}

/// A navigator on an ideal base, with scans at 10 Hz.
struct NavigatorLoop {
  NavigatorLoop(Grid grid, const Pose2& start, const MapOptions& robot = make_navigating_robot())
      : world(std::move(grid)), navigator(robot, {{.occlusion_speed = 0}}), plant({}, {start}) {}

  void step() {
    const double time = plant.elapsed_time();
    if (plant.step_count() % 2 == 0 && has_lidar) {
      LaserScan scan = lidar.scan(world, plant.state().pose, traffic, time);
      modify_scan(scan);
      navigator.add_scan(scan);
    }
    control = navigator.update(plant.measure(time));
    plant.step(control.command);
    path.push_back(plant.state().pose.position.to_point());
  }
  /// Returns whether the status has occurred within `timeout` seconds.
  bool run_until(ControlStatus status, double timeout) {
    for (long remaining = std::lround(timeout / 0.05); remaining > 0; --remaining) {
      step();
      if (control.status == status) return true;
    }
    return false;
  }
  /// The minimum distance from `path` to an occupied cell's centre.
  [[nodiscard]] double measure_clearance() const {
    const Map map(world);
    double clearance = INFINITY;
    for (const Point& position : path)
      clearance = std::min(
          clearance,
          clearance_of(map.clearance().at(world.shape().nearest_cell(world.to_cells(position)))));
    return clearance * map.resolution();
  }

  Grid world;
  Traffic traffic;
  SimulatedLidar lidar{.range_max = 3.5, .sees_border = true};
  bool has_lidar = true;
  std::function<void(LaserScan&)> modify_scan = [](LaserScan&) {};
  Navigator navigator;
  Plant plant;
  ControlResult control;
  Path path;
};

TEST(Navigator, LeavesDeadEndThatItCouldNotSee) {
  NavigatorLoop loop(
      make_metric_grid(
          12, 8, {make_box(2, 2.9, 9, 3), make_box(2, 5, 9, 5.1), make_box(9, 2.9, 9.1, 5.1)}),
      {{1, 4}});
  loop.navigator.set_goal({11, 4, 0}, 1.5);
  ASSERT_TRUE(loop.run_until(ControlStatus::arrived, 60)) << loop.control.message;
  EXPECT_LT(distance(loop.path.back(), Point{11, 4, 0}), 0.06);
  EXPECT_NEAR(loop.plant.state().pose.yaw, 1.5, 0.06);
  EXPECT_GT(length(loop.path), 16);
  EXPECT_GT(loop.measure_clearance(), 0.3);
}

TEST(Navigator, ReportsUnreachableGoalAndResumesWhenDoorOpens) {
  NavigatorLoop loop(make_metric_grid(8, 3, {make_box(4, 0, 4.1, 3)}), {{1, 1.5}});
  loop.navigator.set_goal({7, 1.5, 0});
  ASSERT_TRUE(loop.run_until(ControlStatus::no_path, 30));
  EXPECT_NE(loop.control.message.find("cannot be reached"), std::string::npos);
  EXPECT_FALSE(loop.run_until(ControlStatus::following, 3));
  EXPECT_EQ(loop.control.command, Twist{});
  loop.world = make_metric_grid(8, 3, {make_box(4, 0, 4.1, 0.8), make_box(4, 2.2, 4.1, 3)});
  EXPECT_TRUE(loop.run_until(ControlStatus::arrived, 20)) << loop.control.message;
}

TEST(Navigator, LooksAgainAtDoorThatWasClosedBeforeThisGoal) {
  NavigatorLoop loop(make_metric_grid(12, 2, {make_box(9, 0, 9.1, 2)}), {{8, 1}});
  loop.navigator.set_goal({1, 1, 0});
  ASSERT_TRUE(loop.run_until(ControlStatus::arrived, 20));
  loop.world = make_metric_grid(12, 2, {});
  loop.navigator.set_goal({11, 1, 0});
  EXPECT_TRUE(loop.run_until(ControlStatus::arrived, 30)) << loop.control.message;
}

TEST(Navigator, ApproachesGoalThatScansShowOccupied) {
  NavigatorLoop loop(make_metric_grid(8, 3, {make_box(3.9, 1.4, 4.1, 1.6)}), {{1, 1.5}});
  loop.step();
  loop.navigator.set_goal({4, 1.5, 0});
  ASSERT_TRUE(loop.run_until(ControlStatus::no_path, 20));
  EXPECT_NE(loop.control.message.find("the goal 4,1.5 is"), std::string::npos)
      << loop.control.message;
  EXPECT_LT(distance(loop.path.back(), Point{4, 1.5, 0}), 1.5);
  loop.world = make_metric_grid(8, 3, {});
  EXPECT_TRUE(loop.run_until(ControlStatus::arrived, 20)) << loop.control.message;
}

TEST(Navigator, CanAlwaysStopWithinObservedSpace) {
  NavigatorLoop loop(make_metric_grid(12, 8, {make_box(6, 3, 6.1, 5)}), {{1, 4}});
  loop.lidar.range_max = 0.9;
  loop.navigator.set_goal({11, 4, 0});
  double max_speed = 0;
  for (int step = 0; step < 900 && loop.control.status != ControlStatus::arrived; ++step) {
    loop.step();
    max_speed = std::max(max_speed, loop.control.command.speed());
  }
  EXPECT_EQ(loop.control.status, ControlStatus::arrived);
  // The braking distance, at 1 m/s^2, lies between the body and the lidar's range.
  EXPECT_LT(max_speed * max_speed / 2, 0.9 - 0.25);
  EXPECT_GT(loop.measure_clearance(), 0.25);
}

TEST(Navigator, BrakesWithoutUsableScans) {
  NavigatorLoop loop(make_metric_grid(40, 4, {}), {{1, 2}});
  loop.step();
  EXPECT_EQ(loop.control.message, "no goal is set");
  loop.navigator.set_goal({39, 2, 0});
  const auto expect_stop_and_restart = [&](double reaction_time,
                                           const std::function<void()>& fail) {
    loop.run_until(ControlStatus::arrived, 2.5);
    EXPECT_GT(loop.control.command.forward, 1);
    fail();
    EXPECT_TRUE(loop.run_until(ControlStatus::stale_input, reaction_time));
    EXPECT_FALSE(loop.run_until(ControlStatus::following, 1.6));
    EXPECT_EQ(loop.control.command, Twist{});
    loop.has_lidar = true;
    loop.modify_scan = [](LaserScan&) {};
  };
  expect_stop_and_restart(0.65, [&] { loop.has_lidar = false; });
  expect_stop_and_restart(0.1, [&] {
    loop.modify_scan = [](LaserScan& scan) { std::ranges::fill(scan.ranges, NAN); };
  });
  expect_stop_and_restart(0.05, [&] {
    loop.has_lidar = false;
    EXPECT_THROW(loop.navigator.add_scan({}), Error);
  });
  // A second sensor that gives only one scan.
  expect_stop_and_restart(0.65, [&] {
    LaserScan scan =
        loop.lidar.scan(loop.world, loop.plant.state().pose, {}, loop.plant.elapsed_time());
    scan.sensor = "rear";
    loop.navigator.add_scan(scan);
  });
  EXPECT_NE(loop.control.message.find("rear"), std::string::npos);
}

TEST(Navigator, IgnoresReturnsFromTheBody) {
  NavigatorLoop loop(make_metric_grid(8, 4, {}), {{1, 2}});
  loop.modify_scan = [](LaserScan& scan) {
    for (const int beam : {45, 46, 135, 136, 225, 226, 315, 316}) scan.ranges[beam] = 0.18F;
  };
  loop.navigator.set_goal({7, 2, 0});
  EXPECT_TRUE(loop.run_until(ControlStatus::arrived, 8)) << loop.control.message;
  EXPECT_EQ(testing::count_occupied(loop.navigator.get_map().grid(), {4, 2, 0}, 1.5), 0);
}

TEST(Navigator, TurnsRatherThanReversingIntoItsBlindSector) {
  MapOptions robot = make_navigating_robot();
  robot.vehicle = {
      .footprint = {{0.25, 0.2, 0}, {-0.25, 0.2, 0}, {-0.25, -0.2, 0}, {0.25, -0.2, 0}}};
  robot.vehicle.reverses = true;
  NavigatorLoop loop(make_metric_grid(8, 4, {}), {{4, 2}}, robot);
  loop.lidar.field_of_view = 4.2;
  loop.navigator.set_goal({3, 2, 0}, 0);
  EXPECT_TRUE(loop.run_until(ControlStatus::arrived, 15)) << loop.control.message;
}

TEST(Navigator, PassesViaPointsOnLongRouteWithPriorMap) {
  const Grid world = make_metric_grid(50, 5, {make_box(30, 1.5, 31, 3.5)});
  NavigatorLoop loop(world, {{1, 2.5}});
  loop.navigator = Navigator(Map(make_metric_grid(50, 5, {}), make_navigating_robot()));
  loop.navigator.set_goal({49, 2.5, 0}, {}, {{5, 4, 0}});
  ASSERT_TRUE(loop.run_until(ControlStatus::arrived, 60)) << loop.control.message;
  EXPECT_TRUE(std::ranges::any_of(
      loop.path, [](const Point& position) { return distance(position, Point{5, 4, 0}) < 0.5; }));
  EXPECT_GT(loop.measure_clearance(), 0.4);
}

TEST(Navigator, WaitsForPedestrianOnTheGoal) {
  NavigatorLoop loop(make_metric_grid(8, 5, {}), {{1, 2.5}});
  loop.traffic = Traffic({testing::make_mover({{0, 6, 2.5}, {10, 6, 2.5}, {12, 6, 4.5}})});
  loop.navigator.set_goal({6, 2.5, 0});
  EXPECT_FALSE(loop.run_until(ControlStatus::arrived, 10));
  EXPECT_GT(distance(loop.path.back(), Point{6, 2.5, 0}), 0.8);
  EXPECT_TRUE(loop.run_until(ControlStatus::arrived, 10)) << loop.control.message;
  EXPECT_LT(distance(loop.path.back(), Point{6, 2.5, 0}), 0.06);
}

TEST(Navigator, RejectsInvalidInput) {
  EXPECT_THROW(Navigator(MapOptions{}), Error);
  EXPECT_THROW(Navigator(make_navigating_robot(), {.scan_timeout = 0}), Error);
  EXPECT_THROW(Navigator(Map(Grid(Shape(4, 4, 4)), make_navigating_robot())), Error);
  Navigator navigator(make_navigating_robot());
  EXPECT_THROW(navigator.set_goal({NAN, 0, 0}), Error);
  navigator.update({});
  EXPECT_THROW(navigator.set_goal({5e3, 5e3, 0}), Error);
}

}  // namespace
}  // namespace clearway
