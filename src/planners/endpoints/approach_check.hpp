#pragma once

#include "collision/footprint_checker.hpp"

namespace clearway {

/// Whether the robot can reach the valid `pose` in a few short moves, from about one circumscribed
/// radius away. The valid pose nearest to a blocked goal often has a wall directly behind it, and
/// is then unreachable.
bool has_approach(const Pose2& pose, const FootprintChecker& body);

}  // namespace clearway
