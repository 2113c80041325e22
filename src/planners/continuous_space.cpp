#include <format>

#include "clearway/base/error.hpp"
#include "clearway/map/grid_messages.hpp"
#include "planners/endpoints/endpoints.hpp"
#include "planners/planning_space.hpp"
#include "planners/timing_stage.hpp"

namespace clearway {
namespace {

/// Stores `solution` in `result` in world units. Result::path is the corners of the poses.
void store_solution(Solution solution, const Grid& grid, Result& result) {
  const auto add_corners = [&](std::size_t first, std::size_t end) {
    for (const Point& point :
         corners(positions(std::span(solution.poses).first(end).subspan(first))))
      result.path.push_back(grid.to_world(point));
  };
  if (solution.escape_pose_count > 0) {
    add_corners(0, solution.escape_pose_count + 1);
    result.path.pop_back();
    result.escape_points = result.path.size();
  }
  add_corners(solution.escape_pose_count, solution.poses.size());
  result.escape_poses = solution.escape_pose_count;
  result.poses = grid.poses_to_world(std::move(solution.poses));
  if (solution.cost) result.cost = *solution.cost * grid.frame().resolution();
  result.trajectory = std::move(solution.trajectory);
  result.warnings = std::move(solution.warnings);
  result.violations = std::move(solution.violations);
}

std::optional<GoalError> compute_goal_error(const Pose& last, const Endpoints& ends,
                                            double resolution) {
  const GoalError error{distance(last.position, ends.waypoints.back()) * resolution,
                        wrapped_angle(last.yaw - ends.goal_yaw.value_or(last.yaw))};
  // In cells and radians. A search treats a tenth of this as rounding.
  constexpr double rounding_tolerance = 1e-6;
  return error.distance > rounding_tolerance * resolution ||
                 std::abs(error.yaw) > rounding_tolerance
             ? std::optional(error)
             : std::nullopt;
}

/// Removes the rounding error of the conversion to cells and back from the endpoints of `result`.
void restore_exact_ends(const Request& request, const Endpoints& ends, const Grid& grid,
                        Result& result) {
  const auto project_to_map = [&](const Point& position) {
    return Point{position[0], position[1], grid.dims() == 3 ? position[2] : 0};
  };
  const Point& last = ends.waypoints.back();
  result.path.front() = result.poses.front().position = project_to_map(request.start);
  if (request.start_yaw) result.poses.front().yaw = wrapped_angle(*request.start_yaw);
  if (result.goal_error) return;
  result.path.back() = result.poses.back().position =
      last == ends.requested_goal ? project_to_map(request.goal) : grid.to_world(last);
  if (request.goal_yaw) result.poses.back().yaw = wrapped_angle(*request.goal_yaw);
}

Endpoints run_endpoints_stage(const Map& map, const Request& request,
                              const Cancellation& cancellation, const ExcludedEndpoints& excluded,
                              std::vector<Stage>* stages) {
  StageRecorder recorder(stages, map.grid());
  StageTimer stage(recorder, "endpoints");
  Endpoints ends = resolve_endpoints(map, request, cancellation, ValidityModel::body, excluded);
  if (ends.status == Status::found) stage.finish(ends.escape);
  return ends;
}

/// The only conversion of a request to cells for a ContinuousAlgorithm. `result` has the effective
/// limits, and receives the trace and the stages.
ContinuousQuery make_continuous_query(const Map& map, const Request& request, const Endpoints& ends,
                                      const Cancellation& cancellation, Result& result) {
  const MapOptions& defaults = map.options();
  const Frame& frame = map.frame();
  ContinuousQuery query(make_query(map, request, ends, cancellation, result));
  query.escape = ends.escape;
  query.escape_poses = ends.escape_poses;
  for (const Pose& pose : request.previous_poses)
    query.previous_poses.push_back(frame.pose_to_cells(pose, map.shape().dims()));
  query.start_yaw = ends.start_yaw;
  query.goal_yaw = ends.goal_yaw;
  if (request.preferred_yaw && !request.start_yaw)
    query.preferred_yaw = frame.yaw_to_cells(*request.preferred_yaw);
  query.goal_tolerance =
      frame.length_to_cells(request.goal_tolerance.value_or(defaults.goal_tolerance));
  query.goal_yaw_tolerance = request.goal_yaw_tolerance.value_or(defaults.goal_yaw_tolerance);
  query.lookahead = frame.length_to_cells(request.lookahead);
  query.approach_radius = frame.length_to_cells(request.approach_radius);
  query.keep = request.keep.value_or(defaults.keep);
  query.max_risk = request.max_risk;
  query.world = {.limits = result.limits,
                 .start_speed = request.start_speed,
                 .start_time = request.start_time,
                 .position_error = result.position_error.value_or(0),
                 .moving = request.moving};
  query.position_error = frame.length_to_cells(query.world.position_error);
  query.limits = result.limits.to_cells(frame);
  query.start_speed = frame.length_to_cells(request.start_speed);
  if (const std::optional<Point> direction =
          result.start_motion.value_or(StartMotion{}).direction) {
    query.start_direction = unit(offset(map.grid().to_cells(request.start),
                                        map.grid().to_cells(moved(request.start, *direction, 1))));
  }
  if (request.stages) query.stages = &result.stages;
  return query;
}

/// Adds the endpoint at which the robot was trapped to `excluded`, if it was relocated and so has
/// alternatives. Returns whether it did.
bool record_dead_end(const Map& map, const Endpoints& ends, const Failure& failure,
                     ExcludedEndpoints& excluded) {
  if (!map.robot().has_constrained_turning()) return false;
  const double radius = map.robot().bounding_radius();
  if (failure.is_trapped_at_start && !ends.escape_poses.empty()) {
    excluded.escapes.add(Pose2::create(ends.escape_poses.back()), radius);
    return true;
  }
  if (!failure.is_trapped_at_goal || ends.waypoints.back() == ends.requested_goal) return false;
  excluded.goals.add({Vec2::from_point(ends.waypoints.back())}, radius);
  return true;
}

void store_failure(const PlannerInfo& info, const Map& map, const Endpoints& ends,
                   const Failure& failure, Result& result) {
  result.status = failure.is_proven ? Status::no_path : Status::gave_up;
  result.notice = failure.notice;
  std::string& fact = result.notice.fact;
  // The message may name the end of the escape, which is not a position of the request.
  if (!ends.escape_poses.empty()) {
    fact.insert(0, "after the robot's escape from its blocked start, which ends at " +
                       format_position(map.grid(), ends.start) + ", ");
  }
  if (!failure.is_proven) fact = format_gave_up_message(info, fact);
}

/// Completes `result` from a `solution` of `query`, and times it if necessary.
void complete_result(const Map& map, const Request& request, const Endpoints& ends,
                     const ContinuousQuery& query, Solution solution, Result& result) {
  result.status = Status::found;
  result.notice = {};
  if (query.goal_tolerance > 0 || query.goal_yaw_tolerance > 0)
    result.goal_error = compute_goal_error(solution.poses.back(), ends, map.resolution());
  store_solution(std::move(solution), map.grid(), result);
  if (!result.limits.max_speed && map.grid().zones().has(ZoneKind::speed_limit))
    result.warnings.push_back(
        {"without a maximum speed, SPEED_LIMIT zones do not affect the route"});
  restore_exact_ends(request, ends, map.grid(), result);
  report_moved_ends(map, ends, result);
  if (!result.trajectory.empty()) {
    set_end_positions(result.trajectory, result.poses.front().position,
                      result.poses.back().position);
  } else if (result.limits.max_speed) {
    StageRecorder recorder(query.stages, map.grid());
    Timing timing = run_timing_stage(map, result.poses, query, recorder);
    result.trajectory = std::move(timing.trajectory);
    std::ranges::move(timing.warnings, std::back_inserter(result.warnings));
  }
}

class ContinuousSpace final : public PlanningSpace {
 public:
  void check(const PlannerInfo& /*info*/, const Map& map, const Request& request) const override {
    if (map.shape().dims() == 3 && (request.start_yaw || request.goal_yaw || request.preferred_yaw))
      throw Error("start_yaw, goal_yaw and preferred_yaw need a 2D map, but the map is 3D");
    if (map.shape().dims() == 3 && request.keep.value_or(map.options().keep) != Keep::middle)
      throw Error("keep right or left needs a 2D map, but the map is 3D");
    const MotionLimits limits = request.limits.over(map.options().limits);
    if (!limits.max_speed && (request.start_speed != 0 || request.start_time != 0))
      throw Error(
          std::format("start_speed is {} and start_time is {}, but a non-zero value needs a "
                      "maximum speed (max_speed)",
                      request.start_speed, request.start_time));
    if (!limits.max_speed && !request.moving.empty())
      throw Error("moving obstacles need a maximum speed, but max_speed is not set");
    if (!limits.max_speed && map.grid().speeds().has_speeds())
      throw Error(
          "speed zones in metres per second need a maximum speed, but max_speed is not set");
    if (request.start_speed < 0 && !map.robot().has_reverse_gear())
      throw Error(
          std::format("start_speed is {}, but the robot has no reverse gear", request.start_speed));
    if (request.max_risk && !request.position_error && !map.options().position_error)
      throw Error(
          std::format("max_risk is {}, which needs a position error, but position_error is not set",
                      *request.max_risk));
  }

