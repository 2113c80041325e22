#pragma once

#include "collision/disc_checker.hpp"

namespace clearway {

/// A pure pursuit controller steers in an arc to the path point at a distance of `lookahead`. So it
/// cuts corners, and overshoots when it starts at an angle to the path.
///
/// This simulates such a robot from the heading `yaw`, and displaces the first part of `path`
/// laterally where that increases the simulated track's clearance. The ends are fixed, and the
/// result is collision-free. Empty if the gain is too small. In cell coordinates, on a 2D map.
std::optional<Path> shape_for_pure_pursuit(const Path& path, double yaw, double lookahead,
                                           const DiscChecker& checker);

}  // namespace clearway
