// The live loop: a robot follows its path, and steps aside for someone who comes towards it.
#include <clearway/core.hpp>
#include <clearway/io/map_file.hpp>
#include <cmath>
#include <print>

int main() {
  const clearway::MotionLimits limits{.max_speed = 1, .max_acceleration = 1, .max_turn_rate = 1.5};
  const clearway::Map hall(clearway::load_map("examples/warehouse.yaml").grid,
                           {.robot_radius = 0.25});
  clearway::Controller controller({.limits = limits});
  controller.set_path(
      clearway::Planner(hall, "pilot").plan({.start = {8, 5.1}, .goal = {16, 5.1}}).poses);

  constexpr double period = 0.05;
  clearway::RobotState robot{.position = {8, 5.1}};
  for (int step = 0; step < 1000; ++step) {
    robot.time = step * period;
    // A detector would give this. It needs no ids and no velocities.
    const clearway::DetectionFrame people{robot.time, {{.position = {20 - robot.time, 5.1}}}};
    const clearway::ControlResult control = controller.update(robot, hall, {.frames = {people}});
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
