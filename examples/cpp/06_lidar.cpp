// A robot with only a lidar drives to a goal behind a shelf, past people whom it sees as legs.
#include <clearway/core.hpp>
#include <clearway/io/map_file.hpp>
#include <clearway/io/traffic_file.hpp>
#include <clearway/simulation/lidar.hpp>
#include <cmath>
#include <print>

int main() {
  // The simulated world, which the robot is not given.
  const clearway::Grid hall = clearway::load_map("examples/warehouse.yaml").grid;
  const clearway::Traffic people =
      clearway::load_traffic("examples/warehouse_traffic.csv", {}).traffic;
  const clearway::SimulatedLidar lidar{.beam_count = 720, .range_max = 10};

  const clearway::MotionLimits limits{.max_speed = 1, .max_acceleration = 1, .max_turn_rate = 1.5};
  clearway::Navigator navigator(clearway::MapOptions{.robot_radius = 0.25, .limits = limits});
  navigator.set_goal({16, 8.5});

  constexpr double period = 0.1;
  clearway::RobotState robot{.position = {8, 5.1}};
  for (int step = 0; step < 1000; ++step) {
    robot.time = step * period;
    // A real lidar's driver would give this.
    navigator.add_scan(
        lidar.scan(hall, clearway::Pose2::create({robot.position, robot.yaw}), people, robot.time));
    const clearway::ControlResult control = navigator.update(robot);
    if (control.status == clearway::ControlStatus::arrived) {
      std::println("arrived after {:.1f} s", robot.time);
      break;
    }
    // A real robot would take the command, and report its pose.
    robot.velocity = control.command;
    robot.position[0] += control.command.forward * std::cos(robot.yaw) * period;
    robot.position[1] += control.command.forward * std::sin(robot.yaw) * period;
    robot.yaw += control.command.turn * period;
  }
}
