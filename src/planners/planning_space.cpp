#include "planners/planning_space.hpp"

#include "planners/endpoints/endpoints.hpp"

namespace clearway {

Query make_query(const Map& map, const Request& request, const Endpoints& ends,
                 const Cancellation& cancellation, Result& result) {
  Query query(ends.waypoints, cancellation);
  query.start = ends.start;
  query.goal = ends.goal;
  query.seed = request.seed;
  query.previous = map.grid().to_cells(
      request.previous_poses.empty() ? request.previous : positions(request.previous_poses));
  if (request.trace) query.trace = &result.trace;
  if (request.clearance) query.clearance = *request.clearance / map.resolution();
  if (request.max_detour) query.max_detour = *request.max_detour / 100;
  return query;
}

void report_moved_ends(const Map& map, const Endpoints& ends, Result& result) {
  const Grid& grid = map.grid();
  if (!ends.escape.empty())
    result.start_escape = {grid.to_world(ends.waypoints.front()),
                           length(ends.escape) * map.resolution()};
  if (ends.waypoints.back() != ends.requested_goal) {
    result.goal_moved = {grid.to_world(ends.waypoints.back()),
                         distance(ends.waypoints.back(), ends.requested_goal) * map.resolution()};
  }
}

std::string format_gave_up_message(const PlannerInfo& info, const std::string& reason) {
  return info.name + " gave up" + (reason.empty() ? "" : ": " + reason);
}

}  // namespace clearway
