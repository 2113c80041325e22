#include "planners/endpoints/endpoints.hpp"

#include "base/float_tolerances.hpp"
#include "base/infinity.hpp"
#include "clearway/base/text.hpp"
#include "clearway/geometry/path.hpp"
#include "map/height_limits.hpp"
#include "planners/endpoints/disc_escape.hpp"
#include "planners/endpoints/endpoint_relocation.hpp"
#include "planners/endpoints/failure_messages.hpp"
#include "planners/endpoints/footprint_escape.hpp"
#include "planners/endpoints/tuning.hpp"

namespace clearway {
namespace {

/// Returns a circular robot's escape, preferring an exit that is connected to `goal`. With
/// `always_escape`, it may exceed `max_distance`, and if necessary lose one cell of clearance.
Path plan_disc_escape(const StateValidity& validity, const Point& start, const Cell& goal,
                      double max_distance, bool always_escape, const Cancellation& cancellation) {
  const CellPredicate leads_to_goal = make_connectivity_test(validity.map(), goal);
  Path direct =
      find_disc_escape(validity, start, {.max_length = max_distance, .crosses_forbidden = false},
                       cancellation, leads_to_goal);
  if (!direct.empty()) return direct;
  if (!always_escape)
    return find_disc_escape(validity, start, {max_distance}, cancellation, accept_any_cell);

  Path nearest = find_disc_escape(validity, start, {infinity}, cancellation, accept_any_cell);
  if (nearest.empty())
    nearest = find_disc_escape(validity, start, {infinity, true}, cancellation, accept_any_cell);
  if (nearest.empty() || leads_to_goal(validity.get_cell(nearest.back())) ||
      !validity.map().fits(goal))
    return nearest;
  const Path farther = find_disc_escape(
      validity, start, {tuning::endpoints.max_exit_ratio * length(nearest), true, false},
      cancellation, leads_to_goal);
  return farther.empty() ? nearest : farther;
}

/// Returns the nearest valid cell centre for a blocked `goal`. A slot may be too narrow for the
/// body at every cell centre, so the fallback moves `goal` along its heading.
std::optional<Point> relocate_goal(const StateValidity& validity, const Point& goal,
                                   const Cell& from, double max_distance, const DeadEnds& dead_ends,
                                   const Cancellation& cancellation) {
  if (const auto nearest_cell = find_nearest_connected_cell(validity, goal, from, max_distance,
                                                            cancellation, true, dead_ends))
    return centre(*nearest_cell);
  const std::optional<double> yaw = validity.yaw();
  if (validity.body() == nullptr || !yaw) return std::nullopt;
  const Map& map = validity.map();
  std::optional<Point> best;
  for (const double direction_sign : {1.0, -1.0}) {
    for (int step = 1; step * tuning::endpoints.axis_step <= max_distance; ++step) {
      cancellation.check();
      const double displacement = step * tuning::endpoints.axis_step;
      const Point position =
          moved(goal, Vec2::from_angle(*yaw).to_point(), direction_sign * displacement);
      if (!map.shape().covers(position) ||
          get_cell_blockage(map, validity.get_cell(position)) != Blockage::none)
        break;
      if (!make_connectivity_test(map, from)(validity.get_cell(position)) ||
          dead_ends.excludes({Vec2::from_point(position)}) || !validity.is_valid(position) ||
          !validity.has_approach(position))
        continue;
      best = position;
      max_distance = displacement;
    }
  }
  return best;
}

bool is_inside(const Shape& shape, const Point& position) {
  for (int axis = 0; axis < shape.dims(); ++axis) {
    const double coordinate = position[axis] + float_error;
    if (coordinate < -0.5 || coordinate >= shape.size(axis) - 0.5) return false;
  }
  return true;
}

}  // namespace

Endpoints resolve_endpoints(const Map& map, const Request& request,
                            const Cancellation& cancellation, ValidityModel model,
                            const ExcludedEndpoints& excluded) {
  const Grid& grid = map.grid();
  Endpoints ends;
  if (request.start_yaw)
    ends.start_yaw = wrapped_angle(grid.frame().yaw_to_cells(*request.start_yaw));
  if (request.goal_yaw) ends.goal_yaw = wrapped_angle(grid.frame().yaw_to_cells(*request.goal_yaw));
  const StateValidity validity(map, model, ends.start_yaw);
  const auto fail = [&](Status status, Notice notice) {
    ends.status = status;
    ends.notice = std::move(notice);
    return ends;
  };
  Path& waypoints = ends.waypoints = {request.start};
  waypoints.insert(waypoints.end(), request.via.begin(), request.via.end());
  waypoints.push_back(request.goal);
  const auto get_waypoint_name = [&](std::size_t i) -> std::string {
    if (i > 0 && i + 1 < waypoints.size()) return "via point " + std::to_string(i) + " at ";
    return i == 0 ? "the start " : "the goal ";
  };
  for (std::size_t i = 0; i < waypoints.size(); ++i) {
    const Point position = grid.to_cells(waypoints[i]);
    if (!is_inside(map.shape(), position)) {
      return fail(i == 0 ? Status::start_outside : Status::goal_outside,
                  explain_outside(grid, get_waypoint_name(i), waypoints[i]));
    }
    if (const std::string height_error = describe_height_violation(map, position);
        !height_error.empty()) {
      return fail(i == 0 ? Status::start_outside : Status::goal_outside,
                  {get_waypoint_name(i) + short_text(waypoints[i], 3) + " is " + height_error +
                       "; move it, or widen the bounds",
                   {},
                   waypoints[i]});
    }
    waypoints[i] = model == ValidityModel::body ? position : centre(validity.get_cell(position));
    for (double& coordinate : waypoints[i]) coordinate = std::max(coordinate, -0.5);
  }
  ends.requested_goal = waypoints.back();

  if (!validity.is_valid(waypoints[0])) {
    const Cell next = validity.get_cell(waypoints[1]);
    const double max_distance =
        request.start_tolerance.value_or(request.tolerance) / map.resolution();
    if (const FootprintChecker* body = validity.body()) {
      ends.escape_poses = find_footprint_escape(*body, waypoints[0], ends.start_yaw,
                                                request.always_escape ? infinity : max_distance,
                                                cancellation, excluded.escapes);
      ends.escape = positions(ends.escape_poses);
    } else {
      ends.escape = plan_disc_escape(validity, waypoints[0], next, max_distance,
                                     request.always_escape, cancellation);
    }
    if (ends.escape.empty())
      return fail(Status::start_blocked,
                  explain_blocked_endpoint(validity, get_waypoint_name(0), true, waypoints[0], next,
                                           request.with_suggestions, cancellation));
    waypoints[0] = ends.escape.back();
  }
  for (std::size_t i = 1; i < waypoints.size(); ++i) {
    const StateValidity waypoint_validity(map, model,
                                          i + 1 == waypoints.size() ? ends.goal_yaw : std::nullopt);
    if (waypoint_validity.is_valid(waypoints[i])) continue;
    const Cell last = validity.get_cell(waypoints[i - 1]);
    const std::optional<Point> relocated =
        relocate_goal(waypoint_validity, waypoints[i], last, request.tolerance / map.resolution(),
                      i + 1 == waypoints.size() ? excluded.goals : DeadEnds(), cancellation);
    if (!relocated)
      return fail(
          Status::goal_blocked,
          explain_blocked_endpoint(waypoint_validity, get_waypoint_name(i), false, waypoints[i],
                                   last, request.with_suggestions, cancellation));
    waypoints[i] = *relocated;
  }
  ends.start = validity.get_cell(waypoints.front());
  ends.goal = validity.get_cell(waypoints.back());
  return ends;
}

Endpoints resolve_grid_endpoints(const Map& map, const Request& request,
                                 const Cancellation& cancellation) {
  Endpoints ends = resolve_endpoints(map, request, cancellation, ValidityModel::cell);
  if (ends.status == Status::found && !make_connectivity_test(map, ends.start)(ends.goal)) {
    ends.status = Status::no_path;
    ends.notice = explain_no_path(map, ends.start, ends.goal);
  }
  return ends;
}

}  // namespace clearway
