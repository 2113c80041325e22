#include "planner_parameters.hpp"

#include "clearway/io/zone_file.hpp"

namespace clearway_nav2 {
namespace {

using rclcpp::ParameterValue;

rclcpp::ParameterValue get_default_value(const clearway::Parameter& parameter) {
  using Kind = clearway::Parameter::Kind;
  if (parameter.kind == Kind::choice) return ParameterValue(parameter.default_text());
  if (parameter.kind == Kind::boolean) return ParameterValue(parameter.default_value != 0);
  if (parameter.kind == Kind::integer)
    return ParameterValue(static_cast<int>(parameter.default_value));
  return ParameterValue(parameter.default_value);
}

Declarations make_planner_declarations() {
  const Config defaults;
  Declarations declarations =
      make_option_declarations(Config::has_parameter, Config::default_options());
  const Declarations plugin_declarations{
      {"planner", ParameterValue(defaults.planner),
       "pilot, pareto, upp, astar, widest, sdf-astar or fs"},
      {"max_planning_time", ParameterValue(defaults.max_planning_time), "Planning timeout (s)"},
      {"allow_unknown", ParameterValue(defaults.allow_unknown), "Plan through unknown space"},
      {"use_final_approach_orientation", ParameterValue(defaults.use_final_approach_orientation),
       "End with the path's heading rather than the goal's"},
      {"lowered_keepout_cost", ParameterValue(automatic_text),
       "Cost of a keep-out zone that contains the robot; 0 for none, or auto to read the filter's"},
      {"controller", ParameterValue(automatic_text),
       "The controller that follows the paths: clearway, other, or auto to detect it"},
      {"zones_file", ParameterValue(defaults.zones_file),
       "A VDA 5050 zone set in the costmap's frame; it is read again when it changes"}};
  declarations.insert(declarations.end(), plugin_declarations.begin(), plugin_declarations.end());
  for (const clearway::PlannerInfo& planner : clearway::Registry::builtin().all()) {
    for (const clearway::Parameter& parameter : planner.parameters)
      declarations.push_back({planner.name + "." + parameter.name, get_default_value(parameter),
                              parameter.help + " (" + parameter.range_text() + ")"});
  }
  return declarations;
}

Config read_planner_config(const ParameterTexts& values) {
  Config config{.planner = values.texts.at("planner"),
                .options = values.get_options(Config::has_parameter),
                .max_planning_time = values.get_number("max_planning_time"),
                .allow_unknown = values.get_flag("allow_unknown"),
                .use_final_approach_orientation = values.get_flag("use_final_approach_orientation"),
                .lowered_keepout_cost = values.get_optional_number("lowered_keepout_cost"),

                .zones_file = values.texts.at("zones_file"),
                .controller = parse_controller_kind(values.texts.at("controller"))};
  for (const auto& [key, text] : values.texts) {
    const std::size_t dot = key.find('.');
    if (dot != std::string::npos) config.settings[key.substr(0, dot)][key.substr(dot + 1)] = text;
  }
  return config;
}

/// Throws clearway::Error if `zones_file` has changed and is not a valid zone set.
void check_zones_file(const Config& next, const Config& last) {
  if (!next.zones_file.empty() && next.zones_file != last.zones_file)
    (void)clearway::load_zones(next.zones_file);
}

}  // namespace

std::unique_ptr<Parameters<Config>> declare_planner_parameters(
    rclcpp_lifecycle::LifecycleNode& node, const std::string& plugin_name) {
  return std::make_unique<Parameters<Config>>(node, plugin_name, make_planner_declarations(),
                                              read_planner_config, check_zones_file);
}

}  // namespace clearway_nav2
