#pragma once

#include <filesystem>
#include <vector>

#include "clearway/base/notice.hpp"
#include "clearway/map/grid.hpp"

namespace clearway {

/// Returns the files that save_map() writes: `file`, and the image of a ROS map. Throws Error for
/// an unsupported extension.
std::vector<std::filesystem::path> map_files_for(const std::filesystem::path& file);

/// Writes a 2D grid as a ROS map (.yaml and .pgm), a 3D grid as an OctoMap (.bt or .ot), or either
/// as an array (.npy). Keep-out zones become obstacles. Returns a warning for each property that
/// the format cannot store. Throws Error with the file name.
std::vector<std::string> save_map(const std::filesystem::path& file, const Grid& grid,
                                  Wording formatter = plain_wording);

}  // namespace clearway
