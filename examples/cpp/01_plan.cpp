// Plans a path for a round robot.
#include <clearway/core.hpp>
#include <clearway/io/map_file.hpp>
#include <clearway/io/robot_file.hpp>
#include <print>

int main() {
  const clearway::Robot robot = clearway::load_robot("examples/robots/round.yaml");
  const clearway::Map office(clearway::load_map("examples/office.yaml").grid, robot.applied_to({}));
  clearway::Planner pilot(office, "pilot");

  const clearway::Result result = pilot.plan({.start = {1, 1}, .goal = {22, 13}});
  if (!result.found()) {
    std::puts(result.message.c_str());
    return 1;
  }
  const clearway::Score score = clearway::Scorer(office).score(result);
  std::println("{:.2f} m long, {:.2f} m from obstacles", score.length, score.body_clearance);
}
