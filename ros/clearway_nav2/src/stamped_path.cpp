#include "clearway_nav2/stamped_path.hpp"

#include "clearway/base/error.hpp"

namespace clearway_nav2 {

clearway::MovingObstacle make_moving_robot(clearway::Trajectory rows, double radius) {
  if (rows.empty()) throw clearway::Error("the path has no poses");
  if (const std::size_t count = rows.size();
      count > 2 && rows[count - 1].time <= rows[count - 2].time) {
    // The last step then takes as long as the one before it.
    rows[count - 1].time = 2 * rows[count - 2].time - rows[count - 3].time;
  }
  if (rows.size() == 2 && rows[1].time == rows[0].time &&
      clearway::distance(rows[0].position, rows[1].position) <= radius) {
    // A single short step has no duration, so one stationary disc covers both of its ends.
    radius += clearway::distance(rows[0].position, rows[1].position);
    rows.pop_back();
  }
  const auto is_repeated = [](const clearway::TimedPose& first, const clearway::TimedPose& next) {
    return first.time == next.time && first.position == next.position;
  };
  rows.erase(std::unique(rows.begin(), rows.end(), is_repeated), rows.end());
  if (std::ranges::adjacent_find(rows, std::greater_equal(), &clearway::TimedPose::time) !=
      rows.end())
    throw clearway::Error(
        "the poses' stamps must increase; set max_speed for Clearway's planner to stamp them");
  return {.id = "path", .rows = std::move(rows), .radius = radius, .stands_at_ends = true};
}

}  // namespace clearway_nav2
