#include "cli/view/closest_pose.hpp"

#include <ranges>

#include "clearway/geometry/path.hpp"

namespace clearway::cli::view {

Pose find_closest_pose(const Map& map, std::span<const Pose> poses,
                       const Cancellation& cancellation) {
  std::vector<Pose> samples{poses.front()};
  for (const auto& [from, to] : std::views::pairwise(poses)) {
    const Path points = subdivide({from.position, to.position}, map.resolution());
    for (const Point& point : points | std::views::drop(1))
      samples.emplace_back(to).position = point;
  }
  // Bisection: the clearance of a sweep is the minimum of those of its halves.
  std::span<const Pose> range = samples;
  while (range.size() > 2) {
    const std::span<const Pose> first = range.first(range.size() / 2 + 1);
    const std::span<const Pose> second = range.subspan(range.size() / 2);
    const bool is_in_first = check_body_at(map, first, cancellation).clearance <=
                             check_body_at(map, second, cancellation).clearance;
    range = is_in_first ? first : second;
  }
  return range.front();
}

}  // namespace clearway::cli::view
