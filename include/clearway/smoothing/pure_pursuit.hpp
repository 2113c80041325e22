#pragma once

#include "clearway/map/map.hpp"

namespace clearway {

/// Applies Request::lookahead to any polyline of a round robot on a 2D map: it displaces the first
/// part of `path` laterally, so that a pure pursuit controller's track has more clearance. `yaw` is
/// the heading at the start. The ends are fixed, and the displaced part is collision-free. In world
/// units.
///
/// It returns a polyline, for callers that resample the poses themselves.
Path shaped_for_pure_pursuit(const Map& map, const Path& path, double yaw, double lookahead);

}  // namespace clearway
