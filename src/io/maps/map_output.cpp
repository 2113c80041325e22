#include "clearway/io/map_output.hpp"

#include <unistd.h>

#include <format>

#include "clearway/base/text.hpp"
#include "clearway/io/file.hpp"
#include "clearway/map/grid_messages.hpp"
#include "io/maps/array_type.hpp"
#include "io/maps/octomap.hpp"
#include "io/maps/ros_map.hpp"

namespace clearway {
namespace {

namespace fs = std::filesystem;
using Warnings = std::vector<std::string>;

/// Encodes cells as uint8, or as float16 if NaN is needed for unknown cells. The order is
/// Fortran's, as in the grid.
std::string encode_npy(const Grid& grid) {
  const bool has_unknown = grid.unknown().any();
  std::string shape_text;
  for (int axis = 0; axis < grid.dims(); ++axis)
    shape_text += std::format("{}, ", grid.shape().size(axis));
  std::string header = std::format("{{'descr': '{}', 'fortran_order': True, 'shape': ({}), }}",
                                   has_unknown ? "<f2" : "|u1", shape_text);
  // NumPy pads the header so that it ends, after the 10-byte preamble, at a multiple of 64.
  constexpr std::size_t header_size = 118;
  header.resize(header_size - 1, ' ');
  std::string bytes =
      std::string("\x93NUMPY\x01") + '\0' + char{header_size} + '\0' + header + '\n';
  const std::array<Float16, 3> values{0, 1, static_cast<Float16>(NAN)};
  grid.shape().box().for_each([&](const Cell& cell) {
    const auto value = static_cast<char>(grid.at(cell));
    if (!has_unknown) return bytes.push_back(value);
    bytes.append(reinterpret_cast<const char*>(&values.at(value)), sizeof(Float16));
  });
  return bytes;
}

/// An OctoMap's cells lie on a lattice through the world's origin. A cell of the result is occupied
/// if it overlaps an occupied cell of `grid`, and free only if it overlaps nothing but free cells.
Grid resample_to_lattice(const Grid& grid, Warnings& warnings) {
  // In cells.
  constexpr double rounding = 1e-3;
  const Frame& frame = grid.frame();
  Cell padding{};
  Point origin{};
  for (int axis = 0; axis < 3; ++axis) {
    const double position = frame.origin()[axis] / frame.resolution();
    const double index = std::floor(position + rounding);
    padding[axis] = position - index > rounding ? 1 : 0;
    origin[axis] = index * frame.resolution();
  }
  if (padding == Cell{}) return grid;
  const Box box{{}, moved(grid.shape().box().high, padding)};
  Grid resampled(Shape(box.extent(0), box.extent(1), box.extent(2)),
                 Frame(frame.resolution(), origin));
  resampled.fill(box, Occupancy::unknown);
  resampled.fill({padding, grid.shape().box().high}, Occupancy::free);
  grid.unknown().for_each_set(
      [&](const Cell& cell) { resampled.fill({cell, moved(cell, padding)}, Occupancy::unknown); });
  grid.occupied().for_each_set(
      [&](const Cell& cell) { resampled.fill({cell, moved(cell, padding)}, Occupancy::occupied); });
  warnings.push_back(std::format(
      "the origin {} is off an OctoMap's lattice, so obstacles grow to the cells that they overlap",
      short_text(frame.origin(), 3)));
  return resampled;
}

/// Returns the octree key of the grid's first cell. The grid must be aligned with the tree's
/// lattice.
Cell locate_in_tree(const Grid& grid) {
  constexpr int half_side = octomap_format::tree_side / 2;
  const Frame& frame = grid.frame();
  Cell corner{};
  for (int axis = 0; axis < 3; ++axis) {
    const double cells = std::round(frame.origin()[axis] / frame.resolution());
    if (cells < -half_side || cells + grid.shape().size(axis) > half_side) {
      throw Error(std::format("an OctoMap extends at most {} from the origin, but the map spans {}",
                              format_distance(grid, half_side), format_bounds(grid)));
    }
    corner[axis] = static_cast<int>(cells) + half_side;
  }
  return corner;
}

/// Throws Error unless both files can be written. The caller names only the YAML, so an existing
/// image may be replaced only if that YAML refers to it.
void check_ros_map_files(const fs::path& yaml, const fs::path& image) {
  std::error_code ignored;
  if (fs::is_directory(yaml, ignored) ||
      (fs::exists(yaml, ignored) && access(yaml.c_str(), W_OK) != 0))
    throw Error("cannot write the file: it is a directory or is read-only");
  if (!fs::exists(fs::symlink_status(image, ignored))) return;
  const std::optional<MapYaml> existing = read_yaml_of_image(yaml, image);
  if (existing && fs::equivalent(yaml.parent_path() / existing->image, image, ignored)) return;
  throw Error(std::format(
      "its image would replace {}, which is not part of this map; remove that file, or choose "
      "another name",
      image.string()));
}

Grid occupy_keepout_zones(Grid grid) {
  if (const auto zones = grid.keepout())
    zones->for_each_set([&](const Cell& cell) { grid.set(cell, Occupancy::occupied); });
  return grid;
}

}  // namespace

std::vector<fs::path> map_files_for(const fs::path& file) {
  const std::string extension = extension_of(file);
  if (extension == ".yaml" || extension == ".yml")
    return {file, fs::path(file).replace_extension(".pgm")};
  if (extension == ".bt" || extension == ".ot" || extension == ".npy") return {file};
  throw Error(file.string() +
              ": a map is saved as .yaml (ROS), .bt or .ot (OctoMap), or .npy (an array)");
}

Warnings save_map(const fs::path& file, const Grid& source_grid, Wording formatter) {
  const std::vector<fs::path> files = map_files_for(file);
  const Grid grid = occupy_keepout_zones(source_grid);
  const bool is_ros_map = files.size() == 2;
  Warnings loss_warnings;
  const std::string bytes = naming(file, [&] {
    if (is_ros_map && grid.dims() == 3)
      throw Error(Notice{"a ROS map is 2D, but this map is 3D", {{Remedy::slice}}}.text(formatter));
    if (!grid.speeds().empty() || !grid.zones().empty())
      loss_warnings.emplace_back(
          "a map file holds no speed limits or zone rules; give them again on loading");
    if (is_ros_map) {
      check_ros_map_files(file, files[1]);
      return encode_yaml(grid, files[1]);
    }
    if (!grid.costs().empty()) loss_warnings.emplace_back("only a ROS map holds soft costs");
    if (extension_of(file) != ".npy") {
      if (grid.dims() == 2) throw Error("an OctoMap is 3D, but this map is 2D");
      if (grid.frame().yaw() != 0)
        throw Error("an OctoMap requires a yaw of 0, but the map is rotated");
      const Grid aligned = resample_to_lattice(grid, loss_warnings);
      return octomap_format::encode(aligned, locate_in_tree(aligned), extension_of(file) == ".bt");
    }
    if (const Frame& frame = grid.frame(); frame != Frame() && !frame.in_cells()) {
      loss_warnings.push_back(
          std::format("an array holds no resolution or origin; they were {} m and {} (yaw {} rad)",
                      exact_text(frame.resolution()), short_text(frame.origin(), grid.dims()),
                      short_text(frame.yaw())));
    }
    return encode_npy(grid);
  });
  // Write the image first, so that the YAML never refers to a missing file.
  if (is_ros_map) write_file(files[1], encode_pgm(grid));
  write_file(file, bytes);
  Warnings warnings;
  add_warnings(warnings, file, loss_warnings);
  return warnings;
}

}  // namespace clearway
