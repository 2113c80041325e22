#include "controller_parameters.hpp"

namespace clearway_nav2 {
namespace {

using rclcpp::ParameterValue;

Declarations make_controller_declarations() {
  const ControllerConfig defaults;
  Declarations declarations = make_option_declarations(ControllerConfig::has_parameter,
                                                       ControllerConfig::default_options());
  const Declarations plugin_declarations{
      {"detection_radius", ParameterValue(defaults.detection_radius),
       "Radius of a detection without a size (m)"},
      {"other_robot_radius", ParameterValue(defaults.other_robot_radius),
       "Radius of the robots on path_topics (m)"},
      {"timeout", ParameterValue(defaults.timeout),
       "Maximum age of the robot's pose before braking (s)"},
      {"patience", ParameterValue(defaults.failure_timeout),
       "Maximum time for which the robot may be blocked before the task fails (s)"}};
  declarations.insert(declarations.end(), plugin_declarations.begin(), plugin_declarations.end());
  return declarations;
}

}  // namespace

std::unique_ptr<Parameters<ControllerConfig>> declare_controller_parameters(
    rclcpp_lifecycle::LifecycleNode& node, const std::string& plugin_name) {
  double rate = 0;
  node.get_parameter("controller_frequency", rate);
  const auto read = [period = rate > 0 ? 1 / rate : 0](const ParameterTexts& values) {
    ControllerConfig config{.options = values.get_options(ControllerConfig::has_parameter),
                            .detection_radius = values.get_number("detection_radius"),
                            .other_robot_radius = values.get_number("other_robot_radius"),
                            .timeout = values.get_number("timeout"),
                            .failure_timeout = values.get_number("patience")};
    // An automatic time limit is the control period.
    config.options.emplace("time_limit", period);
    return config;
  };
  return std::make_unique<Parameters<ControllerConfig>>(node, plugin_name,
                                                        make_controller_declarations(), read);
}

}  // namespace clearway_nav2
