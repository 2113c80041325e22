#pragma once

#include "cli/inputs.hpp"

namespace clearway::cli {

/// One line that describes the robot, and says where it was read. Empty unless the options
/// describe one.
std::string format_robot(const Options& options, const OpenedMap& opened_map);

/// The limits of motion, and the keys of a Nav2 file that gave them. Empty if there are none.
std::string format_limits(const OpenedMap& opened_map);

}  // namespace clearway::cli
