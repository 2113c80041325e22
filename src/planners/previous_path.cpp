#include "planners/previous_path.hpp"

#include "clearway/geometry/path.hpp"

namespace clearway {
namespace {

/// Returns the index of the segment of `path`, from `first` on, that is nearest to `point`, and the
/// projection of `point` onto it.
std::pair<std::size_t, Point> project_onto_path(const Path& path, std::size_t first,
                                                const Point& point) {
  std::pair<std::size_t, Point> best{first, path[first]};
  for (std::size_t i = first; i + 1 < path.size(); ++i) {
    const Point projection = nearest_on_segment(point, path[i], path[i + 1]);
    if (distance(projection, point) < distance(best.second, point)) best = {i, projection};
  }
  return best;
}

}  // namespace

std::vector<Path> split_at_waypoints(const Path& path, const Path& waypoints) {
  std::vector<Path> parts;
  auto entry = project_onto_path(path, 0, waypoints.front());
  for (std::size_t i = 1; i < waypoints.size(); ++i) {
    const auto exit = project_onto_path(path, entry.first, waypoints[i]);
    Path& part = parts.emplace_back(1, entry.second);
    part.insert(part.end(), &path[entry.first] + 1, &path[exit.first] + 1);
    part.push_back(exit.second);
    entry = exit;
  }
  return parts;
}

bool stay_within_distance(const Path& a, const Path& b, double max_distance) {
  const auto step_count = static_cast<std::size_t>(std::max(length(a), length(b))) + 1;
  return std::ranges::equal(
      resample(a, step_count), resample(b, step_count),
      [&](const Point& left, const Point& right) { return distance(left, right) < max_distance; });
}

bool are_homotopic(const Path& a, const Path& b, const LineOfSight& line_of_sight,
                   const Cancellation& cancellation) {
  // Tests the line of sight between corresponding samples of both paths, about once per cell.
  const auto step_count = static_cast<std::size_t>(std::max(length(a), length(b))) + 1;
  const Path left = resample(a, step_count);
  const Path right = resample(b, step_count);
  for (std::size_t i = 0; i <= step_count; ++i) {
    cancellation.check_sometimes(i);
    const Cell from = line_of_sight.shape().nearest_cell(left[i]);
    const Cell to = line_of_sight.shape().nearest_cell(right[i]);
    if (distance(from, to) >= 2 && !line_of_sight.keeps(from, to, 1)) return false;
  }
  return true;
}

}  // namespace clearway
