#pragma once

#include "clearway_nav2/controller_config.hpp"
#include "parameters.hpp"

namespace clearway_nav2 {

/// Throws clearway::Error if the node's initial parameter values are invalid.
std::unique_ptr<Parameters<ControllerConfig>> declare_controller_parameters(
    rclcpp_lifecycle::LifecycleNode& node, const std::string& plugin_name);

}  // namespace clearway_nav2
