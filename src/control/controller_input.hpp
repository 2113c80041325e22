#pragma once

#include "clearway/control/controller.hpp"

namespace clearway::control {

/// Throws Error for a 3D map or a non-finite input.
void check_input(const RobotState& state, const Map& map, const Observations& observations);

/// Returns a message that names the input that has timed out, if any. `last_frame_time` is the time
/// of the newest detection frame.
std::optional<std::string> find_stale_input(const RobotState& state,
                                            const Observations& observations,
                                            std::optional<double> last_frame_time,
                                            const ControllerOptions& options);

}  // namespace clearway::control
