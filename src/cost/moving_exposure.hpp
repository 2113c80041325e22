#pragma once

#include "clearway/collision/meetings.hpp"
#include "clearway/map/comfort.hpp"

namespace clearway {

/// The exposure that moving obstacles add along `track`, in world units. At each sample the nearest
/// obstacle counts, static or moving. `meetings` are those of `track` within band.gap().
double compute_moving_exposure(const Map& map, std::span<const TimedPose> track,
                               const Traffic& traffic, std::span<const Meeting> meetings,
                               const ComfortBand& band, const Cancellation& cancellation);

}  // namespace clearway
