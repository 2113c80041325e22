#include "planners/pareto/previous_route.hpp"

#include "clearway/geometry/path.hpp"
#include "planners/previous_path.hpp"

namespace clearway {

CellPath reconnect_previous_path(const Path& previous, const Cell& start, const Cell& goal,
                                 const Map& map, const Cancellation& cancellation) {
  const Path line = corners(previous);
  if (line.size() < 2) return {};
  const std::vector<Path> remaining_parts = split_at_waypoints(line, {centre(start), centre(goal)});
  CellPath waypoints;
  for (const Point& point : remaining_parts.front())
    waypoints.push_back(map.shape().nearest_cell(point));
  waypoints.push_back(goal);

  // At a junction with `previous`, skipping the waypoint avoids a kink or a clearance minimum.
  const LineOfSight line_of_sight(map);
  const Level min_level = map.min_level();
  CellPath path{start};
  for (std::size_t i = 0; i < waypoints.size(); ++i) {
    cancellation.check();
    const bool is_junction = i == 0 || i + 2 == waypoints.size();
    if (is_junction && line_of_sight.keeps(path.back(), waypoints[i + 1], min_level)) continue;
    if (line_of_sight.keeps(path.back(), waypoints[i], min_level)) path.push_back(waypoints[i]);
  }
  return path.back() == goal ? corners(path) : CellPath{};
}

}  // namespace clearway
