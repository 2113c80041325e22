// Checks a path that comes from somewhere else.
#include <clearway/core.hpp>
#include <clearway/io/map_file.hpp>
#include <clearway/io/robot_file.hpp>
#include <print>

int main() {
  const clearway::Robot robot = clearway::load_robot("examples/robots/round.yaml");
  const clearway::Map office(clearway::load_map("examples/office.yaml").grid, robot.applied_to({}));

  const clearway::Path theirs{{1.2, 1}, {1.2, 6.5}, {7, 6.5}};
  const clearway::Score score = clearway::Scorer(office).score(theirs);
  const std::string verdict = score.violations.empty() ? "safe" : score.violations[0].notice.text();
  std::println("{}, with {:.2f} m of exposure", verdict, score.exposure);
}
