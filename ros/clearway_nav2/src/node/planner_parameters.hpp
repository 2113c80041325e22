#pragma once

#include "clearway_nav2/config.hpp"
#include "parameters.hpp"

namespace clearway_nav2 {

/// Throws clearway::Error if the node's initial parameter values are invalid.
std::unique_ptr<Parameters<Config>> declare_planner_parameters(
    rclcpp_lifecycle::LifecycleNode& node, const std::string& plugin_name);

}  // namespace clearway_nav2
