#pragma once

#include "clearway/base/cancellation.hpp"
#include "clearway/perception/tracker.hpp"

namespace clearway::perception {

/// Replaces each track's velocity with the mean over tracks of similar position and velocity, with
/// Gaussian weights. Pedestrians in a group stay together, so the mean predicts each better than
/// its own noisy estimate. `scale` is half a metre in world units.
std::vector<TrackedObstacle> average_group_velocities(std::span<const TrackedObstacle> tracks,
                                                      double scale,
                                                      const Cancellation& cancellation = {});

}  // namespace clearway::perception
