#pragma once

#include "clearway/planners/online_planner.hpp"
#include "clearway_nav2/options.hpp"

namespace clearway_nav2 {

/// The controller plugin that follows the planner's paths.
enum class ControllerKind : std::uint8_t { automatic, clearway, other };
/// Parses `auto`, `clearway` or `other`. Throws clearway::Error for any other `text`.
ControllerKind parse_controller_kind(const std::string& text);

/// The planner's parameters. docs/reference/nav2.md describes them.
struct Config {
  /// Nav2's stock value, used if no filter declares one. No mask value maps to this cost.
  static constexpr int default_lowered_keepout_cost = 200;

  std::string planner{clearway::robot_planner};
  /// Planner settings by planner name.
  std::map<std::string, clearway::Settings> settings{};
  /// The library options that are set explicitly.
  OptionMap options{};
  double max_planning_time = 2;
  bool allow_unknown = true;

  bool use_final_approach_orientation = false;

  /// If unset, it is read from the keep-out filters' parameters.
  std::optional<double> lowered_keepout_cost{};

  /// The path of a VDA 5050 zone set, or empty.
  std::string zones_file{};
  /// The plugin resolves `automatic` by discovery. Until then it is treated as `other`.
  ControllerKind controller = ControllerKind::automatic;

  /// Whether `option` is a ROS parameter.
  static bool has_parameter(const clearway::Option& option) {
    return is_robot_parameter(option) || option.scope == clearway::Option::Scope::planning ||
           option.name == "keep";
  }
  /// The options that have a fixed default in the plugin.
  static const OptionMap& default_options();

  [[nodiscard]] clearway::Configuration make_configuration() const {
    return merge_options(default_options(), options);
  }
  [[nodiscard]] clearway::OnlinePlannerOptions make_planner_options() const;
  [[nodiscard]] bool uses_pilot() const;
  /// Throws clearway::Error, naming the parameter.
  void validate() const;
};

}  // namespace clearway_nav2
