#include "planners/pilot/lane_limits.hpp"

#include "base/float_tolerances.hpp"
#include "clearway/base/text.hpp"
#include "clearway/map/grid_messages.hpp"
#include "cost/length_scale.hpp"
#include "map/zone_geometry.hpp"
#include "planners/pilot/tuning.hpp"
#include "search/any_angle/lazy_theta_star.hpp"

namespace clearway {
namespace {

const Zone& get_zone(const Lane& lane, const Map& map) {
  return map.grid().zones().all()[lane.zone];
}

void add_unique(std::vector<const Zone*>& zones, const Zone& zone) {
  if (std::ranges::find(zones, &zone) == zones.end()) zones.push_back(&zone);
}

/// Returns the hard lanes within `radius` of `position`.
std::vector<const Lane*> find_lanes_near(const Lanes& lanes, const Vec2& position, double radius) {
  std::vector<const Lane*> found;
  lanes.for_each_near(Bounds2{position, position}.expand(std::max(radius, 0.0)),
                      [&](const Lane& lane) {
                        if (lane.is_hard() && lane.polygon.distance(position) <= radius)
                          found.push_back(&lane);
                      });
  return found;
}

/// The initial section of a path that violates lane limits.
struct LaneExitSection {
  /// The index of the pose `clear_length` after the last violation.
  std::size_t end = 0;
  double violation_length = 0;
  std::vector<const Zone*> zones{};
  /// Whether a step after this section also violates a limit.
  bool has_later_violation = false;
};

/// A violation belongs to the section unless more than `max_compliant_length` precedes it without
/// one.
LaneExitSection find_exit_section(std::span<const Pose> poses, const DiscChecker& checker,
                                  double max_compliant_length) {
  LaneExitSection exit_section;
  double compliant_length = 0;
  for (std::size_t i = 1; i < poses.size() && !exit_section.has_later_violation; ++i) {
    const double step_length = distance(poses[i - 1].position, poses[i].position);
    const Lane* lane = checker.lanes()->find_violated_lane(Vec2::from_point(poses[i - 1].position),
                                                           Vec2::from_point(poses[i].position));
    if (lane != nullptr && compliant_length > max_compliant_length) {
      exit_section.has_later_violation = true;
    } else if (lane != nullptr) {
      add_unique(exit_section.zones, get_zone(*lane, checker.map()));
      exit_section.violation_length += step_length;
      compliant_length = 0;
    }
    if (compliant_length < tuning::lane_exit.clear_length) exit_section.end = i;
    if (lane == nullptr) compliant_length += step_length;
  }
  return exit_section;
}

/// Fails if a lane at the goal forbids a car to arrive with the goal heading.
std::expected<void, Failure> validate_goal_heading(const DiscChecker& checker,
                                                   const ContinuousQuery& query) {
  const Map& map = checker.map();
  const RobotModel& robot = map.robot();
  const Point& goal = query.waypoints().back();
  if (checker.lanes() == nullptr || !query.goal_yaw || !robot.is_car() ||
      query.waypoints().front() == goal)
    return {};
  for (const Lane* lane : find_lanes_near(*checker.lanes(), Vec2::from_point(goal), -frame_error)) {
    const double angle = std::abs(lane->get_deviation(Vec2::from_angle(*query.goal_yaw)).angle());
    const double limit = checker.lanes()->get_limit_at(*lane, Vec2::from_point(goal)) + frame_error;
    const bool could_reverse_in = half_turn - angle <= limit;
    if (angle <= limit || (could_reverse_in && robot.reverses)) continue;
    Notice notice{"the robot could arrive with the goal's heading only in a direction that " +
                      get_zone(*lane, map).name() + " forbids; choose another heading",
                  {},
                  map.grid().to_world(goal)};
    if (could_reverse_in) notice.advice.push_back({Remedy::allow_reversing});
    return std::unexpected(
        Failure{std::move(notice), query.goal_tolerance == 0 && query.goal_yaw_tolerance == 0});
  }
  return {};
}

std::optional<Solution> plan_lane_exit(const LanePlanFunction& plan, const DiscChecker& checker,
                                       const ContinuousQuery& query, StageRecorder& stages) {
  if (checker.lanes() == nullptr || !query.start_yaw) return std::nullopt;
  const Point& start = query.escape.empty() ? query.waypoints().front() : query.escape.front();
  const auto opposes_start_heading = [&](const Lane* lane) {
    return lane->get_deviation(Vec2::from_angle(*query.start_yaw)).x < lane->cos_limit;
  };
  if (std::ranges::none_of(find_lanes_near(*checker.lanes(), Vec2::from_point(start), 0),
                           opposes_start_heading))
    return std::nullopt;
  const double max_compliant_length =
      tuning::lane_exit.max_compliant_length * checker.lanes()->junction_radius();

  const Attempt attempt(stages, Fallback::lane_exit);
  ContinuousQuery exit_query = query;
  exit_query.previous.clear();
  exit_query.previous_poses.clear();
  PlanOutcome outcome = plan(exit_query, nullptr);
  if (!outcome) return std::nullopt;
  const std::size_t escape_pose_count = outcome->escape_pose_count;
  const LaneExitSection exit_section = find_exit_section(
      std::span(outcome->poses).subspan(escape_pose_count), checker, max_compliant_length);
  if (exit_section.has_later_violation) {
    if (exit_section.zones.empty()) return std::nullopt;
    // Plan the remainder within the limits, as after an escape, without the via points that the
    // exit section has passed.
    exit_query.escape_poses = std::move(outcome->poses);
    exit_query.escape_poses.resize(escape_pose_count + exit_section.end + 1);
    exit_query.escape = positions(exit_query.escape_poses);
    Path waypoints = query.waypoints();
    for (const Point& position : exit_query.escape) {
      if (waypoints.size() > 2 && distance(position, waypoints[1]) < frame_error)
        waypoints.erase(waypoints.begin());
    }
    waypoints.front() = exit_query.escape.back();
    exit_query.set_waypoints(std::move(waypoints));
    outcome = plan(exit_query, checker.lanes());
    if (!outcome) return std::nullopt;
    outcome->escape_pose_count = escape_pose_count;
  }
  if (exit_section.zones.empty()) return std::move(*outcome);
  const Grid& grid = checker.map().grid();
  outcome->warnings.push_back(
      {"the robot starts facing the wrong way for " + format_zone_names(exit_section.zones) +
           ", and cannot leave within the lane limits; it violates them over " +
           format_distance(grid, exit_section.violation_length),
       {},
       grid.to_world(query.waypoints().front())});
  return std::move(*outcome);
}

}  // namespace

std::optional<Notice> explain_lane_limits(const CostField& cost_field, const Point& start,
                                          const Point& goal, bool is_proven,
                                          const Cancellation& cancellation) {
  const Map& map = cost_field.checker().map();
  const DiscChecker unconstrained_checker(map);
  CostModel model = cost_field.model();
  model.lane_barrier = true;
  model.max_zone_factor = 1;
  const CostField penalty_field(unconstrained_checker, model, cancellation);
  Path route = LazyThetaStar().find(start, goal, penalty_field, length_scale(map), cancellation,
                                    AdaptiveCells::Detail::coarse);
  if (route.empty())
    route = LazyThetaStar().find(start, goal, penalty_field, length_scale(map), cancellation,
                                 AdaptiveCells::Detail::complete);
  route = subdivide(route, 1);
  std::vector<const Zone*> zones;
  Notice notice;
  for (std::size_t i = 1; i < route.size(); ++i) {
    const Lane* lane = cost_field.checker().lanes()->find_violated_lane(
        Vec2::from_point(route[i - 1]), Vec2::from_point(route[i]));
    if (lane == nullptr) continue;
    add_unique(zones, get_zone(*lane, map));
    if (!notice.place) notice.place = map.grid().to_world(route[i]);
  }
  if (!notice.place) return std::nullopt;
  notice.fact = std::string(is_proven ? "every route" : "every route that it found") +
                " takes a forbidden direction; the best would do so in " +
                format_zone_names(zones) + ", from " + short_text(*notice.place, 2) +
                " on; choose other endpoints, or change the zones";
  return notice;
}

Failure attribute_failure_to_lanes(const DiscChecker& checker, Failure failure) {
  if (checker.lanes() == nullptr || failure.is_proven || !failure.notice.place) return failure;
  std::vector<const Zone*> zones;
  for (const Lane* lane : find_lanes_near(
           *checker.lanes(), Vec2::from_point(checker.map().grid().to_cells(*failure.notice.place)),
           checker.lanes()->junction_radius()))
    zones.push_back(&get_zone(*lane, checker.map()));
  if (!zones.empty())
    failure.notice.fact += "; its direction there is limited by " + format_zone_names(zones);
  return failure;
}

PlanOutcome plan_within_lanes(const LanePlanFunction& plan, const DiscChecker& checker,
                              const ContinuousQuery& query, StageRecorder& stages) {
  if (const auto valid = validate_goal_heading(checker, query); !valid)
    return std::unexpected(valid.error());
  PlanOutcome outcome = plan(query, checker.lanes());
  if (outcome || outcome.error().is_proven) return outcome;
  if (std::optional<Solution> solution = plan_lane_exit(plan, checker, query, stages))
    return std::move(*solution);
  return outcome;
}

}  // namespace clearway
