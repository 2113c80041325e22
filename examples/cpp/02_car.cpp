// Parks a car-like robot, which has a footprint, a turning radius and a reverse gear.
#include <clearway/core.hpp>
#include <clearway/io/map_file.hpp>
#include <print>

int main() {
  const clearway::Vehicle car{
      .footprint = clearway::box_footprint(1.0, 0.5), .turning_radius = 0.8, .reverses = true};
  const clearway::Map office(clearway::load_map("examples/office.yaml").grid, {.vehicle = car});

  const clearway::Result result =
      clearway::Planner(office, "pilot")
          .plan({.start = {1.2, 3.5}, .goal = {12.5, 11.2}, .start_yaw = -1.57, .goal_yaw = -1.57});
  if (!result.found()) {
    std::println("{}", result.message);
    return 1;
  }
  int gear = 0;
  for (const clearway::Pose& pose : result.poses) {
    if (pose.direction == gear) continue;
    gear = pose.direction;
    std::println("{} from {:.1f}, {:.1f}", gear > 0 ? "forward" : "backward", pose.position[0],
                 pose.position[1]);
  }
}
