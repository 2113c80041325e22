#include "clearway/io/records.hpp"

#include <numeric>
#include <set>
#include <utility>

#include "clearway/base/error.hpp"

namespace clearway {
namespace {

void append(Record& record, Record fields) {
  std::move(fields.begin(), fields.end(), std::back_inserter(record));
}

/// Returns `failure.message` unchanged if the caller set it independently of `failure.notice`.
template <typename Failure>
std::string format_message(const Failure& failure, Wording formatter) {
  return failure.message == failure.notice.text() ? failure.notice.text(formatter)
                                                  : failure.message;
}

List format_notices(const std::vector<Notice>& notices, Wording formatter) {
  List texts;
  for (const Notice& notice : notices) texts.emplace_back(notice.text(formatter));
  return texts;
}

Record make_driving_record(const Score& score) {
  const Driving driving = score.driving.value_or(Driving{});
  Record record{{"cusps", driving.cusps},
                {"reverse_length", driving.reverse_length},
                {"turn_in_place_deg", driving.turn_in_place_deg},
                {"min_turning_radius", driving.min_turning_radius},
                {"max_slip_deg", driving.max_slip_deg}};
  for (Field& field : record) {
    if (!score.driving) field.value = {};
  }
  record.push_back({"drivable", score.drivable ? Value(*score.drivable) : Value()});
  return record;
}

/// Contains only the metrics that were requested.
Record make_timing_and_risk_record(const Score& score, int dims) {
  Record record;
  if (score.delay > 0) record.push_back({"delay", score.delay});
  if (score.duration) {
    append(record, {{"duration", score.duration},
                    {"wait_time", score.wait_time},
                    {"moving_clearance", score.moving_clearance},
                    {"moving_touches", score.moving_touches()}});
  }
  if (const std::optional<LimitCheck>& check = score.limit_check) {
    append(record, {{"keeps_limits", check->faults.empty()},
                    {"speeding_length", check->speeding_length},
                    {"peaks", limits_record(check->peaks)}});
  }
  if (const std::optional<CollisionRisk>& risk = score.risk) {
    append(record, {{"collision_risk", risk->probability},
                    {"riskiest", risk->place ? to_value(*risk->place, dims) : Value()}});
  }
  return record;
}

Record make_zones_record(const std::optional<Score>& score) {
  if (!score) return {{"wrong_way_length", Value()}, {"zones_entered", List{}}};
  const ZoneCheck check = score->zones.value_or(ZoneCheck{});
  List entered;
  for (const ZoneVisit& visit : check.entered)
    entered.emplace_back(Record{
        {"id", visit.id}, {"type", to_string(visit.kind)}, {"from", visit.from}, {"to", visit.to}});
  return {{"wrong_way_length", check.wrong_way_length}, {"zones_entered", std::move(entered)}};
}

Value make_goal_error_value(const std::optional<GoalError>& error) {
  if (!error) return {};
  return Record{{"distance", error->distance}, {"yaw", error->yaw}};
}

Value make_moved_end_value(const std::optional<MovedEnd>& end, int dims) {
  if (!end) return {};
  return Record{{"position", to_value(end->position, dims)}, {"distance", end->distance}};
}

}  // namespace

Value to_value(const Point& point, int dims) { return List(point.begin(), point.begin() + dims); }

Value to_value(const Path& path, int dims) {
  List points;
  points.reserve(path.size());
  for (const Point& point : path) points.push_back(to_value(point, dims));
  return points;
}

Value poses_value(std::span<const Pose> poses, int dims) {
  List rows;
  rows.reserve(poses.size());
  for (const Pose& pose : poses) {
    List row(pose.position.begin(), pose.position.begin() + dims);
    row.insert(row.end(), {pose.yaw, pose.direction});
    rows.emplace_back(std::move(row));
  }
  return rows;
}

Value trajectory_value(std::span<const TimedPose> trajectory, int dims) {
  List rows;
  rows.reserve(trajectory.size());
  for (const TimedPose& pose : trajectory) {
    List row{pose.time};
    row.insert(row.end(), pose.position.begin(), pose.position.begin() + dims);
    row.insert(row.end(), {pose.yaw, pose.speed});
    rows.emplace_back(std::move(row));
  }
  return rows;
}

Value violations_value(std::span<const Violation> violations, int dims, Wording formatter) {
  List records;
  for (const Violation& violation : violations) {
    records.emplace_back(Record{{"constraint", to_string(violation.constraint)},
                                {"value", violation.value},
                                {"limit", violation.limit},
                                {"position", to_value(violation.position, dims)},
                                {"time", violation.time},
                                {"message", violation.notice.text(formatter)}});
  }
  return records;
}

Record limits_record(const MotionLimits& limits) {
  Record record;
  for (const Option& option : options()) {
    if (option.limit_field != nullptr && limits.*option.limit_field)
      record.push_back({std::string(option.name), limits.*option.limit_field});
  }
  return record;
}

Point point_from(const Value& value, int dims, std::string_view description) {
  const List& numbers = value.list(description);
  if (static_cast<int>(numbers.size()) != dims) {
    throw Error(std::string(description) + " has " + std::to_string(numbers.size()) +
                " coordinates, but the map has " + std::to_string(dims));
  }
  Point point{};
  for (int axis = 0; axis < dims; ++axis) point[axis] = numbers[axis].number(description);
  return point;
}

Record metrics_record(const std::optional<Score>& score, int dims) {
  const Score metrics = score.value_or(Score{});
  Record record{{"length", metrics.length},
                {"min_clearance", metrics.min_clearance},
                {"turning_deg", metrics.turning_deg},
                {"shortest_length", metrics.shortest_length},
                {"widest_clearance", metrics.widest_clearance},
                {"optimality", metrics.optimality},
                {"safety", metrics.safety},
                {"optisafe", metrics.optisafe},
                {"detour_percent", metrics.detour_percent},
                {"mean_clearance", metrics.mean_clearance},
                {"clearance_variance", metrics.clearance_variance},
                {"danger_length", metrics.danger_length},
                {"jerk_per_metre", metrics.jerk_per_metre},
                {"waypoints", metrics.waypoints},
                {"tightest", to_value(metrics.tightest, dims)},
                {"safe_reference", to_string(metrics.safe_reference)},
                {"safe_clearance", metrics.safe_clearance},
                {"reference_fell_back", metrics.reference_fell_back},
                {"body_clearance", metrics.body_clearance},
                {"exposure", metrics.exposure},
                {"soft_cost", metrics.soft_cost},
                {"cost", metrics.cost},
                {"max_curvature", metrics.max_curvature},
                {"comfort", metrics.comfort}};
  for (Field& field : record) {
    if (!score) field.value = {};
  }
  append(record, make_driving_record(metrics));
  return record;
}

Record score_record(const Score& score, int dims, Wording formatter) {
  const bool is_safe = score.violations.empty();
  Record record{{"status", to_string(is_safe ? Status::found : Status::constraint_violated)},
                {"valid", score.valid()}};
  append(record, metrics_record(score, dims));
  append(record, make_timing_and_risk_record(score, dims));
  append(record, make_zones_record(score));
  const Collision collision = score.collision.value_or(Collision{});
  record.push_back({"collision", score.valid() ? Value() : to_value(collision.position, dims)});
  record.push_back({"collision_segment", score.valid() ? Value() : collision.segment});
  record.push_back({"message", is_safe         ? ""
                               : score.valid() ? score.violations.front().notice.text(formatter)
                                               : format_message(collision, formatter)});
  append(record, {{"violations", violations_value(score.violations, dims, formatter)},
                  {"position_noise", score.noise.position},
                  {"yaw_noise", score.noise.yaw}});
  record.push_back({"warnings", format_notices(score.warnings, formatter)});
  return record;
}

Record result_record(const Result& result, const std::optional<Score>& score, int dims,
                     Wording formatter) {
  Record record{{"status", to_string(result.status)},
                {"planner", result.planner},
                {"message", format_message(result, formatter)}};
  append(record, metrics_record(score, dims));
  if (score) append(record, make_timing_and_risk_record(*score, dims));
  append(record, make_zones_record(score));
  if (result.limits.max_speed && !(score && score->duration))
    record.push_back(
        {"duration", result.trajectory.empty() ? Value() : Value(duration(result.trajectory))});
  if (result.limits.max_speed && !score)
    append(record,
           {{"wait_time", Value()}, {"moving_clearance", Value()}, {"moving_touches", Value()}});
  if (result.position_error && !(score && score->risk))
    append(record, {{"collision_risk", Value()}, {"riskiest", Value()}});
  if (result.limits.max_speed) record.push_back({"limits", limits_record(result.limits)});
  append(record, {{"start_escape", make_moved_end_value(result.start_escape, dims)},
                  {"goal_moved", make_moved_end_value(result.goal_moved, dims)},
                  {"goal_error", make_goal_error_value(result.goal_error)},
                  {"planned_cost", result.cost},
                  {"prepare_ms", result.prepare_ms},
                  {"plan_ms", result.plan_ms},
                  {"violations", violations_value(result.violations, dims, formatter)},
                  {"warnings", score ? format_notices(score->warnings, formatter) : List{}}});
  record.push_back({"path", to_value(result.path, dims)});
  if (!result.poses.empty() || result.planner == robot_planner)
    record.push_back({"poses", poses_value(result.poses, dims)});
  if (result.limits.max_speed && result.planner == robot_planner)
    record.push_back({"trajectory", trajectory_value(result.trajectory, dims)});
  return record;
}

Record drive_record(const Drive& drive, const std::optional<Score>& score, Wording formatter) {
  Result result = drive.result;
  if (result.found() && !drive.arrived) {
    result.status = Status::gave_up;
    result.message = drive.message;
  }
  Record statuses;
  for (const ControlStatus status : std::set(drive.statuses.begin(), drive.statuses.end()))
    statuses.push_back(
        {to_string(status), std::int64_t{std::ranges::count(drive.statuses, status)}});
  Record record{
      {"arrived", drive.arrived},
      {"plans", drive.plans},
      {"updates", drive.update_ms.size()},
      {"statuses", statuses},
      {"control_ms", std::accumulate(drive.update_ms.begin(), drive.update_ms.end(), 0.0)},
      {"median_update_ms", drive.update_quantile(0.5)},
      {"max_update_ms", drive.update_quantile(1)}};
  append(record, result_record(result, score, 2, formatter));
  return record;
}

Record front_record(const FrontPoint& point, bool is_best, int dims) {
  return {{"clearance", point.clearance},
          {"length", point.length},
          {"detour_percent", point.detour_percent},
          {"optimality", point.optimality},
          {"safety", point.safety},
          {"optisafe", point.optisafe},
          {"best", is_best},
          {"path", to_value(point.path, dims)}};
}

Record grid_record(const Grid& grid) {
  const Frame& frame = grid.frame();
  const CellCounts counts = grid.counts();
  List size;
  for (int axis = 0; axis < grid.dims(); ++axis) size.emplace_back(grid.shape().size(axis));
  // In 2D the origin is x, y and yaw, as in a map's YAML.
  Point origin = frame.origin();
  if (grid.dims() == 2) origin[2] = frame.yaw();
  return {{"size", size},
          {"resolution", frame.resolution()},
          {"origin", to_value(origin, 3)},
          {"yaw", frame.yaw()},
          {"occupied", counts.occupied},
          {"free", counts.free},
          {"unknown", counts.unknown}};
}

Field robot_field(const MapOptions& options) {
  const Vehicle& vehicle = options.vehicle;
  return {"robot", Record{{"radius", options.robot_radius},
                          {"footprint",
                           vehicle.footprint.empty() ? Value() : to_value(vehicle.footprint, 2)},
                          {"turning_radius", vehicle.turning_radius},
                          {"reverse", vehicle.may_reverse()},
                          {"holonomic", vehicle.holonomic}}};
}

Record planner_record(const PlannerInfo& info) {
  List parameters;
  for (const Parameter& parameter : info.parameters) {
    constexpr std::array kinds{"real", "integer", "boolean", "choice"};
    Record record{{"name", parameter.name}, {"type", kinds.at(std::to_underlying(parameter.kind))}};
    if (parameter.kind == Parameter::Kind::choice) {
      append(record, {{"default", parameter.default_text()},
                      {"choices", List(parameter.choices.begin(), parameter.choices.end())}});
    } else if (parameter.kind == Parameter::Kind::boolean) {
      record.push_back({"default", parameter.default_value != 0});
    } else {
      append(
          record,
          {{"default", parameter.default_value}, {"min", parameter.min}, {"max", parameter.max}});
    }
    record.push_back({"help", parameter.help});
    parameters.emplace_back(std::move(record));
  }
  return {{"name", info.name},
          {"summary", info.summary},
          {"complete", info.complete},
          {"parameters", parameters}};
}

Record option_record(const Option& option) {
  return {{"name", std::string(option.name)},
          {"alias", option.alias.empty() ? Value() : std::string(option.alias)},
          {"flag", option.flag_name()},
          {"label", std::string(option.label)},
          {"unit", to_string(option.unit)},
          {"unit_text", option.unit_text()},
          {"limit", option.is_number() ? Value(option.limit_text()) : Value()},
          {"min", option.is_number() && std::isfinite(option.range.min) ? Value(option.range.min)
                                                                        : Value()},
          {"default", std::string(option.default_text)},
          {"scope", to_string(option.scope)},
          {"pilot_only", option.planners == Option::Planners::whole_body},
          {"help", std::string(option.help)}};
}

Record stages_record(const Result& result, int dims) {
  List stages;
  std::vector<std::string> winning_attempts;
  for (const Stage& stage : result.stages) {
    stages.emplace_back(Record{{"name", stage.name},
                               {"attempt", stage.attempt},
                               {"leg", stage.leg ? Value(*stage.leg) : Value()},
                               {"outcome", to_string(stage.outcome)},
                               {"ms", stage.ms},
                               {"work", stage.work},
                               {"cost", stage.cost},
                               {"path", to_value(stage.path, dims)},
                               {"poses", poses_value(stage.poses, dims)},
                               {"expansions", to_value(stage.expansions, dims)}});
    if (result.found() && stage.outcome == StageOutcome::used &&
        std::ranges::count(winning_attempts, stage.attempt) == 0)
      winning_attempts.push_back(stage.attempt);
  }
  // Every path uses some stage of the first attempt, so list that attempt only if no retry
  // succeeded.
  if (winning_attempts.size() > 1) std::erase(winning_attempts, "first");
  return {{"status", to_string(result.status)},
          {"plan_ms", result.plan_ms},
          {"planned_cost", result.cost},
          {"won", List(winning_attempts.begin(), winning_attempts.end())},
          {"stages", std::move(stages)}};
}

}  // namespace clearway
