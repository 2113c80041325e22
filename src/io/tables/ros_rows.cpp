// ROS messages as rows of CSV: those of `ros2 topic echo --csv`, which has no header, and whole
// paths in a row, as `rostopic echo -p` and PlotJuggler write them.
#include <map>
#include <utility>

#include "clearway/base/text.hpp"
#include "io/tables/formats.hpp"
#include "io/tables/layout.hpp"
#include "io/tables/position_columns.hpp"
#include "io/tables/yaw_columns.hpp"

namespace clearway {
namespace {

/// Seconds, nanoseconds and the frame.
constexpr std::size_t header_fields = 3;
/// A position and a quaternion.
constexpr std::size_t pose_fields = 7;
constexpr std::size_t covariance_fields = 36;
constexpr std::size_t twist_fields = 6;

/// Returns the index of the position in a single-pose message of `width` fields, or no_column.
std::size_t find_position_index(std::size_t width) {
  const std::size_t extra_count = width - header_fields - pose_fields;
  if (extra_count == 0 || extra_count == covariance_fields) return header_fields;
  // Transforms and odometry name a child frame first.
  return extra_count == 1 || extra_count == 1 + twist_fields + 2 * covariance_fields
             ? header_fields + 1
             : no_column;
}

bool is_digits(const std::string& field) {
  return !field.empty() && field.find_first_not_of("0123456789") == std::string::npos;
}

bool starts_with_header(const Fields& row, std::size_t first) {
  return row.size() >= first + header_fields + pose_fields && is_digits(row[first]) &&
         is_digits(row[first + 1]) && !parse_number(row[first + 2]);
}

Point parse_point_fields(const Fields& row, const ColumnIndices& column_indices,
                         const Splitter& rows) {
  Point point{};
  for (int axis = 0; axis < 3; ++axis) {
    if (column_indices[axis] == no_column) continue;
    const std::string field = column_indices[axis] < row.size() ? row[column_indices[axis]] : "";
    const std::optional<double> value = parse_decimal(field);
    if (!value) rows.fail("a position must be finite numbers, not " + in_quotes(field));
    point[axis] = value.value_or(0);
  }
  return point;
}

std::array<double, 4> parse_quaternion_fields(const Fields& row,
                                              const ColumnIndices& column_indices) {
  std::array<double, 4> rotation{};
  for (std::size_t part = 0; part < rotation.size(); ++part)
    rotation[part] = column_indices[part] < row.size()
                         ? parse_decimal(row[column_indices[part]]).value_or(no_yaw)
                         : no_yaw;
  return rotation;
}

/// `header` is the index of the pose's timestamp, and `first` that of its position.
void add_pose(LoadedPath& loaded_path, const Fields& row, std::size_t header, std::size_t first,
              const Splitter& rows) {
  loaded_path.times.push_back(parse_number(row[header]).value_or(no_yaw) +
                              parse_number(row[header + 1]).value_or(no_yaw) * 1e-9);
  add_waypoint(loaded_path, parse_point_fields(row, {first, first + 1, first + 2}, rows));
  set_rotation(loaded_path,
               parse_quaternion_fields(row, {first + 3, first + 4, first + 5, first + 6}));
}

LoadedPath read_echoed_rows(Splitter rows) {
  LoadedPath loaded_path;
  std::vector<LoadedPath> messages;
  std::size_t width = 0;
  for (Fields row; rows.next(row);) {
    if (row.back() == "...")
      rows.fail("ros2 topic echo truncated the path; record it again with --full-length");
    if (!starts_with_header(row, 0)) rows.fail("expected a stamped ROS message");
    set_frame_name(loaded_path, row[2]);
    const bool is_path = starts_with_header(row, header_fields);
    if (const std::size_t index = find_position_index(row.size()); !is_path && index != no_column) {
      if (width != 0 && row.size() != width)
        rows.fail("the message is truncated, or has a different type");
      width = row.size();
      add_pose(loaded_path, row, 0, index, rows);
      continue;
    }
    // A path's poses each have a header; those of a pose array do not.
    const std::size_t first = header_fields * (is_path ? 2 : 1);
    const std::size_t stride = pose_fields + (is_path ? header_fields : 0);
    if (width != 0 || (row.size() - header_fields) % stride != 0)
      rows.fail("the message is truncated, or holds no poses");
    LoadedPath& message = messages.emplace_back();
    for (std::size_t i = first; i < row.size(); i += stride)
      add_pose(message, row, is_path ? i - header_fields : 0, i, rows);
  }
  take_unique_path(loaded_path, std::move(messages));
  return loaded_path;
}

/// Returns the index that follows "poses" in `stem`, and clears that word.
std::optional<double> extract_pose_index(std::vector<std::string>& stem) {
  const auto poses = std::find(stem.begin(), stem.end(), "poses");
  if (stem.end() - poses < 2 || !is_digits(poses[1])) return std::nullopt;
  return parse_number(std::exchange(poses[1], ""));
}

std::optional<LoadedPath> read_numbered_poses(const Fields& header, Splitter rows,
                                              const PathOptions& options) {
  std::vector<PositionColumns> found = find_positions(header, options.dims, options.topic);
  if (found.empty()) return std::nullopt;
  const std::size_t frame = find_frame(header, found[0]);
  // PlotJuggler sorts its columns as text, with 10 before 2.
  std::map<double, std::pair<ColumnIndices, ColumnIndices>> columns_by_pose;
  const YawColumns yaw_columns(options.wants_headings ? header : Fields{});
  for (PositionColumns& columns : found) {
    const std::optional<double> number = extract_pose_index(columns.stem);
    if (!number || columns.stem != found[0].stem) return std::nullopt;
    columns_by_pose[*number] = {columns.column_indices,
                                yaw_columns.find_quaternion(header[columns.column_indices[0]])};
  }
  LoadedPath loaded_path;
  std::vector<LoadedPath> messages;
  for (Fields row; rows.next(row);) {
    if (row.size() > header.size())
      rows.fail("this path is longer than the header's; record one message");
    if (frame < row.size()) set_frame_name(loaded_path, row[frame]);
    LoadedPath message;
    for (const auto& [number, columns] : columns_by_pose) {
      const auto& [position, rotation] = columns;
      if (position[0] >= row.size() || row[position[0]].empty()) continue;
      add_waypoint(message, parse_point_fields(row, position, rows));
      set_rotation(message, parse_quaternion_fields(row, rotation));
    }
    if (!message.path.empty()) messages.push_back(std::move(message));
  }
  take_unique_path(loaded_path, std::move(messages));
  return loaded_path;
}

}  // namespace

std::optional<LoadedPath> parse_ros_rows(std::string_view text, const PathOptions& options) {
  // ROS writes commas; a spreadsheet may have saved the file again.
  for (const char delimiter : {',', ';', '\t'}) {
    const Splitter start(text, delimiter);
    Splitter rows = start;
    Fields first;
    rows.next(first);
    if (starts_with_header(first, 0)) return read_echoed_rows(start);
    if (std::optional<LoadedPath> loaded_path = read_numbered_poses(first, rows, options))
      return loaded_path;
  }
  return std::nullopt;
}

}  // namespace clearway
