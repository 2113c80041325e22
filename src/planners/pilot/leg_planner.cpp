#include "planners/pilot/leg_planner.hpp"

#include "planners/pilot/manoeuvres.hpp"
#include "planners/pilot/tuning.hpp"
#include "smoothing/ilqr/ilqr.hpp"
#include "smoothing/shortcuts.hpp"

namespace clearway {
namespace {

/// Whether `path` has fewer changes of gear than `other`, or reverses clearly less far.
bool has_less_reversing(const Manoeuvres& path, const Manoeuvres& other) {
  return path.gear_changes < other.gear_changes ||
         path.reverse_length < tuning::leg_planner.reverse_length_ratio * other.reverse_length;
}

LegFailure make_search_failure(const HybridAStar& search) {
  const Side side = search.is_exhausted(from_goal) ? from_goal : from_start;
  return {.side = side, .farthest = search.farthest(side), .is_trapped = search.is_exhausted(side)};
}

}  // namespace

LegPlanner::LegPlanner(const SearchContext& context, const Path& guide,
                       const std::array<LegEnd, 2>& ends, std::size_t first_stage)
    : context_(context),
      cost_(context.footprint_cost),
      stages_(context.stages),
      guide_(guide),
      ends_(ends),
      first_stage_(first_stage),
      guide_heuristic_(guide, context.footprint_cost) {}

std::expected<ArcPath, LegFailure> LegPlanner::plan() {
  if (std::optional<ArcPath> shortest = find_analytic_curve()) return std::move(*shortest);
  auto path = plan_along_guide();
  if (!path) return plan_off_guide(path.error());
  // With raised penalties, improve_path() searches for an alternative route.
  if (!is_costly(*path) || cost_.motion_model().with_raised_penalties(*path)) return path;
  return try_alternative_route(*path, tuning::leg_planner.alternative_route_expansions);
}

std::optional<ArcPath> LegPlanner::find_analytic_curve() {
  const auto& [start, goal] = ends_;
  if (cost_.motion_model().turns_in_place || !start.yaw || !goal.yaw) return std::nullopt;
  // A guide that costs less than a straight line has found a priority zone.
  if (cost_.min_weight() < 1 &&
      context_.cost_field.cost(guide_) < (goal.position - start.position).norm())
    return std::nullopt;
  StageTimer stage(stages_, "analytic_curve");
  MotionModel length_only_model = cost_.motion_model();
  length_only_model.curvature_weight = 0;
  const ConnectionEnds ends{Pose2::create(start.position, *start.yaw),
                            Pose2::create(goal.position, *goal.yaw)};
  const AnalyticExpansion curves(length_only_model, ends, CuspPolicy::with_cusps, infinity);
  for (const Connection& curve : curves) {
    if (curve.cost > curves.begin()->cost + 1e-6) break;
    if (cost_.candidate_map_cost(ends.from, curve.motions(), 1e-9) != 0 ||
        !cost_.body().are_motions_free(ends.from, curve.motions()))
      continue;
    ArcPath path{ends.from, {curve.motions().begin(), curve.motions().end()}};
    stage.finish(path);
    return cost_.motion_model().has_steering_reserve() ? optimise_path(std::move(path)) : path;
  }
  return std::nullopt;
}

std::expected<ArcPath, LegFailure> LegPlanner::plan_along_guide() {
  HybridAStar search(cost_, context_.primitives, ends_, guide_heuristic_);
  std::optional<ArcPath> path = run(search, tuning::leg_planner.guide_expansions);
  if (path) return optimise_path(std::move(*path));
  return std::unexpected(make_search_failure(search));
}

std::expected<ArcPath, LegFailure> LegPlanner::plan_off_guide(const LegFailure& guide_failure) {
  constexpr auto& constants = tuning::leg_planner;
  const Attempt off_guide(stages_, Fallback::off_guide);
  // No alternative route helps if the robot cannot leave an endpoint.
  if (guide_failure.is_trapped)
    return std::unexpected(prove_unreachable(ends_, constants.trap_nodes).value_or(guide_failure));
  const auto [heuristic, cut_proof] = build_obstacle_heuristic();
  if (!heuristic->is_connected()) return std::unexpected(cut_proof.value_or(guide_failure));
  HybridAStar search(cost_, context_.primitives, ends_, guide_heuristic_, heuristic.get());
  std::optional<ArcPath> path = run(search, constants.off_guide_expansions);
  if (!path) {
    // Try an unreachability proof at block size 1 before the long search.
    if (const auto proof = heuristic->block() > 1 ? prove_unreachable(ends_) : std::nullopt)
      return std::unexpected(*proof);
    path = run(search, constants.max_expansions);
  }
  if (path) return optimise_path(std::move(*path));
  return std::unexpected(make_search_failure(search));
}

ArcPath LegPlanner::try_alternative_route(const ArcPath& incumbent, std::size_t max_expansions) {
  Attempt attempt(stages_, Fallback::another_route);
  const std::optional<ArcPath> found =
      search_alternative_routes(incumbent, find_bottleneck(incumbent), max_expansions);
  attempt.resolve(found.has_value(), first_stage_);
  return found.value_or(incumbent);
}

std::optional<ArcPath> LegPlanner::search_alternative_routes(const ArcPath& incumbent,
                                                             std::vector<Vec2> avoided_positions,
                                                             std::size_t max_expansions) {
  const int block = std::max(static_cast<int>(cost_.body().outline().largest_disc_radius()), 1);
  const auto heuristic = connect_ends(ends_, block, tuning::leg_planner.alternative_route_nodes,
                                      std::move(avoided_positions))
                             .first;
  const double cost = cost_.cost(incumbent);
  std::optional<ArcPath> found;
  if (heuristic->is_connected()) {
    HybridAStar search(cost_, context_.primitives, ends_, guide_heuristic_, heuristic.get());
    found = run(search, max_expansions, tuning::leg_planner.raw_cost_ratio * cost);
  }
  if (found) found = optimise_path(std::move(*found));
  return found && cost_.cost(*found) < cost ? found : std::nullopt;
}

ArcPath LegPlanner::improve_path(const ArcPath& incumbent) {
  Attempt attempt(stages_, Fallback::raised_penalties);
  const std::optional<ArcPath> shortest = find_analytic_curve();
  std::optional<ArcPath> found = shortest;
  if (!found) {
    HybridAStar search(cost_, context_.primitives, ends_, guide_heuristic_);
    found = run(search, tuning::leg_planner.guide_expansions,
                tuning::leg_planner.raw_cost_ratio * cost_.cost(incumbent));
    // The same manoeuvre would be optimised into the same path.
    const MotionModel& model = cost_.motion_model();
    if (found && !has_less_reversing({found->motions, model}, {incumbent.motions, model}))
      found.reset();
    if (found) found = optimise_path(std::move(*found));
  }
  const bool is_cheaper = found && cost_.cost(*found) < cost_.cost(incumbent);
  attempt.resolve(is_cheaper, first_stage_);
  const ArcPath& best = is_cheaper ? *found : incumbent;
  if (shortest || !is_costly(best)) return best;
  return try_alternative_route(best, tuning::leg_planner.off_guide_expansions);
}

std::optional<ArcPath> LegPlanner::run(HybridAStar& search, std::size_t max_expansions,
                                       double cost_limit) {
  StageTimer stage(stages_, "hybrid_astar");
  std::optional<ArcPath> path =
      search.run(max_expansions, context_.cancellation, cost_limit, stage.log());
  if (path) stage.finish(*path);
  return path;
}

ArcPath LegPlanner::optimise_path(ArcPath path) {
  // A heading that has a cost is fixed at the value that the search chose.
  const FreeHeadings free_headings{ends_[from_start].has_free_heading(),
                                   ends_[from_goal].has_free_heading()};
  const auto run_shortcut_stage = [&](double min_gain) {
    StageTimer stage(stages_, "shortcuts");
    const bool has_changed = take_shortcuts(path, cost_, context_.cancellation, min_gain);
    if (has_changed) stage.finish(path);
    return has_changed;
  };
  const auto optimise = [&] {
    StageTimer stage(stages_, "iterative_lqr");
    stage.add_work(optimise_arc_path(path, {free_headings, ends_[from_goal].is_final_goal}, cost_,
                                     context_.cancellation));
    stage.finish(path);
  };
  run_shortcut_stage(0);
  optimise();
  // Optimisation can shrink a manoeuvre until removing it is cheaper. A shortcut must gain more
  // than the reserve allowance, or the optimiser would undo it.
  if (run_shortcut_stage(get_reserve_allowance())) optimise();
  return path;
}

std::pair<std::unique_ptr<ObstacleHeuristic>, std::optional<Side>> LegPlanner::connect_ends(
    const std::array<LegEnd, 2>& ends, int block, std::size_t node_limit,
    std::vector<Vec2> avoided_positions) {
  StageTimer stage(stages_, "obstacle_heuristic");
  auto heuristic = std::make_unique<ObstacleHeuristic>(
      context_.feasible_headings, context_.cost_field, cost_.motion_model(), ends, block,
      context_.cancellation, std::move(avoided_positions));
  const std::optional<Side> cut = heuristic->find_cut(node_limit);
  stage.add_work(heuristic->expansions());
  if (cut || heuristic->is_connected()) stage.finish();
  return {std::move(heuristic), cut};
}

std::pair<std::unique_ptr<ObstacleHeuristic>, std::optional<LegFailure>>
LegPlanner::build_obstacle_heuristic() {
  std::optional<LegFailure> proof;
  std::unique_ptr<ObstacleHeuristic> heuristic;
  const auto is_cut_with = [&](int block) {
    // Free the previous heuristic's memory first.
    heuristic.reset();
    auto [new_heuristic, cut] = connect_ends(ends_, block);
    heuristic = std::move(new_heuristic);
    if (cut && heuristic->is_exact()) proof = make_proven_failure(*heuristic, *cut);
    return cut.has_value();
  };
  const FootprintChecker& body = cost_.body();
  const int default_block = std::max(
      static_cast<int>(tuning::leg_planner.block_side * body.outline().largest_disc_radius()), 1);
  // This block size covers any map within ObstacleHeuristic::max_nodes.
  const auto coarse_block = static_cast<int>(std::ceil(
      std::sqrt(static_cast<double>(body.map().shape().cells()) / ObstacleHeuristic::max_nodes)));
  bool is_cut = is_cut_with(default_block);
  if (!is_cut && !heuristic->is_connected() && coarse_block > default_block)
    is_cut = is_cut_with(coarse_block);
  // Blocks larger than 1 are only sampled, so their cut may be spurious.
  if (is_cut && !proof) is_cut_with(1);
  return {std::move(heuristic), proof};
}

std::optional<LegFailure> LegPlanner::prove_unreachable(const std::array<LegEnd, 2>& ends,
                                                        std::size_t node_limit) {
  const auto [heuristic, cut] = connect_ends(ends, 1, node_limit);
  return cut ? std::optional(make_proven_failure(*heuristic, *cut)) : std::nullopt;
}

double LegPlanner::get_reserve_allowance() const {
  const MotionModel& motion_model = cost_.motion_model();
  return motion_model.has_steering_reserve()
             ? tuning::leg_planner.reserve_allowance * motion_model.min_radius
             : 0;
}

bool LegPlanner::is_costly(const ArcPath& path) const {
  const Vec2 chord = ends_[from_goal].position - ends_[from_start].position;
  const auto get_pose = [&](const LegEnd& end) {
    return Pose2::create(end.position, end.yaw.value_or(chord.angle()));
  };
  const ConnectionEnds ends{get_pose(ends_[from_start]), ends_[from_goal].choices.empty()
                                                             ? get_pose(ends_[from_goal])
                                                             : path.compute_end_pose()};
  const AnalyticExpansion curves(cost_.motion_model(), ends, CuspPolicy::with_cusps, infinity);
  const double heading_cost = curves.begin()->cost - chord.norm() + get_reserve_allowance();
  return cost_.cost(path) >
         (1 + tuning::leg_planner.max_excess_cost_fraction) * context_.cost_field.cost(guide_) +
             heading_cost;
}

std::vector<Vec2> LegPlanner::find_bottleneck(const ArcPath& path) const {
  const double endpoint_radius =
      tuning::leg_planner.endpoint_radius * cost_.motion_model().robot_scale;
  std::vector<Vec2> bottleneck;
  double max_excess = 0;
  double total_excess = 0;
  Pose2 pose = path.start;
  for (const Motion& motion : path.motions) {
    pose = pose.advance(motion);
    if (std::min((pose.position - ends_[0].position).norm(),
                 (pose.position - ends_[1].position).norm()) < endpoint_radius)
      continue;
    const Cell cell = cost_.body().map().shape().nearest_cell(pose.position.to_point());
    // The body's weight in excess of the guide disc's.
    const double excess =
        1 + cost_.sample(pose).weight - context_.cost_field.isotropic_weight(cell);
    total_excess += excess * cost_.swept_length(motion);
    if (excess > max_excess) bottleneck = {pose.position};
    max_excess = std::max(max_excess, excess);
  }
  if (total_excess <=
      tuning::leg_planner.max_excess_cost_fraction * context_.cost_field.cost(guide_))
    bottleneck.clear();
  return bottleneck;
}

LegFailure LegPlanner::make_proven_failure(ObstacleHeuristic& heuristic, Side side) const {
  LegFailure failure{true, side, ends_[side].position};
  Path positions_along = subdivide(guide_, 1);
  if (side == from_goal) std::reverse(positions_along.begin(), positions_along.end());
  for (const Point& position : positions_along) {
    if (heuristic.has_expanded(side, Vec2::from_point(position)))
      failure.farthest = Vec2::from_point(position);
  }
  return failure;
}

LegFailure LegPlanner::recheck_proof(LegFailure failure,
                                     const std::array<bool, 2>& is_heading_fixed) {
  std::array<LegEnd, 2> fixed_ends = ends_;
  bool has_released_heading = false;
  for (const Side side : {from_start, from_goal}) {
    if (is_heading_fixed[side] || !fixed_ends[side].yaw) continue;
    fixed_ends[side].yaw.reset();
    has_released_heading = true;
  }
  if (!has_released_heading) return failure;
  failure.is_proven = false;
  return prove_unreachable(fixed_ends).value_or(failure);
}

}  // namespace clearway
