#pragma once

#include "clearway/core.hpp"

namespace clearway_nav2 {

/// The parameters of braking for a speed zone, in metres and seconds.
struct Braking {
  /// The robot's circumscribed radius.
  double body_radius = 0;
  /// The defaults are Nav2's stock parameters, with a lower deceleration as a margin.
  double max_speed = 0.5;
  double deceleration = 1;
};

/// Returns the current speed limit for a robot at `position`: the minimum over the zones that its
/// body touches, there or on `path` within its braking distance. Infinite if there is none.
double compute_speed_limit(const clearway::ZoneSet& zones, const clearway::Point& position,
                           const clearway::Path& path, const Braking& braking);

}  // namespace clearway_nav2
