#pragma once

#include <filesystem>

#include "clearway/planners/planner.hpp"

namespace clearway {

enum class TrajectoryFormat : std::uint8_t {
  /// time, x, y, z in 3D, yaw, speed, and the body's size.
  csv,
  json,
  /// The TUM benchmark format: time, position and quaternion.
  tum,
  /// Piecewise polynomials, as the CSV that Crazyflie's tools read. See fit_polynomials().
  polynomials,
  /// The `plannedPath` and `intermediatePath` of VDA 5050 3.0. Only the latter requires a
  /// trajectory.
  vda5050
};

/// Throws Error unless `name` is the name of an enumerator.
TrajectoryFormat parse_trajectory_format(std::string_view name);
/// Infers the format from the extension: .json, .tum or .poly.csv, and otherwise CSV.
TrajectoryFormat trajectory_format_of(const std::filesystem::path& file);

struct TrajectoryText {
  std::string text;
  /// Warnings about the export, for the user.
  std::vector<std::string> warnings{};
};

/// Serialises the trajectory of `result`. Throws Error if it has none.
TrajectoryText trajectory_text(const Map& map, const Result& result, TrajectoryFormat format,
                               const Cancellation& cancellation = {});
/// Serialises one trajectory per query, as CSV with a `query` column or as JSON Lines. An empty
/// trajectory marks a failed query. Throws Error for the other formats.
std::string numbered_trajectories_text(const Map& map, std::span<const Trajectory> trajectories,
                                       TrajectoryFormat format);

}  // namespace clearway
