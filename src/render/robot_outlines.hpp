#pragma once

#include "render/panel.hpp"

namespace clearway {

/// Draws the robot's outline at regular intervals along `poses`, and at each cusp.
void draw_bodies(Drawing& drawing, const Panel& panel, const Map& map, std::span<const Pose> poses);

/// Draws the outline at both ends, in their colours.
void draw_end_bodies(Drawing& drawing, const Panel& panel, const Map& map,
                     std::span<const Pose> poses);

/// Draws dashes over the segments that are driven in reverse.
void draw_reversing(Drawing& drawing, const Panel& panel, std::span<const Pose> poses,
                    double width);

}  // namespace clearway
