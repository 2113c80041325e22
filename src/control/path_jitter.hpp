#pragma once

#include "control/control_settings.hpp"

namespace clearway::control {

/// Removes the length that position noise adds where a recorded path pauses or moves slowly. There,
/// each cluster of consecutive poses is moved to its mean position. Yaws are retained, and a
/// planned path is returned unchanged.
std::vector<Pose> remove_jitter(std::vector<Pose> poses, bool has_headings, double scale);

}  // namespace clearway::control
