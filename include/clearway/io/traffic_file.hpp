#pragma once

#include <filesystem>

#include "clearway/collision/traffic.hpp"
#include "clearway/map/grid.hpp"

namespace clearway {

struct TrafficOptions {
  /// Number of map dimensions.
  int dims = 2;
  /// Whether the map's unit is cells, if that is known.
  std::optional<bool> in_cells{};
  /// Radius of obstacles for which the file specifies none.
  double radius = default_moving_radius;
  /// In frames per second, for tables whose times are frame numbers.
  std::optional<double> frame_rate{};
  /// See PathOptions::map_frame.
  std::string map_frame{};

  static TrafficOptions on(const Grid& grid, std::optional<double> radius) {
    return {grid.dims(), grid.frame().in_cells(), radius.value_or(default_moving_radius)};
  }
};

struct LoadedTraffic {
  Traffic traffic;
  /// Warnings from loading, for the user.
  std::vector<std::string> warnings{};
};

/// Reads a table of tracks or predictions, or trajectories that Clearway saved as CSV or JSON. See
/// docs/reference/tables.md. Throws Error, naming the file.
LoadedTraffic load_traffic(const std::filesystem::path& file, const TrafficOptions& options);
/// Loads and concatenates the traffic of `files`, in order.
LoadedTraffic load_traffic_files(std::span<const std::filesystem::path> files,
                                 const TrafficOptions& options);
/// Like load_traffic(), but parses UTF-8 text. `name` is the default obstacle ID.
LoadedTraffic parse_traffic(std::string_view text, const std::string& name,
                            const TrafficOptions& options);

}  // namespace clearway
