#include "clearway/planners/online_planner.hpp"

#include <algorithm>

#include "clearway/base/error.hpp"
#include "clearway/map/comfort.hpp"
#include "clearway/metrics/driving.hpp"
#include "clearway/metrics/path_assessment.hpp"
#include "clearway/planners/result_validation.hpp"
#include "planners/online/arrival_times.hpp"
#include "planners/online/cost_region.hpp"
#include "planners/online/pose_sampling.hpp"

namespace clearway {
namespace {

constexpr std::size_t route_cache_capacity = 64;
/// The minimum `start_tolerance` in robot radii, so that a robot in a tight doorway can leave it.
constexpr double escape_distance_in_radii = 4;
/// In cells. A clearance is measured between cell centres, so it overstates the gap by up to this.
constexpr double in_place_turn_margin = 1.5;

/// Whether the controller can turn the robot in place at `position`. That is faster than any
/// manoeuvre, so the path need not match a heading there.
bool can_turn_in_place(const Map& map, const Point& position) {
  const RobotModel& robot = map.world_robot();
  if (robot.is_heading_independent()) return true;
  if (robot.is_car() || robot.may_reverse()) return false;
  return map.obstacle_clearance().at(find_nearest_cell(map, position)) >=
         level_above(map.frame().length_to_cells(robot.bounding_radius()) + in_place_turn_margin);
}

/// Adds one cell, since a grid planner's escape starts at a cell centre and not at the robot.
double get_escape_length(const Result& result, const Map& map) {
  return result.start_escape ? result.start_escape->distance + map.resolution() : 0;
}

bool crosses_any_cost(const Map& map, std::span<const Pose> poses,
                      std::span<const CostGrid::Value> values) {
  const CostGrid& costs = map.grid().costs();
  return !costs.empty() && std::ranges::any_of(poses, [&](const Pose& pose) {
    return std::ranges::contains(values, costs.value(find_nearest_cell(map, pose.position)));
  });
}

}  // namespace

/// One call of OnlinePlanner::plan().
class OnlinePlanner::Run {
 public:
  Run(OnlinePlanner& owner, MapSource& source, const OnlineRequest& request,
      const Cancellation& cancellation)
      : owner_(owner),
        options_(owner.options_),
        info_(Registry::builtin().at(options_.planner)),
        source_(source),
        request_(request),
        cancellation_(cancellation) {}

  /// Returns nullopt if the plan needs the full map.
  std::optional<OnlinePlan> replan_in_window() {
    const CachedRoute* cached = find_route(request_.goal.position);
    // The collision risk depends on obstacles that may lie outside the window.
    if (cached == nullptr || !cached->bound || !request_.via.empty() || options_.position_error)
      return std::nullopt;
    const std::optional<Box> box = cached->bound->window(
        source_.shape(), source_.frame(), request_.start.position, request_.goal.position);
    const std::optional<Map> map = box ? source_.get_window(*box, cancellation_) : std::nullopt;
    if (!map) return std::nullopt;
    const Request request = make_pilot_request(*map);
    if (plan_zone_exit(*map, request)) return std::nullopt;
    const Result result = run_planner(*map, request);
    if (!cached->bound->admits(result)) return std::nullopt;
    return accept_pilot_result(*map, request, result, false);
  }

  OnlinePlan plan_on_full_map() {
    // Any stages so far belong to a rejected replan in a window.
    for (Stage& stage : owner_.stages_) {
      if (stage.outcome == StageOutcome::used) stage.outcome = StageOutcome::discarded;
    }
    const Map map = source_.get_map(cancellation_);
    if (!info_.whole_body) return plan_grid_legs(map);
    const Request request = make_pilot_request(map);
    const std::optional<Result> zone_exit = plan_zone_exit(map, request);
    const Result result = zone_exit ? *zone_exit : run_planner(map, request);
    if (!result.found()) return {result.status, result.notice.text(options_.format_advice)};
    return accept_pilot_result(map, request, result, zone_exit.has_value());
  }

 private:
  [[nodiscard]] const CachedRoute* find_route(const Point& goal) const {
    const double tolerance = std::max(options_.request.tolerance, 2 * source_.frame().resolution());
    const auto route = std::ranges::find_if(owner_.routes_, [&](const CachedRoute& candidate) {
      return distance(candidate.goal, goal) <= tolerance;
    });
    return route != owner_.routes_.end() ? &*route : nullptr;
  }

  /// Replaces the route to the same goal, or else evicts the oldest from a full cache.
  void cache_route(CachedRoute route) {
    std::vector<CachedRoute>& routes = owner_.routes_;
    const CachedRoute* previous = find_route(route.goal);
    if (previous != nullptr || routes.size() == route_cache_capacity)
      routes.erase(routes.begin() + (previous != nullptr ? previous - routes.data() : 0));
    routes.push_back(std::move(route));
  }

