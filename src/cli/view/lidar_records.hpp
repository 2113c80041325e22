#pragma once

#include "clearway/io/value.hpp"
#include "clearway/render/lidar_recording.hpp"

namespace clearway::cli::view {

/// The recording as the page plays it. Times are relative to the first sample, polylines are flat
/// lists of x and y, and the cells of map changes are relative to `first_cell`.
Record make_lidar_record(const Map& map, const LidarRecording& recording);

}  // namespace clearway::cli::view
