#pragma once

#include "clearway/io/map_file.hpp"
#include "clearway/io/path_file.hpp"
#include "clearway/io/robot_file.hpp"
#include "clearway/render/picture.hpp"
#include "cli/options.hpp"

/// Converts the command line into the library's types. Errors name the flag.
namespace clearway::cli {

int parse_thread_count(const Options& options);
ScoreOptions parse_score_options(const Options& options);
Point parse_point(const std::string& text, const char* flag, int dims);
/// On a 2D map, moves the third number of --start and of --goal to --start-yaw and --goal-yaw.
Options split_headings(Options options, int dims);
/// Takes --start and --goal, unless there are --queries, and --via.
void parse_endpoints(const Options& options, int dims, Request& request);
/// The request of `plan`: the endpoints, the options and the moving obstacles.
Request build_request(const Options& options, const Map& map);
/// The planner's parameters, from --set.
Settings parse_settings(const Options& options);

/// The queries of `plan` or `drive`.
struct QuerySet {
  Request common;
  std::vector<StartGoal> queries;

  [[nodiscard]] std::size_t size() const { return queries.size(); }
  [[nodiscard]] bool has_headings() const;
  /// `common` with the endpoints, the headings and the start time of one query.
  [[nodiscard]] Request get_request(std::size_t index) const;
};

/// Reads --queries and prints its warnings, or else takes --start and --goal.
QuerySet load_query_set(const Options& options, const Map& map, const PlannerInfo& planner);

/// Reads --moving, and prints the files' warnings.
Traffic load_moving_obstacles(const Options& options, const Map& map);

/// The map options that do not describe the robot.
MapOptions parse_map_options(const Options& options);

/// Whether there are motion limits other than the defaults from a Nav2 parameter file.
bool has_explicit_limits(const MapOptions& map_options);
/// Whether a track's times are read and checked against limits.
bool has_speed_limits(const Map& map);

/// Reads a path for `map`, and prints the file's warnings. Its headings count for a described
/// robot.
LoadedPath load_input_path(const std::string& file, const Map& map, const Options& options);

/// Reads the map and its masks. Throws Error if `outputs` or an output option would
/// overwrite an input.
LoadedMap load_input_map(const Options& options,
                         const std::vector<std::filesystem::path>& outputs = {});

/// The map that a command works on.
struct OpenedMap {
  Map map;
  /// With the title, shading and orientation from the options.
  Picture image;
  Frame mask_frame{};
  std::vector<std::string> warnings{};
  /// The keys of --robot that were read.
  std::vector<std::string> robot_keys{};
  std::vector<std::string> limit_keys{};
  std::string zones_map_id{};
};

/// Prints the file's warnings, and rejects outputs that would overwrite an input. `load` replaces
/// load_input_map.
OpenedMap open_map(const Options& options, LoadedMap (*load)(const Options&) = nullptr);

}  // namespace clearway::cli
