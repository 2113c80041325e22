#pragma once

#include "clearway/config/configuration.hpp"

namespace clearway_nav2 {

/// Values of options in clearway::option_schema(), by name.
using OptionMap = std::map<std::string, clearway::OptionValue, std::less<>>;

/// Returns `options` over `defaults`. A negative `clearance` and a `time_limit` of 0 count as
/// unset. Throws clearway::Error for a value that the schema rejects.
clearway::Configuration merge_options(const OptionMap& defaults, OptionMap options);

/// Returns the robot's kinematics, without a footprint.
clearway::Vehicle get_steering(const clearway::Configuration& configuration);

/// Whether `option` is a scalar that describes the robot and that the costmap does not provide.
inline bool is_robot_parameter(const clearway::Option& option) {
  return option.scope == clearway::Option::Scope::robot && option.name != "robot_radius" &&
         (option.is_number() || option.type == clearway::Option::Type::flag);
}

}  // namespace clearway_nav2
