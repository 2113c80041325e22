#include "planners/pilot/footprint_planner.hpp"

#include "clearway/map/grid_messages.hpp"
#include "cost/length_scale.hpp"
#include "planners/pilot/final_approach.hpp"
#include "planners/pilot/guide_planner.hpp"
#include "planners/pilot/path_repair.hpp"
#include "planners/pilot/tuning.hpp"
#include "planners/pilot/turning_radius_check.hpp"
#include "planners/pilot/via_headings.hpp"
#include "smoothing/curvature_ramps.hpp"
#include "smoothing/exposed_intervals.hpp"
#include "smoothing/pose_sampling.hpp"

namespace clearway {
namespace {

/// Appends `suffix`, whose first pose equals the last of `poses`.
void append_poses(std::vector<Pose>& poses, const std::vector<Pose>& suffix) {
  poses.insert(poses.end(), suffix.begin() + (poses.empty() ? 0 : 1), suffix.end());
}

Failure explain_failure(const LegFailure& failure, const std::array<LegEnd, 2>& ends,
                        const std::array<bool, 2>& is_end, const FootprintCost& cost) {
  const Map& map = cost.body().map();
  std::string description = "pass ";
  Vec2 position = failure.farthest;
  for (const Side side : {opposite_side(failure.side), failure.side}) {
    if (!ends[side].yaw ||
        (failure.farthest - ends[side].position).norm() >= cost.motion_model().robot_scale)
      continue;
    description = side == from_start ? "turn from its heading at " : "turn to its heading at ";
    position = ends[side].position;
  }
  const Cell cell = map.shape().nearest_cell(position.to_point());
  description += format_position(map.grid(), cell);
  const bool is_trapped = failure.is_proven || failure.is_trapped;
  Failure result{
      .notice = {failure.is_proven ? "the robot has insufficient space to " + description +
                                         ", and there is no alternative route"
                                   : "it found no motion for the robot to " + description +
                                         ", and no alternative route",
                 {},
                 map.grid().to_world(centre(cell))},
      .is_proven = failure.is_proven,
      .is_trapped_at_start = is_trapped && failure.side == from_start && is_end[from_start],
      .is_trapped_at_goal = is_trapped && failure.side == from_goal && is_end[from_goal]};
  result.notice.fact += "; choose other endpoints or headings";
  if (!cost.motion_model().reverses) result.notice.advice.push_back({Remedy::allow_reversing});
  return attribute_failure_to_turning_radius(map, std::move(result));
}

}  // namespace

bool requires_headings(const Map& map, const ContinuousQuery& query) {
  return !map.robot().is_heading_independent() || query.start_yaw || query.goal_yaw;
}

CostModel make_guide_cost_model(CostModel model, const Outline& outline) {
  const double radius_increase =
      std::max(outline.largest_disc_radius() - outline.inscribed_radius(), 0.0);
  model.band = {model.band.radius + radius_increase, model.band.comfort + radius_increase};
  return model;
}

FootprintPlanner::FootprintPlanner(const CostField& guide_field, const CostModel& model,
                                   const MotionModel& motion_model,
                                   const FeasibleHeadings& feasible_headings, const Lanes* lanes,
                                   const ContinuousQuery& query, StageRecorder& stages)
    : query_(query),
      stages_(stages),
      body_(guide_field.checker().map(), lanes),
      cost_(body_, guide_field.checker(), motion_model, model, length_scale(body_.map()),
            query.cancellation()),
      approach_term_(Vec2::from_point(query.waypoints().back()), query.approach_radius),
      feasible_headings_(feasible_headings),
      guide_field_(guide_field),
      escape_(query.escape_poses) {
  if (can_drive_guide() && !query.escape.empty())
    escape_ = sample_polyline_poses(query.escape, query.start_yaw, {});
  start_yaw_ = escape_.empty() ? query.start_yaw : escape_.back().yaw;
  if (query.approach_radius == 0 || motion_model.turns_in_place) return;
  CostModel with_approach = model;
  with_approach.directional = &approach_term_;
  approach_cost_.emplace(body_, guide_field.checker(), motion_model, with_approach, cost_.scale(),
                         query.cancellation());
}

bool FootprintPlanner::can_drive_guide() const {
  return body_.outline().is_round() && cost_.motion_model().turns_in_place;
}

GoalRegion FootprintPlanner::goal() const {
  return {Vec2::from_point(query_.waypoints().back()), query_.goal_yaw, query_.goal_tolerance,
          query_.goal_yaw_tolerance};
}

std::optional<std::vector<ArcPath>> FootprintPlanner::repair_previous_path() {
  if (query_.previous.empty()) return std::nullopt;
  const Attempt attempt(stages_, Fallback::previous_path);
  StageTimer stage(stages_, "path_repair");
  const Path waypoints = query_.get_distinct_waypoints();
  std::vector<GoalRegion> goals;
  // Via points use the goal tolerance, since a robot just beside one would otherwise need a loop.
  for (std::size_t i = 1; i + 1 < waypoints.size(); ++i)
    goals.push_back({Vec2::from_point(waypoints[i]), {}, query_.goal_tolerance});
  goals.push_back(goal());
  auto legs = clearway::repair_previous_path(query_, start_yaw_, goals, cost_);
  if (!legs) return legs;
  std::size_t changed_count = 0;
  for (ArcPath& leg : *legs)
    changed_count +=
        optimise_exposed_intervals(leg, &leg == &legs->back(), cost_, query_.cancellation());
  if (changed_count > 0 && cost_.motion_model().ramp_length > 0)
    clearway::ramp_curvature(*legs, cost_.motion_model(), body_, query_.cancellation());
  stage.add_work(changed_count);
  stage.finish(concatenate(*legs));
  return legs;
}

std::optional<std::vector<ArcPath>> FootprintPlanner::find_direct_arrival() {
  if (!start_yaw_ || !goal().has_tolerance() || query_.get_distinct_waypoints().size() > 2)
    return std::nullopt;
  StageTimer stage(stages_, "goal_tolerance");
  const std::optional<ArcPath> path = clearway::find_direct_arrival(
      Pose2::create(Vec2::from_point(query_.waypoints().front()), *start_yaw_), goal(), cost_);
  if (!path) return std::nullopt;
  stage.finish(*path);
  return std::vector{*path};
}

std::expected<std::vector<ArcPath>, Failure> FootprintPlanner::follow_guide(const Legs& guide) {
  auto legs = plan_legs(guide);
  if (!legs) return legs;
  legs = apply_goal_tolerance(std::move(*legs));
  optimise_final_approach(*legs, guide);
  return ramp_curvature(std::move(*legs));
}

void FootprintPlanner::optimise_final_approach(std::vector<ArcPath>& legs, const Legs& guide) {
  if (!approach_cost_ || guide.empty()) return;
  const MotionPrimitives primitives(cost_.motion_model(), body_.outline());
  const SearchContext context{*approach_cost_,       primitives, feasible_headings_, guide_field_,
                              query_.cancellation(), stages_};
  const Pose2& first = legs.back().start;
  const std::array ends{LegEnd{first.position, legs.size() > 1 ? first.yaw : start_yaw_},
                        LegEnd{goal().position, query_.goal_yaw, 0, true}};
  replan_final_approach(legs.back(), guide.back(), ends, query_.approach_radius, context, cost_);
}

std::vector<ArcPath> FootprintPlanner::apply_goal_tolerance(std::vector<ArcPath> legs) {
  if (!goal().has_tolerance()) return legs;
  StageTimer stage(stages_, "goal_tolerance");
  if (eliminate_last_manoeuvre(legs.back(), goal(), cost_)) stage.finish(legs.back());
  return legs;
}

std::expected<std::vector<ArcPath>, Failure> FootprintPlanner::plan_legs(const Legs& guide) {
  const Point& start = query_.waypoints().front();
  if (guide.empty()) {
    // All waypoints coincide. Only a robot that cannot turn in place needs a manoeuvre.
    if (!can_drive_guide() && start_yaw_ && query_.goal_yaw)
      return plan_legs({{start, query_.waypoints().back()}});
    std::optional<double> yaw = start_yaw_ ? start_yaw_ : query_.goal_yaw;
    if (!yaw) yaw = body_.find_free_heading(Vec2::from_point(start));
    return std::vector{polyline_to_arc_path({start}, yaw, query_.goal_yaw)};
  }
  via_headings_.assign(guide.size(), {});
  if (guide.size() > 1 && !can_drive_guide() && !cost_.motion_model().holonomic) {
    StageTimer stage(stages_, "via_headings");
    via_headings_ =
        compute_via_heading_choices(guide, query_.goal_yaw, cost_, query_.cancellation());
    stage.add_work(via_headings_.size());
    stage.finish();
  }
  std::vector<ArcPath> legs;
  for (std::size_t leg = 0, last_leg_stage = 0; leg < guide.size(); ++leg) {
    const std::size_t first_stage = stages_.next_index();
    const std::optional<double> first_yaw =
        leg == 0 ? start_yaw_ : legs.back().compute_end_pose().yaw;
    const std::optional<Gear> gear = leg == 0 || legs.back().motions.empty()
                                         ? std::nullopt
                                         : cost_.motion_model().gear(legs.back().motions.back());
    const std::optional<double> last_yaw = leg + 1 == guide.size() ? query_.goal_yaw : std::nullopt;
    if (auto path = plan_leg(guide, leg, first_yaw, last_yaw, gear, !can_drive_guide())) {
      legs.push_back(std::move(*path));
    } else if (leg == 0 || path.error().is_proven ||
               !replan_via_point(guide, last_yaw, legs, last_leg_stage)) {
      stages_.set_leg({});
      return std::unexpected(std::move(path.error()));
    }
    last_leg_stage = first_stage;
  }
  stages_.set_leg({});
  return legs;
}

std::expected<ArcPath, Failure> FootprintPlanner::plan_leg(const Legs& guide, std::size_t leg,
                                                           std::optional<double> first_yaw,
                                                           std::optional<double> last_yaw,
                                                           std::optional<Gear> first_gear,
                                                           bool with_explanation) {
  stages_.set_leg(leg);
  const std::size_t first_stage = stages_.next_index();
  const MotionModel motion_model = cost_.motion_model().scale_to_distance(length(guide[leg]));
  const FootprintCost cost = cost_.with_motion_model(motion_model);
  const MotionPrimitives primitives(motion_model, body_.outline());
  const SearchContext context{
      cost, primitives, feasible_headings_, guide_field_, query_.cancellation(), stages_};
  // A heading at a via point is charged the adjacent leg's cost of turning back onto the guide.
  const double via_weight = motion_model.cost({motion_model.min_radius, 0, 1});
  const bool is_last = leg + 1 == guide.size();
  // A staging point just before the goal is part of the approach, so it is also passed at low
  // curvature.
  const bool is_near_goal = is_last || (leg + 2 == guide.size() &&
                                        length(guide.back()) < tuning::leg_planner.staging_length *
                                                                   motion_model.min_radius);
  std::array ends{LegEnd{Vec2::from_point(guide[leg].front()), first_yaw, leg > 0 ? via_weight : 0,
                         false, first_gear},
                  LegEnd{Vec2::from_point(guide[leg].back()), last_yaw, is_last ? 0 : via_weight,
                         is_near_goal}};
  if (!is_last && !last_yaw) ends[from_goal].choices = via_headings_[leg];
  LegPlanner planner(context, guide[leg], ends, first_stage);
  auto path = can_drive_guide() ? planner.plan_along_guide() : planner.plan();
  if (!path) {
    if (!with_explanation) return std::unexpected(Failure{});
    const LegFailure failure =
        planner.recheck_proof(path.error(), {leg == 0 && query_.escape.empty(), is_last});
    return std::unexpected(explain_failure(failure, ends, {leg == 0, is_last}, cost_));
  }
  const std::optional<MotionModel> raised_model = motion_model.with_raised_penalties(*path);
  if (!raised_model) return std::move(*path);
  const FootprintCost raised_cost = cost_.with_motion_model(*raised_model);
  const SearchContext raised_context{
      raised_cost, primitives, feasible_headings_, guide_field_, query_.cancellation(), stages_};
  return LegPlanner(raised_context, guide[leg], ends, first_stage).improve_path(*path);
}

// The heading at which the preceding leg reached the via point may have no continuation.
bool FootprintPlanner::replan_via_point(const Legs& guide, std::optional<double> last_yaw,
                                        std::vector<ArcPath>& legs, std::size_t last_leg_stage) {
  Attempt attempt(stages_, Fallback::via_heading);
  const std::size_t leg = legs.size();
  auto next_leg = plan_leg(guide, leg, {}, last_yaw, std::nullopt, false);
  const std::optional<double> first_yaw =
      leg == 1 && !start_yaw_ ? std::nullopt : std::optional(legs.back().start.yaw);
  auto previous_leg =
      next_leg ? plan_leg(guide, leg - 1, first_yaw, next_leg->start.yaw, std::nullopt, false)
               : next_leg;
  attempt.resolve(previous_leg.has_value(), last_leg_stage);
  if (!previous_leg || !next_leg) return false;
  legs.back() = std::move(*previous_leg);
  legs.push_back(std::move(*next_leg));
  return true;
}

std::vector<Pose> FootprintPlanner::sample_polyline_poses(const Path& line,
                                                          std::optional<double> first_yaw,
                                                          std::optional<double> last_yaw) const {
  return clearway::sample_poses({polyline_to_arc_path(line, first_yaw, last_yaw)}, body_,
                                query_.cancellation())
      .poses;
}

std::vector<ArcPath> FootprintPlanner::ramp_curvature(std::vector<ArcPath> legs) {
  if (cost_.motion_model().ramp_length == 0) return legs;
  StageTimer stage(stages_, "curvature_ramps");
  const std::size_t section_count =
      clearway::ramp_curvature(legs, cost_.motion_model(), body_, query_.cancellation());
  stage.add_work(section_count);
  if (section_count > 0) stage.finish(concatenate(legs));
  return legs;
}

Solution FootprintPlanner::sample_poses(const std::vector<ArcPath>& legs) {
  StageTimer stage(stages_, "pose_sampling");
  Solution solution;
  solution.poses = escape_;
  solution.escape_pose_count = std::max<std::size_t>(escape_.size(), 1) - 1;
  append_poses(solution.poses, clearway::sample_poses(legs, body_, query_.cancellation()).poses);
  stage.add_work(solution.poses.size());
  stage.finish(solution.poses);
  return solution;
}

Solution FootprintPlanner::add_endpoint_turns(const Solution& guide) {
  const Attempt attempt(stages_, Fallback::turn_in_place);
  StageTimer stage(stages_, "pose_sampling");
  const Pose& first = guide.poses.front();
  const Pose& last = guide.poses.back();
  Solution solution;
  solution.poses = sample_polyline_poses({first.position}, query_.start_yaw, first.yaw);
  solution.escape_pose_count =
      guide.escape_pose_count > 0 ? guide.escape_pose_count + solution.poses.size() - 1 : 0;
  append_poses(solution.poses, guide.poses);
  append_poses(solution.poses, sample_polyline_poses({last.position}, last.yaw, query_.goal_yaw));
  stage.add_work(solution.poses.size());
  stage.finish(solution.poses);
  return solution;
}

}  // namespace clearway
