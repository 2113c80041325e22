#include "planners/traffic/trip_planner.hpp"

#include <format>
#include <ranges>

#include "clearway/base/text.hpp"
#include "planners/timing_stage.hpp"
#include "planners/traffic/start_manoeuvres.hpp"
#include "planners/traffic/tuning.hpp"

namespace clearway {
namespace {

/// The heading of a robot that moves along `direction` at the start.
double get_start_yaw(const Map& map, const ContinuousQuery& query, const Point& direction) {
  if (query.start_yaw) return *query.start_yaw;
  if (!map.robot().holonomic || query.previous_poses.empty())
    return (Vec2::from_point(direction) * query.world.start_speed).angle();
  return std::ranges::min(
             query.previous_poses, {},
             [&](const Pose& pose) { return distance(pose.position, query.waypoints().front()); })
      .yaw;
}

/// Returns a unit vector, or zero if `solution` does not begin with a translation.
Point get_first_direction(const Solution& solution) {
  return solution.poses.size() > 1
             ? unit(offset(solution.poses[0].position, solution.poses[1].position))
             : Point{};
}

double get_cost(const TimedOutcome& outcome) { return outcome ? outcome->cost : infinity; }

class TripPlanner {
 public:
  TripPlanner(const PathPlanFunction& plan_path, const CostField& cost_field, ContinuousQuery query,
              StageRecorder& stages)
      : plan_path_(plan_path),
        cost_field_(cost_field),
        map_(cost_field.checker().map()),
        query_(std::move(query)),
        stages_(stages),
        first_stage_(stages.next_index()) {
    if (query_.start_direction && map_.shape().dims() == 2 && query_.escape.empty())
      query_.start_yaw = get_start_yaw(map_, query_, *query_.start_direction);
  }

  PlanOutcome plan() {
    PlanOutcome direct = plan_path_(query_, cost_field_.model(), {});
    if (!direct) return direct;
    const bool is_feasible = add_timing(*direct);
    TimedOutcome best =
        is_feasible ? avoid_traffic(*direct, {}, query_) : std::unexpected(Failure{});
    if (!best && best.error().is_proven) return std::unexpected(std::move(best.error()));

    if (query_.world.start_speed == 0) {
      if (get_cost(best) == infinity ||
          duration(best->solution.trajectory) >
              tuning::traffic_planner.acceptable_cost_ratio * duration(direct->trajectory)) {
        const StartGaps gaps =
            find_start_gaps(map_, query_.world.moving, direct->trajectory.front(), false);
        if (!gaps.obstacles().empty())
          try_manoeuvres(Fallback::retreat, find_retreat_manoeuvres(map_, query_, gaps), best);
      }
    } else if (get_cost(best) == infinity) {
      const Point direction = get_braking_direction(*direct);
      const std::vector<StartManoeuvre> manoeuvres =
          find_braking_manoeuvres(map_, query_, direction,
                                  query_.start_direction ? get_start_yaw(map_, query_, direction)
                                                         : direct->poses.front().yaw);
      if (!is_feasible && manoeuvres.empty()) return reject_start_speed(std::move(*direct));
      try_manoeuvres(Fallback::braking, manoeuvres, best);
    }
    if (!best) return std::unexpected(std::move(best.error()));
    return std::move(best->solution);
  }

 private:
  /// Returns the start direction, or if the query has none, the initial direction of `solution`.
  [[nodiscard]] Point get_braking_direction(const Solution& solution) const {
    if (query_.start_direction) return *query_.start_direction;
    const Point first = get_first_direction(solution);
    if (map_.shape().dims() == 3 && first != Point{}) return first;
    return (Vec2::from_angle(solution.poses.front().yaw) *
            std::copysign(1.0, query_.world.start_speed))
        .to_point();
  }

  /// Stores the time-optimal timing in `solution`. Returns whether it is feasible from the start
  /// speed and direction.
  bool add_timing(Solution& solution) const {
    Timing timing =
        run_timing_stage(map_, map_.grid().poses_to_world(solution.poses), query_, stages_);
    solution.trajectory = std::move(timing.trajectory);
    if (!timing.is_feasible) return false;
    std::ranges::move(timing.warnings, std::back_inserter(solution.warnings));
    return !query_.start_direction || !query_.world.limits.max_acceleration ||
           dot(get_first_direction(solution), *query_.start_direction) >=
               std::cos(tuning::start_manoeuvres.max_direction_error);
  }

  /// Prepends `manoeuvre` to a `solution` that starts at its end, and times the result.
  [[nodiscard]] PlanOutcome prepend_and_time(const StartManoeuvre& manoeuvre,
                                             Solution solution) const {
    if (!manoeuvre.poses.empty()) {
      std::vector<Pose> poses = manoeuvre.poses;
      // In 3D the query has no start_yaw, so the headings may differ.
      append_turn(poses, solution.poses.front().yaw);
      poses.insert(poses.end(), solution.poses.begin() + 1, solution.poses.end());
      solution.poses = std::move(poses);
    }
    if (add_timing(solution)) return solution;
    return std::unexpected(Failure{{"the path cannot be driven from the start speed"}});
  }

