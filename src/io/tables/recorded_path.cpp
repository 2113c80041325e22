// Validation and normalisation shared by all path formats.
#include <format>

#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "io/tables/formats.hpp"

namespace clearway {
namespace {

/// In metres. A smaller variation of z is rounding error.
constexpr double constant_height_tolerance = 0.001;
/// In metres. 3D localisation lets a ground robot's z drift by centimetres. More indicates a 3D
/// path.
constexpr double max_height_drift = 0.25;

void drop_heights(LoadedPath& loaded_path) {
  const auto [low, high] =
      std::ranges::minmax(loaded_path.path, {}, [](const Point& point) { return point[2]; });
  const double height_range = high[2] - low[2];
  if (!(height_range <= max_height_drift))
    throw Error("the path is 3D, but the map is 2D: its z varies by " + short_text(height_range));
  if (height_range > constant_height_tolerance)
    loaded_path.warnings.push_back("z varies by " + short_text(height_range) +
                                   ", which a 2D map ignores");
  for (Point& point : loaded_path.path) point[2] = 0;
}

/// Returns `values` without the first and the last element.
std::span<const double> get_interior(std::span<const double> values) {
  return values.size() > 2 ? values.subspan(1, values.size() - 2) : std::span<const double>{};
}

bool is_missing_value(double value) { return !std::isfinite(value); }

/// Clears the times unless they are complete, non-decreasing and not all equal.
void resolve_times(LoadedPath& loaded_path, bool is_required) {
  std::vector<double>& times = loaded_path.times;
  const auto missing = std::ranges::find_if(times, is_missing_value);
  const auto first_decrease = std::ranges::is_sorted_until(times);
  if (missing == times.end() && first_decrease == times.end()) {
    // Most planners give all poses of a path one stamp.
    if (!times.empty() && times.front() == times.back()) times.clear();
    return;
  }
  // Some planners keep the request's stamps on the start and the goal.
  const std::span<const double> interior = get_interior(times);
  const bool is_untimed =
      std::ranges::all_of(times, is_missing_value) ||
      (interior.size() > 1 && std::ranges::count(interior, interior[0]) == std::ssize(interior));
  if (is_required && !is_untimed) {
    throw Error((missing != times.end()
                     ? std::format("waypoint {} has no time", missing - times.begin() + 1)
                     : std::format("the time decreases at waypoint {}, from {} to {} s",
                                   first_decrease - times.begin() + 1,
                                   exact_text(first_decrease[-1]), exact_text(*first_decrease))) +
                ", so the track cannot be checked; correct or delete that row");
  }
  times.clear();
}

/// Fills each run of missing values from its two neighbours, or at an end from its only one.
void interpolate_headings(std::vector<double>& yaws) {
  for (auto first = yaws.begin(); first != yaws.end(); ++first) {
    if (!is_missing_value(*first)) continue;
    const auto last = std::find_if_not(first, yaws.end(), is_missing_value);
    const double before = first == yaws.begin() ? *last : first[-1];
    const double turn = last == yaws.end() ? 0 : wrapped_angle(*last - before);
    const auto step_count = static_cast<double>(last - first + 1);
    for (auto yaw = first; yaw != last; ++yaw)
      *yaw = before + turn * static_cast<double>(yaw - first + 1) / step_count;
  }
}

/// Leaves one yaw per waypoint, or none. Requires resolve_times().
void resolve_headings(LoadedPath& loaded_path, bool is_holonomic) {
  std::vector<double>& yaws = loaded_path.yaws;
  const auto missing_count = std::ranges::count_if(yaws, is_missing_value);
  if (missing_count == std::ssize(yaws)) return yaws.clear();
  const std::span<const double> interior = get_interior(yaws);
  // Nav2's planners without headings set only the ends'. A holonomic robot can drive like that.
  const bool are_unset = loaded_path.has_quaternions && !interior.empty() &&
                         std::ranges::count(interior, 0.0) == std::ssize(interior) &&
                         !(is_holonomic && !loaded_path.times.empty());
  if (!are_unset && missing_count == 0) return;
  const std::string cause = are_unset
                                ? "its orientations are not set"
                                : std::format("{} of its waypoints have no heading", missing_count);
  if (are_unset || std::ranges::all_of(interior, is_missing_value)) {
    loaded_path.warnings.push_back(cause + ", so the robot is assumed to face along the path");
    yaws.clear();
  } else {
    loaded_path.warnings.push_back(cause + ", so those are interpolated");
    interpolate_headings(yaws);
  }
}

}  // namespace

void add_waypoint(LoadedPath& loaded_path, const Point& point, double yaw) {
  if (loaded_path.path.size() == limits::max_waypoints) {
    throw Error("the path exceeds the limit of " + std::to_string(limits::max_waypoints) +
                " waypoints");
  }
  loaded_path.path.push_back(point);
  loaded_path.yaws.push_back(yaw);
}

Trajectory LoadedPath::track() const {
  Trajectory rows;
  for (std::size_t i = 0; i < times.size(); ++i)
    rows.push_back({times[i], path[i], yaws.empty() ? 0 : yaws[i]});
  return rows;
}

double yaw_of_quaternion(const std::array<double, 4>& rotation) {
  const auto [x, y, z, w] = rotation;
  if (rotation == std::array<double, 4>{}) return no_yaw;
  return std::atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z);
}

void set_rotation(LoadedPath& loaded_path, const std::array<double, 4>& rotation) {
  loaded_path.yaws.back() = yaw_of_quaternion(rotation);
  loaded_path.has_quaternions = true;
}

void take_unique_path(LoadedPath& loaded_path, std::vector<LoadedPath> messages) {
  for (const LoadedPath& message : messages) {
    if (message.path != messages[0].path)
      throw Error(
          "the file contains several different paths; record one with ros2 topic echo --once");
  }
  if (messages.empty()) return;
  loaded_path.path = std::move(messages[0].path);
  loaded_path.yaws = std::move(messages[0].yaws);
  loaded_path.has_quaternions = messages[0].has_quaternions;
  loaded_path.times = std::move(messages[0].times);
}

void set_frame_name(LoadedPath& loaded_path, std::string_view frame) {
  if (frame.starts_with('/')) frame.remove_prefix(1);
  if (frame.empty() || frame == loaded_path.frame) return;
  if (!loaded_path.frame.empty())
    throw Error(std::format("its poses are in several frames: {} and {}",
                            in_quotes(loaded_path.frame), in_quotes(frame)));
  loaded_path.frame = frame;
}

void check_frame(std::string_view frame, std::string_view map_frame) {
  if (map_frame.starts_with('/')) map_frame.remove_prefix(1);
  if (map_frame.empty()) map_frame = "map";
  if (frame.empty() || frame == map_frame || frame.ends_with(std::format("/{}", map_frame))) return;
  throw Error(std::format(
      "its positions are in the frame {0}, not in the map's frame {1}; transform them, or if the "
      "map is in {0}, give that as --map-frame (map_frame in Python)",
      in_quotes(frame), in_quotes(map_frame)));
}

LoadedPath fit_to_map(LoadedPath loaded_path, const PathOptions& options) {
  if (loaded_path.path.empty()) throw Error("the path has no waypoints");
  check_frame(loaded_path.frame, options.map_frame);
  if (options.dims == 2) drop_heights(loaded_path);
  if (!options.wants_headings || options.dims == 3) loaded_path.yaws.clear();
  resolve_times(loaded_path, options.wants_times);
  resolve_headings(loaded_path, options.is_holonomic);
  return loaded_path;
}

}  // namespace clearway
