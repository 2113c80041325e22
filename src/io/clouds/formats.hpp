#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "clearway/io/map_file.hpp"
#include "io/clouds/triangulation.hpp"

/// Point cloud parsers. The input is the raw bytes of a binary file, or decoded text.
namespace clearway {

/// Metadata of a point cloud.
struct CloudFacts {
  /// False if the coordinates are known to have more precision than 32-bit floats.
  bool may_be_floats = true;
  /// Whether the coordinates were printed as text, which rounds them a second time.
  bool is_text = false;
  /// For each point, whether it is classified as ground. Empty if none is.
  std::vector<bool> is_ground{};
  /// Whether the points sample a mesh's faces, which leaves no gaps.
  bool is_mesh = false;
  /// See LoadOptions.
  int reader_version = current_reader_version;
};

struct Cloud {
  /// In file order, including non-finite points.
  Path points;
  std::vector<std::string> warnings{};
  CloudFacts facts{};
  /// Mesh faces, as indices into `points`.
  std::vector<Face> faces{};
};

bool is_pcd(std::string_view bytes);
bool is_ply(std::string_view bytes);
bool is_las(std::string_view bytes);
/// Whether `bytes` is LAS, or PCD or PLY with binary data.
bool is_binary_cloud(std::string_view bytes);

Cloud parse_pcd(std::string_view bytes);
Cloud parse_ply(std::string_view bytes, int reader_version = current_reader_version);
/// Converts the coordinates to metres. Throws Error for LAZ, with a decompression command.
Cloud parse_las(std::string_view bytes, int reader_version = current_reader_version);

}  // namespace clearway
