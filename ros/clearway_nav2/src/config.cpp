#include "clearway_nav2/config.hpp"

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "clearway_nav2/costmap_view.hpp"

namespace clearway_nav2 {
namespace {

/// The default `clearance` of the grid planners minus the robot's radius, in metres.
constexpr double grid_planner_margin = 0.45;
/// The default margin of `pilot` with Clearway's controller, in metres. That controller tracks a
/// path accurately enough to benefit from a larger margin.
constexpr double clearway_controller_margin = 1;
/// In percent. `pilot` has no default limit, since its cost includes the length.
constexpr double grid_planner_max_detour = 5;

std::string format_advice(const clearway::Advice& advice) {
  switch (advice.remedy) {
    case clearway::Remedy::allow_unknown:
      return "allow unknown space with allow_unknown";
    case clearway::Remedy::raise_tolerance:
      return "use that, or raise the parameter tolerance to " + clearway::short_text(advice.amount);
    case clearway::Remedy::allow_reversing:
      return "back up, or allow reversing with the parameter reverse";
    default:
      return {};
  }
}

}  // namespace

ControllerKind parse_controller_kind(const std::string& text) {
  if (text == "auto") return ControllerKind::automatic;
  if (text == "clearway") return ControllerKind::clearway;
  if (text == "other") return ControllerKind::other;
  throw clearway::Error("controller is \"" + text + "\", but must be auto, clearway or other");
}

const OptionMap& Config::default_options() {
  // `tolerance` is NavFn's, `lookahead` is Regulated Pure Pursuit's, and `approach_radius` is the
  // distance at which MPPI's GoalCritic activates. The goal tolerances leave the controller 0.1 of
  // the stock goal checker's 0.25 m and 0.25 rad.
  static const OptionMap defaults{{"tolerance", 0.5},       {"lookahead", 0.6},
                                  {"turning_radius", 0.0},  {"clearance", -1.0},
                                  {"goal_tolerance", 0.15}, {"goal_yaw_tolerance", 0.15},
                                  {"approach_radius", 1.4}, {"keep", "middle"}};
  return defaults;
}

bool Config::uses_pilot() const { return clearway::Registry::builtin().at(planner).whole_body; }

clearway::OnlinePlannerOptions Config::make_planner_options() const {
  const clearway::PlannerInfo& info = clearway::Registry::builtin().at(planner);
  const clearway::Configuration configuration = make_configuration();
  auto request = configuration.apply<clearway::Request>();
  clearway::OnlinePlannerOptions result{
      .planner = info.name,
      .settings = settings.contains(info.name) ? settings.at(info.name) : clearway::Settings{},
      .limits = request.limits,
      .position_error = request.position_error,
      .max_risk = request.max_risk,
      .prefers_start_yaw = !configuration.is_enabled("holonomic"),
      .uses_goal_yaw = !use_final_approach_orientation,
      .format_advice = format_advice};
  // One parameter file serves every planner, so unsupported options are dropped.
  clearway::drop_options_not_taken(request, info);
  if (!uses_pilot()) {
    result.comfort_margin = grid_planner_margin;
    if (info.takes_preferences && !request.max_detour) request.max_detour = grid_planner_max_detour;
  } else if (controller == ControllerKind::clearway) {
    result.comfort_margin = clearway_controller_margin;
    // Both options compensate for the tracking errors of the stock controllers.
    request.lookahead = request.approach_radius = 0;
  }
  result.request = std::move(request);
  return result;
}

void Config::validate() const {
  const clearway::OnlinePlannerOptions planner_options = make_planner_options();
  clearway::ValueRange::positive().check("max_planning_time", max_planning_time);
  const double lowered_cost = lowered_keepout_cost.value_or(0);
  if (!clearway::ValueRange::closed(0, cost::max_soft).contains(lowered_cost) ||
      lowered_cost != std::floor(lowered_cost)) {
    throw clearway::Error("lowered_keepout_cost is " + clearway::exact_text(lowered_cost) +
                          ", but must be an integer in [0, 252]");
  }
  const clearway::Vehicle steering = get_steering(make_configuration());
  steering.validate();
  planner_options.limits.validate();
  planner_options.limits.require_max_speed();
  if (planner_options.max_risk && !planner_options.position_error)
    throw clearway::Error("max_risk is set, so position_error must be set too");
  if (steering.turning_radius > 0 && !uses_pilot()) {
    throw clearway::Error("turning_radius is set, but planner " + planner_options.planner +
                          " does not support it; use the pilot planner");
  }
  const clearway::Map empty_map{clearway::Grid()};
  for (const auto& [name, values] : settings)
    const clearway::Planner configured(empty_map, name, values);
}

}  // namespace clearway_nav2
