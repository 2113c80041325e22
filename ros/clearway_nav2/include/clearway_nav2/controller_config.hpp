#pragma once

#include "clearway/control/controller.hpp"
#include "clearway_nav2/options.hpp"

namespace clearway_nav2 {

/// The controller's parameters. docs/reference/nav2-controller.md describes them.
struct ControllerConfig {
  /// The library options that are set explicitly.
  OptionMap options{};
  /// In metres: the radii of a detection without a size, and of a robot that publishes a stamped
  /// path.
  double detection_radius = clearway::default_moving_radius;
  double other_robot_radius = 0.3;
  /// ControllerOptions::timeout. In the schema, `timeout` is that of a query.
  double timeout = 1;
  /// The parameter `patience`: the seconds for which the robot may be blocked before the task
  /// fails. The stock behaviour tree replans within 1 s, which often unblocks it.
  double failure_timeout = 1.5;

  /// Whether `option` is a ROS parameter under its name in the schema.
  static bool has_parameter(const clearway::Option& option);
  /// The options that have a fixed default in the plugin.
  static const OptionMap& default_options();

  [[nodiscard]] clearway::Configuration make_configuration() const {
    return merge_options(default_options(), options);
  }
  [[nodiscard]] clearway::ControllerOptions make_controller_options() const;
  /// Throws clearway::Error, naming the parameter.
  void validate() const;
};

}  // namespace clearway_nav2
