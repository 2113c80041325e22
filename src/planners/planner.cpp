#include "clearway/planners/planner.hpp"

#include <format>
#include <tuple>
#include <utility>

#include "base/infinity.hpp"
#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/geometry/path.hpp"
#include "clearway/planners/replan_bound.hpp"
#include "clearway/planners/request_fields.hpp"
#include "clearway/planners/result_validation.hpp"
#include "geometry/planar_geometry.hpp"
#include "map/sky_layers.hpp"
#include "planners/access_zones.hpp"
#include "planners/endpoints/failure_messages.hpp"
#include "planners/fallbacks.hpp"
#include "planners/planning_space.hpp"
#include "planners/tuning.hpp"

namespace clearway {
namespace {

/// Whether `result` is a failure that a taller map might have avoided.
bool is_limited_by_map_height(const Result& result, const Map& map) {
  if (result.status == Status::no_path || result.status == Status::gave_up) return true;
  if (result.has_path() || !result.notice.place) return false;
  const double radius = map.robot().radius() + 1;
  return map.grid().to_cells(*result.notice.place)[2] + radius >= map.shape().size(2);
}

}  // namespace

const char* to_string(Status status) {
  constexpr std::array names{
      "found",        "no_path", "start_blocked", "goal_blocked", "start_outside",
      "goal_outside", "timeout", "cancelled",     "gave_up",      "constraint_violated"};
  return names.at(std::to_underlying(status));
}

void Request::validate() const {
  const auto check_position = [](const char* name, const Point& point) {
    if (std::isfinite(point[0]) && std::isfinite(point[1]) && std::isfinite(point[2])) return;
    throw Error(std::format("{} is {},{},{}, but must have finite coordinates", name, point[0],
                            point[1], point[2]));
  };

  check_position("start", start);
  check_position("goal", goal);
  for (const RequestField& field : request_fields)
    field.range.check(field.name, field.get_value(*this));
  const auto check_count = [](const char* name, std::size_t count, std::size_t max_count) {
    if (count > max_count)
      throw Error(std::format("{} has {} points, but the limit is {}", name, count, max_count));
  };
  check_count("previous", previous.size(), limits::max_waypoints);
  check_count("previous_poses", previous_poses.size(), limits::max_waypoints);
  check_count("via", via.size(), limits::max_via_points);
  for (const Point& point : previous) check_position("a point of previous", point);
  for (const Pose& pose : previous_poses) {
    check_position("a position of previous_poses", pose.position);
    ValueRange::finite().check("a yaw of previous_poses", pose.yaw);
  }
  for (const Point& point : via) check_position("a via point", point);
}

std::optional<Point> get_start_direction(const Map& map, const Request& request) {
  const std::optional<double> yaw = request.start_yaw ? request.start_yaw : request.preferred_yaw;
  const bool is_holonomic = map.robot().holonomic;
  const Gear gear = request.start_speed < 0 ? Gear::reverse : Gear::forward;
  std::optional<Point> direction;
  if (yaw) direction = (Vec2::from_angle(*yaw) * get_sign(gear)).to_point();
  if (yaw && !is_holonomic) return direction;
  const Path previous =
      request.previous_poses.empty() ? request.previous : positions(request.previous_poses);
  double min_distance = infinity;
  for (std::size_t i = 1; i < previous.size(); ++i) {
    // The segments on both sides of a cusp overlap, so select by gear.
    if (!is_holonomic && !request.previous_poses.empty() &&
        request.previous_poses[i].gear() != gear)
      continue;
    const double segment_distance =
        distance(request.start, nearest_on_segment(request.start, previous[i - 1], previous[i]));
    if (segment_distance >= min_distance || previous[i - 1] == previous[i]) continue;
    min_distance = segment_distance;
    direction = unit(offset(previous[i - 1], previous[i]));
  }
  return direction;
}

Planner::Planner(Map map, std::string_view name, const Settings& settings, const Registry& registry)
    : map_(std::move(map)),
      info_(registry.at(name)),
      space_(info_.whole_body ? &get_continuous_space() : &get_grid_space()),
      algorithm_(info_.create(ParameterValues(info_.name, info_.parameters, settings))) {
  if (info_.whole_body && dynamic_cast<ContinuousAlgorithm*>(algorithm_.get()) == nullptr)
    throw Error(info_.name + " sets whole_body, so it must derive from ContinuousAlgorithm");
}

void Planner::set_map(Map map) {
  if (map.is(map_)) return;
  map_ = std::move(map);
  prepare_ms_.reset();
}

double Planner::prepare(const Cancellation& cancellation) {
  if (prepare_ms_) return *prepare_ms_;
  const Stopwatch stopwatch;
  algorithm_->prepare(space_->prepare(map_, cancellation), cancellation);
  return prepare_ms_.emplace(stopwatch.milliseconds());
}

bool Planner::replan_in_window(const Request& request, const Cancellation& cancellation,
                               Result& result) {
  // The collision risk includes obstacles outside the window, and so may a detour around an access
  // zone.
  if (!request.previous_cost || request.max_risk || prepare_ms_ || map_.has_clearance() ||
      map_.shape().dims() != 2 || !request.via.empty() || !request.moving.empty() ||
      has_access_zones(map_))
    return false;
  const ReplanBound bound(*request.previous_cost, map_, request.clearance);
  const std::optional<Box> box =
      bound.window(map_.shape(), map_.grid().frame(), request.start, request.goal);
  if (!box || static_cast<double>(box->cells()) > tuning::replan_bound.max_window_fraction *
                                                      static_cast<double>(map_.shape().cells()))
    return false;

  Stopwatch stopwatch;
  const Map window(map_.grid().cropped(*box), map_.options());
  algorithm_->prepare(space_->prepare(window, cancellation), cancellation);
  Result window_result = result;
  window_result.prepare_ms = std::exchange(stopwatch, {}).milliseconds();
  Request request_without_suggestions = request;
  request_without_suggestions.with_suggestions = false;
  space_->solve(info_, *algorithm_, window, request_without_suggestions, cancellation,
                window_result);
  validate_result(window, window_result, cancellation);
  window_result.plan_ms = stopwatch.milliseconds();
  if (bound.admits(window_result)) {
    result = std::move(window_result);
    return true;
  }
  // The full map is needed. The time and stages of the window attempt count towards this query.
  result.plan_ms = window_result.prepare_ms + window_result.plan_ms;
  result.stages = std::move(window_result.stages);
  for (Stage& stage : result.stages) {
    stage.attempt =
        to_string(Fallback::window) + (stage.attempt == "first" ? "" : "/" + stage.attempt);
    if (stage.outcome == StageOutcome::used) stage.outcome = StageOutcome::discarded;
  }
  return false;
}

Result Planner::plan(const Request& request) {
  request.validate();
  space_->check(info_, map_, request);
  for (const RequestField& field : request_fields) {
    if (is_in_family(info_, field.planners) || !field.get_value(request)) continue;
    const std::string_view supporting_planner =
        field.planners == PlannerFamily::whole_body ? robot_planner : "pareto";
    throw Error(info_.name + " takes no " + std::string(field.label) + "; use the " +
                std::string(supporting_planner) + " planner for that");
  }
  if (!request.moving.empty() && !info_.whole_body)
    throw Error(info_.name + " takes no moving obstacles; use the " + std::string(robot_planner) +
                " planner for that");
  Result result;
  result.moving = request.moving;
  result.planner = info_.name;
  result.clearance = request.clearance;
  result.limits = request.limits.over(map_.options().limits);
  result.limits.validate();
  result.limits.require_max_speed();
  result.position_error =
      request.position_error ? request.position_error : map_.options().position_error;
  result.max_risk = request.max_risk;
  result.always_escape = request.always_escape;
  result.start_motion = {request.start_speed, request.start_speed != 0
                                                  ? get_start_direction(map_, request)
                                                  : std::nullopt};
  const Cancellation cancellation(request.timeout, request.cancelled);
  Stopwatch stopwatch;
  try {
    if (replan_in_window(request, cancellation, result)) return result;
    result.prepare_ms = prepare(cancellation);
    stopwatch = {};
    cancellation.check();
    const std::optional<Result> unsolved =
        has_access_zones(map_) ? std::optional(result) : std::nullopt;
    space_->solve(info_, *algorithm_, map_, request, cancellation, result);
    validate_result(map_, result, cancellation);
    if (unsolved && result.found()) {
      // If this is interrupted, the next query prepares the algorithm for `map_` again.
      const std::optional<double> prepare_ms = std::exchange(prepare_ms_, {});
      const auto plan_on = [&](const Map& restricted_map) {
        Result candidate = *unsolved;
        algorithm_->prepare(space_->prepare(restricted_map, cancellation), cancellation);
        space_->solve(info_, *algorithm_, restricted_map, request, cancellation, candidate);
        validate_result(map_, candidate, cancellation);
        return candidate;
      };
      if (avoid_access_zones(map_, request, cancellation, plan_on, result))
        algorithm_->prepare(space_->prepare(map_, cancellation), cancellation);
      prepare_ms_ = prepare_ms;
    }
    if (result.status == Status::constraint_violated && !info_.whole_body)
      result.notice.fact += "; use the pilot planner, which checks the robot's exact body";
    if (is_limited_by_map_height(result, map_)) append_height_advice(map_, result.notice);
  } catch (const Interrupted& interrupted) {
    std::tie(result.status, result.notice) = explain_interruption(interrupted, request);
    // An interruption during timing or validation leaves a path in `result`.
    result.path.clear();
    result.poses.clear();
    result.trajectory.clear();
    result.violations.clear();
  }
  result.message = result.notice.text();
  (prepare_ms_ ? result.plan_ms : result.prepare_ms) += stopwatch.milliseconds();
  return result;
}

}  // namespace clearway
