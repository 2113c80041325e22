#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "clearway/geometry/trajectory.hpp"
#include "clearway/map/grid.hpp"

namespace clearway {

/// One path of a multi-path file, such as the results of an external planner.
struct NumberedPath {
  /// Zero-based index of the query.
  std::size_t query = 0;
  /// The map's name, if the file gives one.
  std::string map;
  /// Empty if planning failed.
  Path path;
  std::optional<double> plan_ms;
  /// One yaw per waypoint, in radians, or empty.
  std::vector<double> yaws{};
};

struct PathOptions {
  /// Number of map dimensions.
  int dims = 2;
  /// Whether the map's unit is cells, if that is known.
  std::optional<bool> in_cells{};
  /// Substring of the column titles that selects one position in a table that has several.
  std::string topic{};
  /// Whether to read headings too, on a 2D map.
  bool wants_headings = false;
  /// Whether to reject times that cannot be used, and to prefer a plan's trajectory to its path.
  bool wants_times = false;
  /// The name of the map's coordinate frame; empty stands for "map". Any other frame is an error.
  std::string map_frame{};
  /// Whether the robot can move sideways, so that a track's constant heading may be real.
  bool is_holonomic = false;
};

struct LoadedPath {
  Path path;
  /// The ROS frame ID in the file, or empty.
  std::string frame{};
  /// Warnings from loading, for the user.
  std::vector<std::string> warnings{};
  /// One yaw per waypoint, in radians, or empty.
  std::vector<double> yaws{};
  /// Whether `yaws` come from quaternions, which are placeholders if the planner ignores headings.
  bool has_quaternions = false;
  /// One non-decreasing time per waypoint, in seconds, or empty.
  std::vector<double> times{};

  /// Returns the waypoints with their times and zero speed. Empty if `times` is.
  [[nodiscard]] Trajectory track() const;
};

/// Loads a path in any format of docs/reference/tables.md. Throws Error with the file name.
LoadedPath load_recorded_path(const std::filesystem::path& file, const PathOptions& options);
/// Like load_recorded_path(), but returns only the positions.
Path load_path(const std::filesystem::path& file, int dims);
/// Like load_recorded_path(), but parses UTF-8 text.
LoadedPath parse_path(std::string_view text, const PathOptions& options);
/// Validates and normalises a parsed path: checks the frame, discards a constant z on a 2D map, and
/// discards placeholder times and headings. NaN marks a missing time or heading. Throws Error if
/// the path is empty, in another frame, or 3D on a 2D map, and with PathOptions::wants_times if a
/// time is missing or decreases.
LoadedPath fit_to_map(LoadedPath loaded_path, const PathOptions& options);

/// Returns the yaw of the quaternion {x, y, z, w}, or NaN if all components are 0.
double yaw_of_quaternion(const std::array<double, 4>& rotation);

/// Reads a table with a `query` column, or one JSON object per line.
std::vector<NumberedPath> load_paths(const std::filesystem::path& file, int dims);

/// Writes JSON if the extension is .json, and CSV otherwise.
void save_path(const std::filesystem::path& file, const Path& path, int dims);
/// Writes one path per query, in the format that load_paths() reads.
void save_paths(const std::filesystem::path& file, const std::vector<Path>& paths, int dims);

/// Like save_path() and save_paths(), with yaws and directions. For 2D maps only.
void save_poses(const std::filesystem::path& file, std::span<const Pose> poses);
void save_numbered_poses(const std::filesystem::path& file,
                         const std::vector<std::vector<Pose>>& poses_by_query);

/// Return the CSV text that save_path() and save_poses() write.
std::string path_csv(const Path& path, int dims);
std::string poses_csv(std::span<const Pose> poses);

/// A start and a goal in world units.
struct StartGoal {
  Point start{};
  Point goal{};
  /// A scenario file's shortest length, in cells.
  std::optional<double> published_length{};
  /// In radians. An unset yaw is unconstrained.
  std::optional<double> start_yaw{};
  std::optional<double> goal_yaw{};
  /// In seconds. NaN if the field is not a number; see check_start_times().
  std::optional<double> start_time{};

  [[nodiscard]] bool has_heading() const { return start_yaw || goal_yaw; }
};

/// Reads a table in `grid`'s world units, or a Moving AI scenario, which is always in cells.
std::vector<StartGoal> load_queries(const std::filesystem::path& file, const Grid& grid);
/// Like the overload above, and appends warnings for the user to `warnings`.
std::vector<StartGoal> load_queries(const std::filesystem::path& file, const Grid& grid,
                                    std::vector<std::string>& warnings);
/// Like load_queries(), but parses UTF-8 text. Overwrites `warnings`.
std::vector<StartGoal> parse_queries(std::string_view text, const Grid& grid,
                                     std::vector<std::string>& warnings);
/// Throws Error, with `source` and the query index, if a start time is not a number.
void check_start_times(std::span<const StartGoal> queries, const std::string& source);

}  // namespace clearway
