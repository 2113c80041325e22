#pragma once

#include "clearway/render/lidar_recording.hpp"
#include "render/panel.hpp"
#include "render/playback.hpp"

namespace clearway {

/// Draws the map as it is discovered, and the scans. A PNG shows only the final map.
void draw_discovered_map(Drawing& drawing, const Panel& panel, const LidarRecording& recording,
                         const Playback& playback);

/// Animates the part of `trajectory` that has been driven, the route and the tracks.
void draw_route_and_tracks(Drawing& drawing, const Panel& panel, const LidarRecording& recording,
                           const Trajectory& trajectory, const Playback& playback);

}  // namespace clearway