  [[nodiscard]] Request make_request(const Map& map, const Point& start, const Point& goal) const {
    const double radius = map.world_robot().radius();
    Request request = options_.request;
    request.start = start;
    request.goal = goal;
    request.stages = request_.stages && info_.whole_body;
    // resample_result() shapes the path instead.
    request.lookahead = 0;
    // The start is the robot's actual position, so any escape is better than a failure.
    request.always_escape = true;
    request.start_tolerance =
        std::max(request.tolerance, escape_distance_in_radii * (radius + map.resolution()));
    request.cancelled = [this] {
      cancellation_.check();
      return false;
    };
    if (info_.takes_preferences && !request.clearance)
      request.clearance = radius + options_.comfort_margin.value_or(comfort_margin(map.frame()));
    if (const CachedRoute* cached = find_route(goal)) {
      request.previous = cached->path;
      request.previous_poses = cached->poses;
    }
    return request;
  }

  [[nodiscard]] Request make_pilot_request(const Map& map) const {
    Request request = make_request(map, request_.start.position, request_.goal.position);
    request.validate();
    request.via = request_.via;
    if (!can_turn_in_place(map, request.start)) {
      request.start_yaw = request_.start.yaw;
    } else if (options_.prefers_start_yaw) {
      request.preferred_yaw = request_.start.yaw;
    }
    if (options_.uses_goal_yaw && !can_turn_in_place(map, request.goal))
      request.goal_yaw = request_.goal.yaw;
    return request;
  }

  /// Throws Interrupted on a timeout or a cancellation.
  Result run_planner(const Map& map, const Request& request) {
    std::optional<Planner>& planner = owner_.planner_;
    if (!planner) planner.emplace(map, options_.planner, options_.settings);
    planner->set_map(map);
    Result result = planner->plan(request);
    std::ranges::move(result.stages, std::back_inserter(owner_.stages_));
    if (result.status == Status::timeout || result.status == Status::cancelled)
      throw Interrupted(result.status == Status::timeout);
    return result;
  }

  /// Crossing a zone of OnlineRequest::keepout_costs can be cheaper than leaving it. If the start
  /// is in one, this plans with that zone as a hard constraint instead.
  std::optional<Result> plan_zone_exit(const Map& map, Request request) {
    const CachedRoute* cached = find_route(request.goal);
    if (cached != nullptr && cached->crosses_zone) return std::nullopt;
    std::optional<BitGrid> zone;
    for (const CostGrid::Value value : request_.keepout_costs) {
      if (!zone)
        zone = find_cost_region(map.grid().costs(), find_nearest_cell(map, request.start), value);
    }
    if (!zone || zone->at(find_nearest_cell(map, request.goal))) return std::nullopt;
    Grid grid = map.grid();
    if (const auto& masked = grid.masked_out()) *zone |= *masked;
    grid.set_keepout(std::move(zone));
    request.start_tolerance = 0;
    Result result = run_planner(map.with_grid(std::move(grid), cancellation_), request);
    return result.found() ? std::optional(std::move(result)) : std::nullopt;
  }

  /// Whether the last pose takes the goal's yaw. A car-like robot can reach only the planned yaw.
  [[nodiscard]] bool turns_to_goal_yaw(const Map& map) const {
    return options_.uses_goal_yaw && !map.world_robot().is_car();
  }

  /// Returns the hard constraints that are violated by turning in place from the start's yaw,
  /// driving `poses` and turning to the goal's. The first `escape_length` leaves a blocked start.
  [[nodiscard]] std::vector<Violation> validate_poses(const Map& map, std::vector<Pose> poses,
                                                      double escape_length) const {
    if (!map.world_robot().is_round() && !map.world_robot().is_car()) {
      constexpr int in_place = get_sign(Gear::in_place);
      poses.front().direction = in_place;
      poses.insert(poses.begin(), {poses.front().position, request_.start.yaw, in_place});
      if (turns_to_goal_yaw(map))
        poses.push_back({poses.back().position, request_.goal.yaw, in_place});
    }
    return find_violations(map, {.poses = poses},
                           {.position_error = options_.position_error,
                            .max_risk = options_.max_risk,
                            .escape_length = escape_length,
                            .always_escape = true},
                           cancellation_);
  }

  void add_warnings(OnlinePlan& plan, std::span<const Notice> warnings) const {
    for (const Notice& warning : warnings) {
      // A path through via points repeats a planner's warning on each leg.
      std::string text = warning.text(options_.format_advice);
      if (!std::ranges::contains(plan.warnings, text)) plan.warnings.push_back(std::move(text));
    }
  }

