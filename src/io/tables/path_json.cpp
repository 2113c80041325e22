// Paths in JSON: lists of points, and ROS messages as rosbridge and Foxglove write them.
#include "clearway/base/error.hpp"
#include "clearway/io/records.hpp"
#include "io/tables/formats.hpp"
#include "io/tables/time_columns.hpp"

namespace clearway {
namespace {

/// Returns the value of the first of `keys` that is present, or nullptr.
const Value* find_first(const Value& value, std::initializer_list<const char*> keys) {
  for (const char* key : keys) {
    if (const Value* found = value.find(key)) return found;
  }
  return nullptr;
}

/// Descends through wrappers such as {"pose": {"position": ...}}, and records their frame IDs.
const Value* unwrap(const Value* value, std::initializer_list<const char*> keys,
                    LoadedPath& loaded_path) {
  const Value* header = value->find("header");
  if (const Value* frame = (header != nullptr ? header : value)->find("frame_id"))
    set_frame_name(loaded_path, frame->text("frame_id"));
  const Value* inner = value->find("x") != nullptr ? nullptr : find_first(*value, keys);
  return inner != nullptr ? unwrap(inner, keys, loaded_path) : value;
}

double to_number_or_nan(const Value* value) {
  const bool is_number = value != nullptr && (std::holds_alternative<double>(value->data) ||
                                              std::holds_alternative<std::int64_t>(value->data));
  return is_number ? value->number("a heading") : no_yaw;
}

/// Sets the last waypoint's yaw from `pose` or from a pose nested in it.
void read_heading(const Value& pose, LoadedPath& loaded_path) {
  const Value* rotation = find_first(pose, {"orientation", "rotation"});
  if (const Value* angle = find_first(pose, {"yaw", "theta", "heading"})) {
    loaded_path.yaws.back() = to_number_or_nan(angle);
  } else if (rotation != nullptr) {
    const auto part = [&](const char* key) { return to_number_or_nan(rotation->find(key)); };
    set_rotation(loaded_path, {part("x"), part("y"), part("z"), part("w")});
  } else if (const Value* inner = find_first(pose, {"pose", "transform"})) {
    read_heading(*inner, loaded_path);
  }
}

/// Returns the timestamp of `item` or of its header, in seconds.
double read_time(const Value& item, bool requires_times) {
  const Value* header = item.find("header");
  const Value* time =
      find_first(header != nullptr ? *header : item, {"stamp", "timestamp", "time", "t"});
  if (requires_times && time != nullptr && std::holds_alternative<std::string>(time->data))
    return TimeColumns().to_seconds(time->number("a time"));
  if (time == nullptr || !time->is_record())
    return TimeColumns().to_seconds(to_number_or_nan(time));
  return to_number_or_nan(find_first(*time, {"sec", "secs"})) +
         to_number_or_nan(find_first(*time, {"nanosec", "nsec", "nsecs"})) * 1e-9;
}

/// Parses [time, position..., yaw, speed] rows.
LoadedPath parse_trajectory_rows(const List& rows) {
  LoadedPath loaded_path;
  for (const Value& row : rows) {
    const std::string name =
        "row " + std::to_string(loaded_path.path.size() + 1) + " of the trajectory";
    const List& numbers = row.list(name);
    if (numbers.size() != 5 && numbers.size() != 6)
      throw Error(name + " must be [t, x, y, yaw, speed], with z after y in 3D");
    add_waypoint(loaded_path,
                 {numbers[1].number(name), numbers[2].number(name),
                  numbers.size() == 6 ? numbers[3].number(name) : 0},
                 numbers[numbers.size() - 2].number(name));
    loaded_path.times.push_back(numbers[0].number(name));
  }
  return loaded_path;
}

}  // namespace

LoadedPath parse_json_path(const Value& value, const PathOptions& options) {
  const int dims = options.dims;
  if (const Value* rows = value.find("trajectory");
      rows != nullptr && rows->is_list() && !rows->list("trajectory").empty() &&
      (options.wants_times || find_first(value, {"path", "poses"}) == nullptr))
    return parse_trajectory_rows(rows->list("trajectory"));
  LoadedPath loaded_path;
  // A plan's "path" and "poses" describe the same curve.
  const Value* poses = value.find("poses");
  const bool prefers_poses = options.wants_headings && dims == 2 && poses != nullptr &&
                             value.find("path") != nullptr && poses->is_list() &&
                             !poses->list("poses").empty();
  const Value& points =
      prefers_poses ? *poses : *unwrap(&value, {"path", "poses", "plan", "msg"}, loaded_path);
  if (points.find("status") != nullptr) return loaded_path;  // A planner's failure.
  // The third number is a yaw under "poses", and z under "path".
  const bool has_headings = dims == 2 && poses == &points;
  for (const Value& item : (points.is_record() ? points.at("path") : points).list("the path")) {
    const std::string name = "waypoint " + std::to_string(loaded_path.path.size() + 1);
    const Value& point =
        *unwrap(&item, {"pose", "position", "transform", "translation"}, loaded_path);
    if (point.is_record()) {
      const bool has_height = dims == 3 || point.find("z") != nullptr;
      add_waypoint(loaded_path, {point.at("x").number(name), point.at("y").number(name),
                                 has_height ? point.at("z").number(name) : 0});
    } else if (const List& numbers = point.list(name);
               has_headings && &point == &item && (numbers.size() == 3 || numbers.size() == 4)) {
      add_waypoint(loaded_path, {numbers[0].number(name), numbers[1].number(name), 0},
                   numbers[2].number(name));
    } else {
      add_waypoint(loaded_path, point_from(point, numbers.size() == 3 ? 3 : dims, name));
    }
    read_heading(item, loaded_path);
    loaded_path.times.push_back(read_time(item, options.wants_times));
  }
  return loaded_path;
}

}  // namespace clearway
