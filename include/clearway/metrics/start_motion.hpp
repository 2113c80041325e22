#pragma once

#include <optional>

#include "clearway/geometry/point.hpp"

namespace clearway {

/// The robot's velocity at the start of a trajectory.
struct StartMotion {
  /// Negative in reverse.
  double speed = 0;
  /// The unit vector of the velocity, if known.
  std::optional<Point> direction{};
};

}  // namespace clearway
