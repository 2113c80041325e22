#pragma once

#include <cstddef>
#include <cstdint>

/// Maximum input sizes, checked before memory is allocated. docs/reference/formats.md lists them.
namespace clearway::limits {

constexpr std::int64_t max_side = 1'000'000;
/// Rows are stored in 64-cell words, so the width is rounded up to a multiple of 64.
constexpr std::int64_t max_cells = 500'000'000;
constexpr std::size_t max_file_bytes = std::size_t{2} << 30;
constexpr std::size_t max_table_bytes = std::size_t{256} << 20;
constexpr std::size_t max_json_bytes = std::size_t{64} << 20;
constexpr std::size_t max_yaml_bytes = std::size_t{1} << 20;
constexpr std::size_t max_json_values = 5'000'000;
constexpr int max_nesting = 32;
constexpr std::size_t max_cloud_points = 100'000'000;
constexpr std::size_t max_waypoints = 1'000'000;
/// Over 27 hours at a sampling period of 0.1 s.
constexpr std::size_t max_trajectory_rows = 1'000'000;
/// In cells: the maximum length of a path for time parameterisation.
constexpr std::size_t max_timed_cells = 5'000'000;
/// The valid range of a speed, acceleration or rate limit, in its own unit.
constexpr double min_motion_limit = 1e-6;
constexpr double max_motion_limit = 1e9;
/// In seconds. It admits a Unix timestamp at microsecond precision.
constexpr double max_start_time = 4e9;
constexpr std::size_t max_moving_obstacles = 100'000;
/// The total over all moving obstacles.
constexpr std::size_t max_moving_rows = 5'000'000;
/// In seconds. It admits a trajectory that starts at max_start_time.
constexpr double max_track_time = 5e9;
/// Per update. The tracker compares each detection with every track.
constexpr std::size_t max_detections = 1000;
constexpr std::size_t max_fleet_robots = 1000;
constexpr std::size_t max_via_points = 1000;
constexpr std::size_t max_queries = 1'000'000;
constexpr std::size_t max_polygon_vertices = 10'000;
constexpr std::size_t max_footprint_corners = 100;
constexpr std::size_t max_zones = 10'000;
/// Per zone, and the total over a zone set.
constexpr std::size_t max_zone_vertices = 1000;
constexpr std::size_t max_zone_set_vertices = 100'000;
/// In metres. It admits UTM coordinates at sub-millimetre precision.
constexpr double max_zone_coordinate = 1e8;
/// In world units. It only prevents overflow.
constexpr double max_robot_size = 1e6;
/// The maximum circumscribed radius. The footprint's lookup tables grow with its square.
constexpr int max_footprint_cells = 500;
constexpr int max_turning_radius_cells = 100'000;
constexpr int max_potential_radius = 64;
constexpr int max_threads = 256;
constexpr double max_coordinate = 1e12;

}  // namespace clearway::limits
