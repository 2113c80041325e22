#pragma once

#include "clearway/map/line_of_sight.hpp"

namespace clearway {

/// Returns the remainder of `previous`, connected to `start` and `goal`. Empty if it is invalid.
CellPath reconnect_previous_path(const Path& previous, const Cell& start, const Cell& goal,
                                 const Map& map, const Cancellation& cancellation);

}  // namespace clearway
