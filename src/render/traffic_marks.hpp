#pragma once

#include "clearway/render/picture.hpp"
#include "render/panel.hpp"

namespace clearway {

/// Whether `scene` has a fleet, or a trajectory and moving obstacles.
bool shows_traffic(const Picture& scene);

/// Draws both bodies at each of the closest encounters, unless `animates_lidar`, and adds the
/// animated shapes.
void draw_traffic(Drawing& drawing, const Panel& panel, const Map& map, const Picture& scene,
                  bool animates_lidar);

}  // namespace clearway
