#pragma once

#include "clearway/planners/continuous_algorithm.hpp"
#include "planners/pilot/footprint_planner.hpp"
#include "planners/pilot/guide_planner.hpp"

namespace clearway {

/// The stages of `pilot` from valid endpoints to poses, which ignore time. All references must
/// outlive it.
class Pipeline {
 public:
  /// The planner's parameters of the same names. `switch_margin` is a fraction.
  struct Options {
    double reverse_weight;
    double switch_margin;
    bool smooth_steering;
  };

  Pipeline(const Options& options, const DiscChecker& checker,
           const FeasibleHeadings& feasible_headings, LazyThetaStar& route_search,
           StageRecorder& stages)
      : options_(options),
        checker_(checker),
        feasible_headings_(feasible_headings),
        route_search_(route_search),
        stages_(stages) {}

  /// Returns the poses of minimum cost under `model`. A body with headings respects the limits of
  /// `body_lanes`, if non-null. Non-empty `route_parts` replace the route search: their legs must
  /// connect the query's waypoints, and the robot may stop and turn between parts.
  PlanOutcome run(const ContinuousQuery& query, const CostModel& model, const Lanes* body_lanes,
                  std::span<const Legs> route_parts) const;

 private:
  std::expected<Legs, Failure> plan_guide(GuidePlanner& disc, const ContinuousQuery& query) const;
  /// Returns the poses of `repaired`, unless a new path is cheaper by `switch_margin`.
  Solution select_repaired_or_new(const std::vector<ArcPath>& repaired, FootprintPlanner& body,
                                  const CostField& guide_field, const ContinuousQuery& query) const;

  Options options_;
  const DiscChecker& checker_;
  const FeasibleHeadings& feasible_headings_;
  LazyThetaStar& route_search_;
  StageRecorder& stages_;
};

}  // namespace clearway
