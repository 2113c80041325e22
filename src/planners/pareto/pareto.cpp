// The best trade-off between length and clearance. docs/design/pareto.md gives the method.
#include "clearway/geometry/path.hpp"
#include "planners/builtin.hpp"
#include "planners/pareto/front_search.hpp"
#include "planners/pareto/previous_route.hpp"
#include "planners/pareto/rerouting.hpp"
#include "planners/previous_path.hpp"
#include "smoothing/endpoint_kinks.hpp"
#include "smoothing/string_pulling.hpp"

namespace clearway {
namespace {

constexpr double default_detour = 0.2;
/// Clearance gained per unit length: a path leaves a wall at about 60 degrees if Query::clearance
/// is set, otherwise at about 30.
constexpr double steep_slope = 1.7;
constexpr double shallow_slope = 0.6;

struct ParetoPath {
  CellPath path;
  /// The preferred clearance of `path`.
  Comfort comfort;
  double max_length = ShortestPaths::unbounded;
};

class Pareto final : public Algorithm {
 public:
  explicit Pareto(const ParameterValues& values)
      : any_angle_(values.boolean("any_angle")),
        switch_margin_(values.real("switch_margin") / 100) {}

  Route search(const Map& map, const Query& query) override {
    if (any_angle_ && map.clearance().at(query.start) == infinite_level) {
      return {{query.start, query.goal}};
    }
    FrontSearch front({map, query.start, query.goal, map.min_level(), query.cancellation()}, paths_,
                      any_angle_);
    const ParetoPath selected = query.clearance || query.max_detour
                                    ? plan_within_detour(front, map, query)
                                    : plan_best_optisafe(front, map, query);
    if (!any_angle_) return {selected.path};
    const CellPath path =
        query.previous.empty() ? selected.path : apply_route_hysteresis(selected, map, query);
    if (!query.clearance) return {path};
    return {remove_endpoint_kinks(path, selected.comfort.clearance, LineOfSight(map),
                                  query.cancellation())};
  }

 private:
  ParetoPath plan_best_optisafe(FrontSearch& front, const Map& map, const Query& query) const {
    const FrontSample best = front.find_best_optisafe();
    const double length_slack = front.shortest_length() - best.length;
    ParetoPath selected{best.path, {clearance_of(best.level), shallow_slope}};
    if (!any_angle_ || length_slack < 1) return selected;
    // Length below the shortest grid path's does not lower the index. A lateral offset h over a
    // length L adds about 2 h^2 / L, which gives the initial guess.
    selected.comfort.clearance +=
        std::min(std::sqrt(length_slack * best.length / 2), 2 * length_slack);
    selected.path = widen_within(best.path, front.shortest_length(), 3, selected.comfort,
                                 LineOfSight(map), query.cancellation());
    return selected;
  }

  ParetoPath plan_within_detour(FrontSearch& front, const Map& map, const Query& query) {
    const double max_length =
        front.shortest_length() * (1 + query.max_detour.value_or(default_detour));
    const Level requested_squared_clearance =
        query.clearance ? level_at_least(*query.clearance) : infinite_level;
    const FrontSample safest = front.find_safest_within(max_length, requested_squared_clearance);
    ParetoPath selected{
        safest.path,
        {clearance_of(std::min(safest.level, requested_squared_clearance)), steep_slope},
        max_length};
    if (!any_angle_ || !query.clearance || safest.level >= requested_squared_clearance)
      return selected;
    // No clearance exceeds the map's diagonal.
    const Comfort comfort{std::min(*query.clearance, norm(centre(map.shape().box().high))),
                          steep_slope};
    selected.comfort = comfort;
    selected.path = widen_within(safest.path, max_length, 6, selected.comfort, LineOfSight(map),
                                 query.cancellation());
    selected.path =
        reroute(selected.path, selected.comfort, max_length, map, paths_, query.cancellation());
    return selected;
  }

  /// Returns the route of query.previous, unless `new_path` is homotopic to it or better by
  /// `switch_margin_`.
  [[nodiscard]] CellPath apply_route_hysteresis(const ParetoPath& new_path, const Map& map,
                                                const Query& query) const {
    const LineOfSight line_of_sight(map);
    CellPath previous_route =
        reconnect_previous_path(query.previous, query.start, query.goal, map, query.cancellation());
    if (previous_route.empty() || are_homotopic(centres(previous_route), centres(new_path.path),
                                                line_of_sight, query.cancellation()))
      return new_path.path;
    const double length_budget =
        std::min(new_path.max_length, length(new_path.path) * (1 + switch_margin_));
    // With only max_detour set, each route's clearance is sensitive to the start position.
    const double margin = switch_margin_ * (query.max_detour && !query.clearance ? 3 : 1);
    const Level new_level = line_of_sight.least(new_path.path);
    const Level min_acceptable_level =
        std::max(map.min_level(), level_at_least(clearance_of(new_level) * (1 - margin) - 1));
    for (const Level level : {new_level, min_acceptable_level}) {
      previous_route = shorten_by_string_pulling(
          previous_route, std::min(line_of_sight.least(previous_route), level), line_of_sight,
          query.cancellation());
      if (length(previous_route) <= length_budget) break;
    }
    Comfort comfort = new_path.comfort;
    previous_route = widen_within(previous_route, length_budget, 6, comfort, line_of_sight,
                                  query.cancellation());
    return line_of_sight.least(previous_route) >= min_acceptable_level &&
                   length(previous_route) <= length_budget
               ? previous_route
               : new_path.path;
  }

  bool any_angle_;
  double switch_margin_;
  ShortestPaths paths_;
};

}  // namespace

PlannerInfo get_pareto_info() {
  return {.name = "pareto",
          .summary = "The best trade-off between length and clearance, with no tuning",
          .parameters = {Parameter::boolean("any_angle", true,
                                            "Pull the path taut; false gives the exact grid path"),
                         make_switch_margin_parameter()},
          .create = create_algorithm<Pareto>,
          .takes_preferences = true};
}

}  // namespace clearway
