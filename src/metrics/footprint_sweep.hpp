#pragma once

#include "clearway/metrics/body.hpp"

namespace clearway {

/// Sweeps the map's footprint along `poses`, which are in world units. Gaps of `margin` cells or
/// more are not resolved.
BodyCheck sweep_footprint(const Map& map, std::span<const Pose> poses, double margin,
                          const Cancellation& cancellation);

/// sweep_footprint() for any body, including discs and spheres.
BodyCheck check_body_within(const Map& map, std::span<const Pose> poses, double margin,
                            const Cancellation& cancellation);

/// check_body_within() for a path in world units, with tangent headings.
BodyCheck check_body_within(const Map& map, const Path& world, double margin,
                            const Cancellation& cancellation);

}  // namespace clearway
