#include "binding.hpp"
#include "clearway/io/file.hpp"

namespace clearway::python {
namespace {

void check_dimensions(std::size_t coordinate_count, const Map& map, const char* description) {
  if (static_cast<int>(coordinate_count) == map.shape().dims()) return;
  throw Error(std::string(description) + " has " + std::to_string(coordinate_count) +
              " coordinates, but the map has " + std::to_string(map.shape().dims()));
}

}  // namespace

Point to_point(const std::vector<double>& coordinates, const Map& map, const char* description) {
  check_dimensions(coordinates.size(), map, description);
  Point point{};
  std::copy(coordinates.begin(), coordinates.end(), point.begin());
  return point;
}

Path to_path(const Points& points, const Map& map) {
  Path path(points.shape(0));
  if (!path.empty()) check_dimensions(points.shape(1), map, "each point");
  for (std::size_t i = 0; i < path.size(); ++i)
    std::copy_n(&points(i, 0), points.shape(1), path[i].begin());
  return path;
}

nb::object to_array(const Path& path, int dims) {
  std::vector<double> values;
  values.reserve(path.size() * dims);
  for (const Point& point : path) values.insert(values.end(), point.begin(), point.begin() + dims);
  return to_array(std::move(values), {path.size(), static_cast<std::size_t>(dims)});
}

DetectionFrame to_detection_frame(const FrameTuple& frame_tuple) {
  const auto& [time, rows, ids] = frame_tuple;
  if (rows.shape(1) != 5 || rows.shape(0) != ids.size())
    throw Error("each detection needs five numbers and an id");
  DetectionFrame frame{time};
  for (std::size_t i = 0; i < ids.size(); ++i) {
    Detection& detection = frame.detections.emplace_back(
        Detection{{rows(i, 0), rows(i, 1), 0},
                  std::isnan(rows(i, 2)) ? default_moving_radius : rows(i, 2),
                  ids[i]});
    if (!std::isnan(rows(i, 3)) && !std::isnan(rows(i, 4)))
      detection.velocity = Point{rows(i, 3), rows(i, 4), 0};
  }
  return frame;
}

nb::object to_track_array(std::span<const TrackedObstacle> tracks, bool with_errors) {
  std::vector<double> values;
  for (const TrackedObstacle& track : tracks) {
    values.insert(values.end(),
                  {static_cast<double>(track.number), track.position[0], track.position[1],
                   track.velocity[0], track.velocity[1], track.radius});
    if (with_errors) values.insert(values.end(), {track.position_error, track.velocity_error});
  }
  return to_array(std::move(values), {tracks.size(), with_errors ? 8U : 6U});
}

nb::object to_pose_array(std::span<const Pose> poses, int dims) {
  std::vector<double> values;
  for (const Pose& pose : poses) {
    values.insert(values.end(), pose.position.begin(), pose.position.begin() + dims);
    values.insert(values.end(), {pose.yaw, static_cast<double>(pose.direction)});
  }
  return to_array(std::move(values), {poses.size(), static_cast<std::size_t>(dims) + 2});
}

std::vector<double> copy_column(const Points& rows, std::size_t column) {
  std::vector<double> values(rows.shape(0));
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = rows(i, column);
  return values;
}

std::vector<StartGoal> to_queries(const Points& starts, const Points& goals,
                                  const std::optional<Points>& yaws, const Map& map) {
  const Path start_points = to_path(starts, map);
  const Path goal_points = to_path(goals, map);
  if (start_points.size() != goal_points.size())
    throw Error(std::format("there are {} goals, but must be as many goals as starts ({})",
                            goal_points.size(), start_points.size()));
  const auto get_yaw = [&](std::size_t query, int end) {
    return !yaws || std::isnan((*yaws)(query, end)) ? std::nullopt
                                                    : std::optional((*yaws)(query, end));
  };
  std::vector<StartGoal> queries;
  queries.reserve(start_points.size());
  for (std::size_t i = 0; i < start_points.size(); ++i)
    queries.push_back({start_points[i], goal_points[i], {}, get_yaw(i, 0), get_yaw(i, 1)});
  return queries;
}

nb::object to_object(const Value& value) {
  if (const auto* items = std::get_if<List>(&value.data)) {
    nb::list list;
    for (const Value& item : *items) list.append(to_object(item));
    return list;
  }
  if (const auto* fields = std::get_if<Record>(&value.data)) {
    nb::dict dict;
    for (const Field& field : *fields) dict[field.key.c_str()] = to_object(field.value);
    return dict;
  }
  if (const auto* text = std::get_if<std::string>(&value.data)) return nb::cast(*text);
  if (const auto* real = std::get_if<double>(&value.data)) return nb::cast(*real);
  if (const auto* integer = std::get_if<std::int64_t>(&value.data)) return nb::cast(*integer);
  return value.is_null() ? nb::none() : nb::cast(std::get<bool>(value.data));
}

nb::object to_string_list(const std::vector<std::string>& texts) {
  nb::list list;
  for (const std::string& text : texts) list.append(convert_to_utf8(text));
  return list;
}

nb::object to_string_list(const std::vector<Notice>& notices) {
  nb::list texts;
  for (const Notice& notice : notices) texts.append(notice.text(format_advice_with_keywords));
  return texts;
}

bool SignalPoller::poll() {
  if (!is_raised_ && std::this_thread::get_id() == owner_thread_ &&
      since_last_poll_.milliseconds() > 20) {
    const nb::gil_scoped_acquire gil;
    is_raised_ = PyErr_CheckSignals() != 0;
    since_last_poll_ = {};
  }
  return is_raised_;
}

}  // namespace clearway::python
