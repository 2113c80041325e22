// The cheapest smooth path for a real robot. docs/design/pilot.md gives the method.
#include "planners/builtin.hpp"
#include "planners/pilot/detour_limit.hpp"
#include "planners/pilot/lane_limits.hpp"
#include "planners/pilot/pipeline.hpp"
#include "planners/pilot/risk_limit.hpp"
#include "planners/pilot/tuning.hpp"
#include "planners/previous_path.hpp"
#include "planners/traffic/trip_planner.hpp"

namespace clearway {
namespace {

class Pilot final : public ContinuousAlgorithm {
 public:
  explicit Pilot(const ParameterValues& values)
      : exposure_weight_(values.real("exposure_weight")),
        soft_weight_(values.real("soft_weight")),
        climb_weight_(values.real("climb_weight")),
        options_{values.real("reverse_weight"), values.real("switch_margin") / 100,
                 values.boolean("smooth_steering")} {}

  void prepare(const Map& map, const Cancellation& cancellation) override {
    (void)map.costs(cancellation);
    (void)map.zone_field(cancellation);
    if (!feasible_headings_.matches(map.robot().body))
      feasible_headings_ = FeasibleHeadings(map.robot().body, cancellation);
  }

  /// Nests the fallbacks around the pipeline: risk limit, detour limit, start manoeuvres and moving
  /// obstacles, lane exit. fallbacks.hpp lists them all.
  PlanOutcome plan(const Map& map, const ContinuousQuery& query) override {
    const Cancellation& cancellation = query.cancellation();
    const CostModel base_model = make_cost_model(map, query);
    const DiscChecker checker(map, get_hard_lanes(map, cancellation));
    const CostField cost_field(checker, base_model, cancellation);
    StageRecorder stages(query.stages, map.grid(), &cost_field);
    const Pipeline pipeline(options_, checker, feasible_headings_, route_search_, stages);

    const auto plan_path = [&](const ContinuousQuery& path_query, const CostModel& model,
                               std::span<const Legs> route_parts) {
      const auto run = [&](const ContinuousQuery& lane_query, const Lanes* body_lanes) {
        return pipeline.run(lane_query, model, body_lanes, route_parts);
      };
      return route_parts.empty() ? plan_within_lanes(run, checker, path_query, stages)
                                 : run(path_query, checker.lanes());
    };
    const auto plan_in_time = [&](const CostModel& model) {
      if (query.world.moving.empty() && query.world.start_speed == 0)
        return plan_path(query, model, {});
      if (model == base_model) return plan_trip(plan_path, cost_field, query, stages);
      return plan_trip(plan_path, {checker, model, cancellation}, query, stages);
    };
    const auto plan_with_detour_limit = [&](const CostModel& model) {
      if (!query.max_detour) return plan_in_time(model);
      return plan_within_detour(plan_in_time, {checker, model, cancellation}, query, grid_paths_,
                                stages);
    };
    // The risk limit is outermost, so it takes precedence over the detour limit.
    PlanOutcome outcome = query.max_risk
                              ? plan_within_risk(plan_with_detour_limit, cost_field, query, stages)
                              : plan_with_detour_limit(base_model);
    if (outcome) outcome->cost = compute_cost(*outcome, cost_field, query);
    return outcome;
  }

 private:
  [[nodiscard]] CostModel make_cost_model(const Map& map, const ContinuousQuery& query) const {
    CostModel model{ComfortBand::of(map), exposure_weight_, soft_weight_};
    model.climb = map.shape().dims() == 3 ? climb_weight_ : 0;
    model.band.comfort = query.clearance.value_or(model.band.comfort);
    model.set_time_terms(query.world.limits, map.frame());
    model.keep = query.keep;
    if (model.keep == Keep::middle) return model;
    model.keep_ends[1] = query.waypoints().back();
    // A replanning robot is always at its start, so the keep-side weight must not fade there.
    if (query.previous.empty()) model.keep_ends[0] = query.waypoints().front();
    return model;
  }

  /// In cells, including the waiting time and the exposure to moving obstacles.
  static double compute_cost(const Solution& solution, const CostField& cost_field,
                             const ContinuousQuery& query) {
    const double static_cost = cost_field.integrate_poses(solution.poses);
    if (query.world.moving.empty()) return static_cost;
    const double delay = wait_time(solution.trajectory) * query.world.limits.max_speed.value_or(0);
    return static_cost +
           cost_field.model().total({.exposure = solution.moving_exposure, .delay = delay}) /
               cost_field.checker().map().resolution();
  }

  double exposure_weight_;
  double soft_weight_;
  double climb_weight_;
  Pipeline::Options options_;
  LazyThetaStar route_search_;
  ShortestPaths grid_paths_;
  FeasibleHeadings feasible_headings_;
};

}  // namespace

PlannerInfo get_pilot_info() {
  return {.name = "pilot",
          .summary = "For robots: a smooth path that keeps its clearance and respects soft costs",
          .parameters =
              {Parameter::real("exposure_weight", default_exposure_weight, 0, 1000,
                               "Cost per unit of exposure, in lengths"),
               Parameter::real("soft_weight", default_soft_weight, 0, 1000,
                               "Added cost per length at the highest soft cost"),
               Parameter::real("reverse_weight", tuning::pilot.reverse_weight, 0, 1000,
                               "Added cost per length in reverse; also scales the cost of a cusp"),
               make_switch_margin_parameter(),
               Parameter::real("climb_weight", 0, 0, 1000,
                               "In 3D, the added cost per length of ascent"),
               Parameter::boolean(
                   "smooth_steering", true,
                   "Keep steering in reserve, change it gradually, and avoid very short legs")},
          .create = create_algorithm<Pilot>,
          .takes_preferences = true,
          .whole_body = true};
}

}  // namespace clearway
