#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "clearway/io/array.hpp"
#include "clearway/io/cloud.hpp"
#include "clearway/map/grid.hpp"

namespace clearway {

/// The queries that a scene file specifies.
struct SceneQueries {
  /// Number of random queries. If 0, `pairs` are used.
  std::size_t random = 0;
  /// In cell coordinates.
  std::vector<std::pair<Point, Point>> pairs;
  std::size_t repeats = 1;
};

struct LoadedMap {
  Grid grid;
  /// Warnings from loading, for the user.
  std::vector<std::string> warnings{};
  /// Whether the format's y axis points down, so that rendered images should too.
  bool y_down = false;
  std::optional<SceneQueries> scene{};
  /// The files that were read.
  std::vector<std::filesystem::path> files{};
  /// World units of the grid per metre: 1, unless the map was loaded in cells.
  double units_per_metre = 1;
  /// Whether the file specifies a resolution and an origin. False for a bare image or an array.
  bool has_frame = false;
  /// The frame of a mask that aligns with the map cell for cell, regardless of LoadOptions::cells.
  Frame mask_frame{};
  /// The `mapId` of the first zone set that has one.
  std::string zones_map_id{};
};

/// Nav2 filter masks, or any other map files. In both `keepout` and `costs`, 100 is a keep-out cell
/// and 1 to 99 is a soft cost. They differ only for .npy files: non-zero is keep-out in `keepout`,
/// and `costs` holds values in [0, 1].
struct MaskFiles {
  std::vector<std::filesystem::path> keepout{};
  std::vector<std::filesystem::path> costs{};
  /// Nav2 speed masks, or arrays with values in [0, 100]. `speed_scale` converts values to speeds.
  std::vector<std::filesystem::path> speeds{};
  SpeedScale speed_scale{};
  /// VDA 5050 zone sets.
  std::vector<std::filesystem::path> zones{};
};

/// Increases when a file that loaded before gives a different grid.
constexpr int current_reader_version = 2;

struct LoadOptions {
  /// Metres per cell. Overrides the file's resolution.
  std::optional<double> resolution{};
  /// Use cell coordinates as world coordinates.
  bool cells = false;
  /// Selects the option names in warnings and errors.
  Wording wording = plain_wording;
  /// The value convention of a NumPy array.
  ArrayValues values{};
  /// Take the origin's yaw as 0, as Nav2's static layer does.
  bool ignore_yaw = false;
  MaskFiles masks{};
  /// Flattens a 3D map between these heights, in world units. See slice().
  std::optional<Range> slice{};
  /// The region to load from a point cloud or an OctoMap.
  std::optional<Crop> crop{};
  /// Minimum number of points in an occupied cell of a point cloud.
  std::size_t min_points = 1;
  /// See CloudOptions::ground and CloudOptions::max_step.
  bool ground = false;
  std::optional<double> max_step{};
  /// For resuming a stored bench run only: version 1 gives the grids of Clearway 0.11 and earlier,
  /// which can be unsafe to plan on.
  int reader_version = current_reader_version;
};

/// Loads any format in docs/reference/formats.md, detected from the content. Throws Error with the
/// file name.
LoadedMap load_map(const std::filesystem::path& file, const LoadOptions& options = {});

/// Applies `options.masks` to `map`, as load_map() does. A mask without a frame, such as an array,
/// must have the map's size.
void add_masks(LoadedMap& map, const LoadOptions& options);

}  // namespace clearway
