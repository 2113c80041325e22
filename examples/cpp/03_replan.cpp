// Replans after a box appears in the corridor.
#include <clearway/core.hpp>
#include <clearway/io/map_file.hpp>
#include <clearway/io/robot_file.hpp>
#include <print>

int main() {
  const clearway::Robot robot = clearway::load_robot("examples/robots/round.yaml");
  const clearway::Map office(clearway::load_map("examples/office.yaml").grid, robot.applied_to({}));
  clearway::Planner pilot(office, "pilot");
  const clearway::Result first = pilot.plan({.start = {1, 1}, .goal = {22, 13}});

  // Only the fields around these cells are computed again.
  std::vector<clearway::CellChange> box;
  clearway::Box{{150, 156, 0}, {157, 163, 0}}.for_each(
      [&](const clearway::Cell& cell) { box.push_back({cell}); });
  pilot.set_map(office.updated(box));

  // The robot has moved on. It keeps its route, and starts along its present heading.
  const clearway::Result second = pilot.plan(
      {.start = {1.1, 2}, .goal = {22, 13}, .previous = first.path, .preferred_yaw = 1.5});
  std::println("cost {:.2f}, then {:.2f}", first.cost.value_or(0), second.cost.value_or(0));
}
