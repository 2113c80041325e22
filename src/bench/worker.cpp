#include "clearway/bench/worker.hpp"

#include <numbers>

#include "clearway/base/text.hpp"
#include "clearway/io/records.hpp"
#include "clearway/trajectory/timing.hpp"

namespace clearway {
namespace {

/// In radians: half a step of a lattice with 16 headings.
constexpr double heading_tolerance = std::numbers::pi / 16;

/// Returns an error message if the ends of `result` do not match `query`; otherwise "".
std::string validate_endpoints(const BenchMap& map, const StartGoal& query, const Result& result) {
  const int dims = map.map.shape().dims();
  // Planners may put an endpoint anywhere within its cell.
  const double tolerance = 1.000001 * map.map.resolution();
  if (distance(result.path.front(), query.start) > tolerance ||
      distance(result.path.back(), query.goal) > tolerance) {
    return "the path must run from " + short_text(query.start, dims) + " to " +
           short_text(query.goal, dims) + ", to within one cell";
  }
  // A robot that turns in place can reach any heading at an endpoint.
  if (map.map.options().vehicle.turning_radius == 0 || !query.has_heading()) return {};
  const std::vector<Pose> poses =
      result.poses.empty() ? tangent_poses(map.map, result.path) : result.poses;
  const auto exceeds_tolerance = [](const Pose& pose, std::optional<double> yaw) {
    return yaw && std::abs(wrapped_angle(pose.yaw - *yaw)) > heading_tolerance;
  };
  return exceeds_tolerance(poses.front(), query.start_yaw) ||
                 exceeds_tolerance(poses.back(), query.goal_yaw)
             ? "the path must begin and end with the query's headings, to within 11 degrees"
             : "";
}

/// Computes the minimum-time trajectory of a path planned without traffic, for validation.
void time_ignoring_traffic(const BenchMap& map, const StartGoal& query, Result& result,
                           const Cancellation& cancellation) {
  if (!map.map.grid().covers(result.path)) return;
  const std::vector<Pose> poses =
      result.poses.empty() ? tangent_poses(map.map, result.path) : result.poses;
  result.trajectory = time_path(map.map, poses, map.map.options().limits,
                                {0, query.start_time.value_or(0)}, cancellation)
                          .trajectory;
  result.moving = map.moving;
}

/// Fails the outcome, and records the depth of its overlaps. `violations` must not be empty.
void record_violations(Outcome& outcome, std::span<const Violation> violations) {
  outcome.status = to_string(Status::constraint_violated);
  outcome.message = violations.front().notice.fact;
  for (const Violation& violation : violations) {
    if (!is_overlap(violation.constraint)) continue;
    const bool is_moving = violation.constraint == Constraint::moving_obstacle;
    double& clearance = outcome.numbers[is_moving ? "moving_clearance" : "body_clearance"];
    clearance = std::min(clearance, -violation.value);
  }
}

}  // namespace

std::vector<const char*> optional_columns_of(const BenchPlan& plan) {
  const auto is_option_set = [&](const char* option, auto is_set_in_map) {
    return std::ranges::any_of(
               plan.maps(),
               [&](const BenchMap& map) { return is_set_in_map(map.map.options()); }) ||
           std::ranges::any_of(plan.planner_entries(), [&](const PlannerEntry& entry) {
             return entry.options.contains(option);
           });
  };
  std::vector<const char*> columns;
  if (is_option_set("max_speed", [](const MapOptions& map_options) {
        return map_options.limits.max_speed.has_value();
      }))
    columns.push_back(optional_columns[0]);
  if (is_option_set("position_error", [](const MapOptions& map_options) {
        return map_options.position_error.has_value();
      }))
    columns.push_back(optional_columns[1]);
  if (plan.has_traffic())
    columns.insert(columns.end(), traffic_columns.begin(), traffic_columns.end());
  return columns;
}

std::vector<const char*> all_columns_of(const BenchPlan& plan) {
  std::vector<const char*> columns = optional_columns_of(plan);
  columns.insert(columns.begin(), outcome_columns.begin(), outcome_columns.end());
  return columns;
}

Outcome BenchWorker::run(const Job& job, const std::function<bool()>& cancelled) {
  const BenchMap& map = plan_.maps().at(job.map);
  if (map_ != job.map) {
    planners_.clear();
    scorer_ = std::make_unique<Scorer>(map.map, plan_.score_options());
    map_ = job.map;
  }
  Outcome outcome{job, "", "", {}, {}};
  try {
    Result result = invoke_planner(outcome, cancelled);
    if (outcome.status == "found" && result.trajectory.empty() && !map.moving.empty())
      time_ignoring_traffic(map, map.queries[job.query], result,
                            Cancellation(Cancellation::never, cancelled));
    if (outcome.status == "found")
      score_outcome(outcome, result, Cancellation(Cancellation::never, cancelled));
    outcome.path = std::move(result.path);
  } catch (const Interrupted&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;  // Out of memory is not a planner failure, so the job stays pending.
  } catch (const std::exception& error) {
    outcome = {job, "error", error.what(), {}, {}};
  }
  return outcome;
}

Result BenchWorker::invoke_planner(Outcome& outcome, const std::function<bool()>& cancelled) {
  const Job& job = outcome.job;
  const BenchMap& map = plan_.maps()[job.map];
  const StartGoal& query = map.queries.at(job.query);
  const PlannerEntry& planner_entry = plan_.planner_entries().at(job.planner_entry);
  if (planner_entry.outside) {
    OutsideAnswer external_result = planner_entry.outside(map, job.query);
    const bool is_timed_out = external_result.plan_ms.value_or(0) > plan_.timeout() * 1000;
    outcome.status = !external_result.error.empty() ? "error"
                     : is_timed_out                 ? "timeout"
                     : external_result.path.empty() ? "gave_up"
                                                    : "found";
    outcome.message = outcome.status == "gave_up" ? "the external planner returned no path"
                                                  : external_result.error;
    if (external_result.plan_ms) outcome.numbers["plan_ms"] = *external_result.plan_ms;
    Result result;
    // A disc without steering limits has no stored metric that depends on its heading.
    if (!external_result.yaws.empty() && !map.map.robot().is_heading_independent())
      result.poses = poses_with(external_result.path, external_result.yaws);
    result.path = std::move(external_result.path);
    return result;
  }
  Planner& planner = planners_
                         .try_emplace(job.planner_entry, map.map, planner_entry.planner,
                                      planner_entry.settings, plan_.registry())
                         .first->second;
  planner.prepare(Cancellation(Cancellation::never, cancelled));
  const bool plans_full_body = plan_.registry().at(planner_entry.planner).whole_body;
  // Queries are valid for the robot's centre, so a body gets a tolerance of one cell.
  const bool has_body = plans_full_body || map.map.options().robot_radius > 0;
  const bool has_traffic = plans_full_body && !map.moving.empty();
  Result result = planner.plan(
      planner_entry.request({.start = query.start,
                             .goal = query.goal,
                             .tolerance = has_body ? map.map.resolution() : 0,
                             .seed = plan_.seed() * 1'000'003 + job.query,
                             .timeout = plan_.timeout(),
                             .cancelled = cancelled,
                             .start_yaw = plans_full_body ? query.start_yaw : std::nullopt,
                             .goal_yaw = plans_full_body ? query.goal_yaw : std::nullopt,
                             .start_time = has_traffic ? query.start_time.value_or(0) : 0,
                             .moving = has_traffic ? map.moving : Traffic{}}));
  if (result.status == Status::cancelled) throw Interrupted(false);
  outcome.status = to_string(result.status);
  outcome.message = std::move(result.message);
  outcome.numbers["plan_ms"] = result.plan_ms;
  if (!result.violations.empty()) record_violations(outcome, result.violations);
  // Exposure is measured with the map's comfort for every entry, so that values are comparable.
  result.clearance.reset();
  return result;
}

void BenchWorker::score_outcome(Outcome& outcome, const Result& result,
                                const Cancellation& cancellation) {
  const BenchMap& map = plan_.maps()[outcome.job.map];
  const StartGoal& query = map.queries[outcome.job.query];
  const Score score = scorer_->score(result, cancellation);
  if (score.collision) {
    outcome.status = "collision";
    outcome.message = score.collision->message;
    return;
  }
  if (const std::string endpoint_error = validate_endpoints(map, query, result);
      !endpoint_error.empty()) {
    outcome.status = "wrong_ends";
    outcome.message = endpoint_error;
    return;
  }
  if (!score.violations.empty()) return record_violations(outcome, score.violations);
  for (const Notice& warning : score.warnings)
    outcome.message += (outcome.message.empty() ? "" : "; ") + warning.fact;
  const Value metrics = metrics_record(score, map.map.shape().dims());
  for (const char* column : outcome_columns) {
    const Value* value = metrics.find(column);
    if (value == nullptr) continue;
    const bool* flag = std::get_if<bool>(&value->data);
    outcome.numbers[column] = flag != nullptr ? static_cast<double>(*flag) : value->number(column);
  }
  if (score.duration) outcome.numbers["duration"] = *score.duration;
  if (plan_.has_traffic()) outcome.numbers["wait_time"] = score.wait_time;
  if (std::isfinite(score.moving_clearance))
    outcome.numbers["moving_clearance"] = score.moving_clearance;
  if (score.risk) outcome.numbers["collision_risk"] = score.risk->probability;
}

}  // namespace clearway
