#pragma once

#include "clearway/base/notice.hpp"
#include "clearway/map/map.hpp"

/// Adds free layers above the highest point of a point cloud's map. See Sky.
namespace clearway {

/// Adds the layers that the robot needs to reach options.max_z, or else Sky::height.
Grid extend_for_robot(Grid grid, const MapOptions& options);
/// Adds layers up to Sky::height, without a margin for the body.
Grid extend_to_crop(Grid grid);

/// If the map ends at the cloud's highest point, appends that fact and a remedy to `notice`.
void append_height_advice(const Map& map, Notice& notice);

}  // namespace clearway
