#pragma once

#include "clearway/map/map.hpp"

namespace clearway {

struct CollisionRisk {
  /// In [0, 1]. A probability below about 1e-13 is reported as 0.
  double probability = 0;
  /// The position on the path that contributes the most risk. Unset if `probability` is 0.
  std::optional<Point> place{};

  bool operator==(const CollisionRisk&) const = default;
};

/// Returns the probability that the robot's body, swept along `poses`, overlaps an obstacle when
/// the entire path is shifted by one normally distributed error. `position_error` is its standard
/// deviation along each axis. In world units. Throws Error unless `position_error` is finite and at
/// least 0.
CollisionRisk collision_risk(const Map& map, std::span<const Pose> poses, double position_error,
                             const Cancellation& cancellation = {});

/// Formats `probability` with two significant digits.
std::string risk_text(double probability);

}  // namespace clearway
