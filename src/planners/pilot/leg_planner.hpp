#pragma once

#include <expected>

#include "clearway/planners/continuous_algorithm.hpp"
#include "planners/pilot/tuning.hpp"
#include "planners/stage_recorder.hpp"
#include "search/hybrid_astar/hybrid_astar.hpp"
#include "search/hybrid_astar/obstacle_heuristic.hpp"

namespace clearway {

/// The state that all searches of one query share.
struct SearchContext {
  const FootprintCost& footprint_cost;
  const MotionPrimitives& primitives;
  const FeasibleHeadings& feasible_headings;
  /// The field on which the guide was planned.
  const CostField& cost_field;
  const Cancellation& cancellation;
  StageRecorder& stages;
};

/// Describes where the search for a leg failed.
struct LegFailure {
  /// Whether it is proven that there is no path.
  bool is_proven = false;
  /// The endpoint whose search was blocked, and the farthest position that it reached.
  Side side = from_start;
  Vec2 farthest{};
  /// Whether that search exhausted its open list, rather than its expansion limit.
  bool is_trapped = false;
};

/// Plans the path of a body with a heading from one waypoint to the next. All references must
/// outlive it.
class LegPlanner {
 public:
  /// `guide` is a circular robot's curve between `ends`. `first_stage` is the index of this leg's
  /// first stage: a selected retry discards the stages from there on.
  LegPlanner(const SearchContext& context, const Path& guide, const std::array<LegEnd, 2>& ends,
             std::size_t first_stage);

  /// One short search that follows the guide.
  std::expected<ArcPath, LegFailure> plan_along_guide();
  /// plan_along_guide(), then other routes if the guide's route is blocked or costly for the body.
  std::expected<ArcPath, LegFailure> plan();
  /// Returns `incumbent`, which was planned with lower penalties, unless a bounded search finds a
  /// cheaper path.
  ArcPath improve_path(const ArcPath& incumbent);
  /// Returns a path that is cheaper than `incumbent`, if a bounded search of all routes finds one.
  std::optional<ArcPath> plan_cheaper_than(const ArcPath& incumbent) {
    return search_alternative_routes(incumbent, {},
                                     tuning::leg_planner.alternative_route_expansions);
  }
  /// Repeats the proof of plan()'s `failure` with only the headings that `is_heading_fixed`
  /// selects, since only user-specified headings can prove that there is no path.
  LegFailure recheck_proof(LegFailure failure, const std::array<bool, 2>& is_heading_fixed);

 private:
  /// A car's shortest curve, if no obstacle is near it.
  std::optional<ArcPath> find_analytic_curve();
  /// Searches all routes, after the search along the guide has failed.
  std::expected<ArcPath, LegFailure> plan_off_guide(const LegFailure& guide_failure);

  /// Returns the cheaper of `incumbent` and the result of search_alternative_routes().
  ArcPath try_alternative_route(const ArcPath& incumbent, std::size_t max_expansions);

  /// Returns a path that avoids `avoided_positions` and is cheaper than `incumbent`, if one is
  /// found.
  std::optional<ArcPath> search_alternative_routes(const ArcPath& incumbent,
                                                   std::vector<Vec2> avoided_positions,
                                                   std::size_t max_expansions);

  std::optional<ArcPath> run(HybridAStar& search, std::size_t max_expansions,
                             double cost_limit = infinity);
  /// Applies shortcuts and iterative LQR.
  ArcPath optimise_path(ArcPath path);
  /// Builds the obstacle heuristic, and searches until its ends connect or one is cut off.
  std::pair<std::unique_ptr<ObstacleHeuristic>, std::optional<Side>> connect_ends(
      const std::array<LegEnd, 2>& ends, int block,
      std::size_t node_limit = ObstacleHeuristic::max_nodes,
      std::vector<Vec2> avoided_positions = {});
  /// The obstacle heuristic with the finest blocks that the map's size allows, and the proof
  /// that there is no path if building it gives one.
  std::pair<std::unique_ptr<ObstacleHeuristic>, std::optional<LegFailure>>
  build_obstacle_heuristic();
  /// Returns the failure, if the obstacle heuristic at block size 1 proves `ends` disconnected.
  std::optional<LegFailure> prove_unreachable(
      const std::array<LegEnd, 2>& ends, std::size_t node_limit = ObstacleHeuristic::max_nodes);

  /// The cost that the curvature reserve may add to a path.
  [[nodiscard]] double get_reserve_allowance() const;
  [[nodiscard]] bool is_costly(const ArcPath& path) const;
  /// Returns the position where the body's cost most exceeds the guide disc's, away from the
  /// endpoints, or nothing if the total excess is small. The obstacle heuristic evaluates only the
  /// origin, and would lead there again.
  [[nodiscard]] std::vector<Vec2> find_bottleneck(const ArcPath& path) const;
  /// The failure for a `heuristic` in which the end at `side` is cut off.
  [[nodiscard]] LegFailure make_proven_failure(ObstacleHeuristic& heuristic, Side side) const;

  const SearchContext& context_;
  const FootprintCost& cost_;
  StageRecorder& stages_;
  const Path& guide_;
  std::array<LegEnd, 2> ends_;
  std::size_t first_stage_;
  GuideHeuristic guide_heuristic_;
};

}  // namespace clearway
