#pragma once

#include "clearway/io/trajectory_file.hpp"

namespace clearway {

/// A plan as the `plannedPath` of a VDA 5050 3.0 state message, and with a trajectory also as its
/// `intermediatePath`.
TrajectoryText format_vda5050(const Map& map, const Result& result,
                              const Cancellation& cancellation);

}  // namespace clearway