  /// Plans the timed path that begins with `manoeuvre`. `remaining_query` starts at its end.
  [[nodiscard]] PlanOutcome plan_timed_path(const StartManoeuvre& manoeuvre,
                                            const ContinuousQuery& remaining_query,
                                            const CostModel& model,
                                            std::span<const Legs> route_parts) const {
    PlanOutcome outcome = plan_path_(remaining_query, model, route_parts);
    return outcome ? prepend_and_time(manoeuvre, std::move(*outcome)) : outcome;
  }

  /// `solution` is timed and begins with `manoeuvre`. `remaining_query` starts at its end.
  TimedOutcome avoid_traffic(Solution solution, const StartManoeuvre& manoeuvre,
                             const ContinuousQuery& remaining_query) {
    if (query_.world.moving.empty()) {
      const double cost = duration(solution.trajectory);
      return TimedSolution{std::move(solution), cost};
    }
    const auto shape = [&](const std::vector<Legs>& parts, const CostModel& model) {
      Path waypoints{parts.front().front().front()};
      for (const Path& leg : parts | std::views::join) waypoints.push_back(leg.back());
      ContinuousQuery route_query = remaining_query;
      route_query.set_waypoints(std::move(waypoints));
      return plan_timed_path(manoeuvre, route_query, model, parts);
    };
    return plan_among_traffic({std::move(solution), shape, manoeuvre.duration, !query_.start_yaw},
                              cost_field_, remaining_query, stages_);
  }

  TimedOutcome plan_after(const StartManoeuvre& manoeuvre) {
    const Pose& end = manoeuvre.poses.back();
    Path waypoints = query_.waypoints();
    waypoints.front() = end.position;
    ContinuousQuery remaining_query = query_;
    remaining_query.set_waypoints(std::move(waypoints));
    remaining_query.start = map_.allowed_cell(end.position);
    if (map_.shape().dims() == 2) remaining_query.start_yaw = end.yaw;
    PlanOutcome outcome = plan_timed_path(manoeuvre, remaining_query, cost_field_.model(), {});
    if (!outcome) return std::unexpected(std::move(outcome.error()));
    return avoid_traffic(std::move(*outcome), manoeuvre, remaining_query);
  }

  /// The first of `manoeuvres` that leads to the goal replaces `best`, if it is cheaper.
  void try_manoeuvres(Fallback fallback, std::span<const StartManoeuvre> manoeuvres,
                      TimedOutcome& best) {
    for (const StartManoeuvre& manoeuvre : manoeuvres.first(
             std::min<std::size_t>(manoeuvres.size(), tuning::start_manoeuvres.max_attempts))) {
      Attempt attempt(stages_, fallback);
      TimedOutcome candidate = plan_after(manoeuvre);
      const bool is_found = get_cost(candidate) < infinity;
      if (attempt.resolve(get_cost(candidate) < get_cost(best), first_stage_)) {
        best = std::move(candidate);
      } else if (!best && !candidate && best.error().notice.fact.empty()) {
        // Another manoeuvre might succeed, so the failure is not proven.
        const Notice& cause = candidate.error().notice;
        best.error().notice = {
            "after braking from the start speed, " + cause.fact, {}, cause.place};
      }
      if (is_found) return;
    }
  }

  /// Adds a Constraint::start_speed violation. The poses are retained for inspection.
  [[nodiscard]] Solution reject_start_speed(Solution solution) const {
    const double speed = std::abs(query_.world.start_speed);
    const TimedPose& start = solution.trajectory.front();
    const char* unit_name = map_.grid().frame().unit_name();
    const std::string fact = std::format(
        "the start speed of {0} {1}/s at {2} at time {3} is too high: the path cannot be driven "
        "from it within the limits, and no braking manoeuvre over {4} {1} avoids the obstacles and "
        "respects the zones",
        short_text(speed), unit_name, short_text(start.position, map_.shape().dims()),
        exact_text(start.time),
        short_text(speed * speed / (2 * query_.world.limits.max_acceleration.value_or(infinity))));
    solution.warnings.clear();
    solution.violations.push_back({Constraint::start_speed,
                                   speed,
                                   0,
                                   start.position,
                                   start.time,
                                   {fact, {}, start.position}});
    return solution;
  }

  const PathPlanFunction& plan_path_;
  const CostField& cost_field_;
  const Map& map_;
  /// Its start_yaw is also set for a moving start.
  ContinuousQuery query_;
  StageRecorder& stages_;
  std::size_t first_stage_;
};

}  // namespace

PlanOutcome plan_trip(const PathPlanFunction& plan_path, const CostField& cost_field,
                      const ContinuousQuery& query, StageRecorder& stages) {
  return TripPlanner(plan_path, cost_field, query, stages).plan();
}

}  // namespace clearway