  /// Adds the trajectory unless `plan` has one, the arrival times and the collision risk.
  void add_timing_and_risk(const Map& map, OnlinePlan& plan) const {
    const bool needs_timing = options_.limits.max_speed && plan.trajectory.empty();
    if (needs_timing || options_.position_error) {
      std::vector<double> yaws;
      yaws.reserve(plan.poses.size());
      for (const Pose& pose : plan.poses) yaws.push_back(pose.yaw);
      const std::vector<Pose> poses = poses_with(positions(plan.poses), yaws);
      if (needs_timing)
        plan.trajectory = assess_poses(map, poses, options_.limits, {}, cancellation_).trajectory;
      if (options_.position_error) {
        plan.collision_risk = estimate_path_risk(map.without_keepout(cancellation_), poses,
                                                 *options_.position_error, cancellation_)
                                  .probability;
      }
    }
    if (plan.trajectory.empty()) return;
    plan.times = compute_arrival_times(
        plan.poses, plan.trajectory, request_.start.yaw,
        map.world_robot().is_car() ? std::nullopt : options_.limits.max_turn_rate);
  }

  /// Converts a found `result` of `pilot` to a plan, and caches its route.
  OnlinePlan accept_pilot_result(const Map& map, const Request& request, const Result& result,
                                 bool is_zone_exit) {
    const bool is_resampled = map.world_robot().is_heading_independent();
    OnlinePlan plan{.status = Status::found, .trajectory = result.trajectory};
    plan.poses = is_resampled ? resample_result(map, result, request.via, request_.start.yaw,
                                                options_.request.lookahead)
                              : result.poses;
    const bool is_valid =
        validate_poses(map, is_resampled ? tangent_poses(map, positions(plan.poses)) : result.poses,
                       get_escape_length(result, map))
            .empty();
    // Resampling, shaping and the final turn only help the controller. If they violate a
    // constraint, it gets the planned poses, which Planner has validated.
    if (!is_valid) plan.poses = result.poses;
    if (turns_to_goal_yaw(map) && (is_valid || map.world_robot().is_round()))
      plan.poses.back().yaw = request_.goal.yaw;
    add_warnings(plan, result.warnings);
    if (result.start_escape) add_warnings(plan, body_warnings(map, result, cancellation_));

    CachedRoute route{request.goal, result.path};
    if (!is_resampled) route.poses = result.poses;
    route.crosses_zone = !is_zone_exit && crosses_any_cost(map, plan.poses, request_.keepout_costs);
    if (!is_zone_exit && !result.start_escape && !result.goal_moved)
      route.bound.emplace(result.cost.value_or(0), map, request.clearance);
    cache_route(std::move(route));
    add_timing_and_risk(map, plan);
    return plan;
  }

  /// A grid planner has no via points and snaps to cell centres, so this plans each leg separately
  /// and moves its ends to the exact positions.
  OnlinePlan plan_grid_legs(const Map& map) {
    Path waypoints = request_.via;
    waypoints.push_back(request_.goal.position);
    double escape_length = 0;
    Path path{request_.start.position};
    OnlinePlan plan{Status::found};
    for (const Point& waypoint : waypoints) {
      Result result = run_planner(map, make_request(map, path.back(), waypoint));
      if (!result.found()) return {result.status, result.notice.text(options_.format_advice)};
      if (path.size() == 1) escape_length = get_escape_length(result, map);
      cache_route({waypoint, result.path});
      add_warnings(plan, result.warnings);
      Path& leg = result.path;
      move_path_start(map, leg, path.back());
      if (!result.goal_moved) {
        std::ranges::reverse(leg);
        move_path_start(map, leg, waypoint);
        std::ranges::reverse(leg);
      }
      path.insert(path.end(), leg.begin() + 1, leg.end());
    }
    plan.poses = sample_poses(path, map.resolution(), request_.start.yaw);
    if (turns_to_goal_yaw(map)) plan.poses.back().yaw = request_.goal.yaw;
    // The planner has not validated the exact endpoints, the joints of the legs or the end turns.
    const std::vector<Violation> violations =
        validate_poses(map,
                       path.size() > 1 ? tangent_poses(map, path)
                                       : std::vector<Pose>{{path.front(), request_.start.yaw}},
                       escape_length);
    if (!violations.empty())
      return {Status::constraint_violated, violations.front().notice.text(options_.format_advice)};
    if (escape_length > 0) add_warnings(plan, body_warnings(map, path, cancellation_));
    add_timing_and_risk(map, plan);
    return plan;
  }

  OnlinePlanner& owner_;
  const OnlinePlannerOptions& options_;
  const PlannerInfo& info_;
  MapSource& source_;
  const OnlineRequest& request_;
  const Cancellation& cancellation_;
};

OnlinePlan OnlinePlanner::plan(MapSource& source, const OnlineRequest& request,
                               const Cancellation& cancellation) {
  stages_.clear();
  Run run(*this, source, request, cancellation);
  try {
    std::optional<OnlinePlan> window_plan = run.replan_in_window();
    return window_plan ? std::move(*window_plan) : run.plan_on_full_map();
  } catch (const Interrupted& interrupted) {
    if (interrupted.timed_out()) return {Status::timeout, "planning timed out"};
    return {Status::cancelled, "planning was cancelled"};
  }
}

}  // namespace clearway
