#pragma once

#include "clearway/geometry/path.hpp"

namespace clearway {

/// Returns poses whose headings are tangent to `path`. The yaw is blended across a shallow corner,
/// and a sharp corner is an in-place rotation, or a cusp if `may_reverse` is set and the path
/// reverses. `cell_size` is in the path's units.
std::vector<Pose> compute_tangent_poses(const Path& path, bool may_reverse, double cell_size);

}  // namespace clearway
