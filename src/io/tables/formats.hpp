#pragma once

#include <limits>
#include <string_view>

#include "clearway/io/path_file.hpp"
#include "clearway/io/traffic_file.hpp"
#include "clearway/io/value.hpp"

/// Parsers of queries and paths. The input is decoded text. The caller adds the file name to
/// errors.
namespace clearway {

std::vector<StartGoal> parse_scenario(std::string_view text, const Grid& grid);
std::vector<NumberedPath> parse_paths(std::string_view text, const PathOptions& options,
                                      std::vector<std::string>& warnings);

/// Single-path parsers. The caller passes their result to fit_to_map().
LoadedPath parse_path_table(std::string_view text, const PathOptions& options);
LoadedPath parse_json_path(const Value& value, const PathOptions& options);
/// The YAML output of `ros2 topic echo` or `rostopic echo`, for a path or a stream of poses.
bool is_ros_echo(std::string_view text);
LoadedPath parse_ros_echo(std::string_view text);
/// Parses the CSV output of those tools, where one row may hold an entire path. Returns nullopt for
/// any other table.
std::optional<LoadedPath> parse_ros_rows(std::string_view text, const PathOptions& options);

/// Whether the text begins as JSON does.
bool is_json(std::string_view text);

/// `name` is the default obstacle ID.
std::vector<MovingObstacle> parse_traffic_table(std::string_view text, const std::string& name,
                                                const TrafficOptions& options,
                                                std::vector<std::string>& warnings);

/// TableRules::redundant_titles of a path or a trajectory that Clearway saved.
constexpr std::string_view saved_path_titles = " direction speed radius footprint ";

constexpr double no_yaw = std::numeric_limits<double>::quiet_NaN();

/// Throws Error if the path would exceed limits::max_waypoints.
void add_waypoint(LoadedPath& loaded_path, const Point& point, double yaw = no_yaw);
/// Sets the last waypoint's yaw from the quaternion {x, y, z, w}, whose components may be NaN.
void set_rotation(LoadedPath& loaded_path, const std::array<double, 4>& rotation);
/// Moves the path of `messages` into `loaded_path`. Throws Error if the messages have different
/// paths.
void take_unique_path(LoadedPath& loaded_path, std::vector<LoadedPath> messages);
/// Sets the path's frame, unless `frame` is empty. Throws Error if it already has another.
void set_frame_name(LoadedPath& loaded_path, std::string_view frame);
/// Throws Error unless `frame` is empty or the map's, perhaps in a namespace. See
/// PathOptions::map_frame.
void check_frame(std::string_view frame, std::string_view map_frame);

}  // namespace clearway