  Map prepare(const Map& map, const Cancellation& cancellation) const override {
    Map soft_map = map.crossing_soft_cells(cancellation);
    if (defers_connectivity_check(soft_map)) {
      (void)soft_map.obstacle_clearance(cancellation);
    } else {
      soft_map.prepare(cancellation);
    }
    return soft_map;
  }

  void solve(const PlannerInfo& info, Algorithm& algorithm, const Map& prepared,
             const Request& request, const Cancellation& cancellation,
             Result& result) const override {
    const Map map = prepared.crossing_soft_cells(cancellation);
    std::vector<Stage>* stages = request.stages ? &result.stages : nullptr;
    ExcludedEndpoints excluded;
    Endpoints ends = run_endpoints_stage(map, request, cancellation, excluded, stages);
    result.status = ends.status;
    result.notice = ends.notice;
    // An escape or a relocated goal can be a dead end, so others are tried. If all fail, the result
    // describes the first failure.
    for (int attempt = 1; ends.status == Status::found; ++attempt) {
      const ContinuousQuery query = make_continuous_query(map, request, ends, cancellation, result);
      PlanOutcome outcome = dynamic_cast<ContinuousAlgorithm&>(algorithm).plan(map, query);
      if (outcome) {
        complete_result(map, request, ends, query, std::move(*outcome), result);
        return;
      }
      if (attempt == 1) store_failure(info, map, ends, outcome.error(), result);
      if (attempt == tuning::dead_ends.max_attempts ||
          !record_dead_end(map, ends, outcome.error(), excluded))
        return;
      StageRecorder(stages, map.grid()).discard(0, result.stages.size());
      Request retry = request;
      retry.with_suggestions = false;
      ends = run_endpoints_stage(map, retry, cancellation, excluded, stages);
    }
  }
};

}  // namespace

const PlanningSpace& get_continuous_space() {
  static const ContinuousSpace space;
  return space;
}

}  // namespace clearway
