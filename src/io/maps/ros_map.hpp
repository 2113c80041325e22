#pragma once

#include "io/maps/map_image.hpp"

namespace clearway {

/// The contents of a map_server YAML.
struct MapYaml {
  std::string image;
  Frame frame;
  ImageRules rules;
  std::vector<std::string> warnings;
};

/// `resolution` is used if the YAML has none.
MapYaml parse_map_yaml(std::string_view text, std::optional<double> resolution = {});

/// Finds and reads the image of the YAML at `file`.
LoadedMap load_ros_map(const std::filesystem::path& file, const MapYaml& yaml);

/// Returns a YAML in the image's directory that has the same stem or refers to `image`.
std::optional<std::filesystem::path> find_sibling_yaml(const std::filesystem::path& image);

/// The YAML at `file`, if it is a map_server YAML whose image has the file name of `image`.
std::optional<MapYaml> read_yaml_of_image(const std::filesystem::path& file,
                                          const std::filesystem::path& image);

/// Encode the image and the YAML of a 2D grid. The mode is `raw` if it has soft costs, and
/// otherwise `trinary`.
std::string encode_pgm(const Grid& grid);
std::string encode_yaml(const Grid& grid, const std::filesystem::path& image);

}  // namespace clearway
