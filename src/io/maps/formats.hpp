#pragma once

#include <string_view>

#include "clearway/io/map_file.hpp"
#include "clearway/io/value.hpp"

/// The parsers of load_map(). The input is raw bytes or decoded text. The caller adds the file name
/// to errors.
namespace clearway {

LoadedMap parse_movingai_map(std::string_view text);
LoadedMap parse_movingai_voxels(std::string_view text);
LoadedMap parse_scene(const Value& scene, const LoadOptions& options = {});
LoadedMap parse_npy(std::string_view bytes, const LoadOptions& options = {});
Grid parse_npy_costs(std::string_view bytes);
Grid parse_npy_percent(std::string_view bytes);
LoadedMap parse_octomap(std::string_view bytes, const std::optional<Crop>& crop = {});

}  // namespace clearway
