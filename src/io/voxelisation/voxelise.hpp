#pragma once

#include "io/clouds/formats.hpp"

namespace clearway {

/// Like the public voxelise(), but also samples mesh faces and uses `cloud.facts`.
ArrayGrid voxelise(Cloud cloud, const CloudOptions& options);

}  // namespace clearway
