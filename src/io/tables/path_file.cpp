#include "clearway/io/path_file.hpp"

#include <ranges>
#include <utility>

#include "clearway/base/limits.hpp"
#include "clearway/io/file.hpp"
#include "clearway/io/records.hpp"
#include "geometry/angles.hpp"
#include "io/lines.hpp"
#include "io/tables/formats.hpp"
#include "io/tables/layout.hpp"
#include "io/tables/yaw_columns.hpp"

namespace clearway {
namespace {

std::size_t to_query_index(double value) {
  if (value < 0 || value >= limits::max_queries || value != std::floor(value)) {
    throw Error("the query index must be a non-negative integer, not " + exact_text(value));
  }
  return static_cast<std::size_t>(value);
}

/// Stores `loaded_path` in `path`. An empty path marks a failed query. Only the first path's
/// warnings are reported.
void assign_path(NumberedPath& path, LoadedPath loaded_path, const PathOptions& options,
                 std::vector<std::string>& warnings) {
  if (loaded_path.path.empty()) return;
  loaded_path = fit_to_map(std::move(loaded_path), options);
  if (warnings.empty()) warnings = loaded_path.warnings;
  path.path = std::move(loaded_path.path);
  path.yaws = std::move(loaded_path.yaws);
}

void reject_ros_bag(std::string_view bytes) {
  for (const char* signature :
       {"#ROSBAG", "SQLite format 3", "\x89MCAP", "rosbag2_bagfile_information"}) {
    if (bytes.starts_with(signature))
      throw Error(
          "the file is a ROS bag, which the Python package reads: clearway.score(MAP, BAG, "
          "topic=TOPIC)");
  }
}

LoadedPath parse_by_format(std::string_view text, const PathOptions& options) {
  if (is_json(text)) return parse_json_path(parse_json(text), options);
  if (is_ros_echo(text)) return parse_ros_echo(text);
  std::optional<LoadedPath> rows = parse_ros_rows(text, options);
  return rows ? std::move(*rows) : parse_path_table(text, options);
}

std::vector<NumberedPath> parse_json_lines(std::string_view text, const PathOptions& options,
                                           std::vector<std::string>& warnings) {
  std::vector<NumberedPath> paths;
  for (Lines lines(text); lines.next();) {
    try {
      const Value record = parse_json(lines.line());
      NumberedPath path{to_query_index(static_cast<double>(paths.size())), "", {}, {}};
      assign_path(path, parse_json_path(record, options), options, warnings);
      if (const Value* query = record.find("query"))
        path.query = to_query_index(query->number("query"));
      if (const Value* map = record.find("map")) path.map = map->text("map");
      if (const auto error = find_encoding_error(path.map)) throw Error(*error);
      if (const Value* time = record.find("plan_ms")) path.plan_ms = time->number("plan_ms");
      paths.push_back(std::move(path));
    } catch (const Error& error) {
      lines.fail(std::string("expected one JSON object per line: ") + error.what());
    }
  }
  return paths;
}

}  // namespace

bool is_json(std::string_view text) {
  const std::string_view start = trimmed(text);
  return start.starts_with('{') || start.starts_with('[') || start.starts_with("//") ||
         start.starts_with("/*");
}

LoadedPath parse_path(std::string_view text, const PathOptions& options) {
  return fit_to_map(parse_by_format(text, options), options);
}

std::vector<NumberedPath> parse_paths(std::string_view text, const PathOptions& options,
                                      std::vector<std::string>& warnings) {
  if (is_json(text)) return parse_json_lines(text, options, warnings);
  enum ColumnIndex : std::uint8_t { query, map, plan_ms, x, y, z, yaw, frame_id };
  TableRules rules{.columns = {{{"query"}, true, false},
                               {{"map"}, false, false},
                               {{"plan_ms"}, false, false},
                               {{"x"}},
                               {{"y"}},
                               {{"z"}, options.dims == 3},
                               {{"yaw"}, false, false},
                               {{"frame_id"}, false, false}},
                   .in_cells = options.in_cells,
                   .redundant_titles = saved_path_titles};
  double radians_per_unit = 1;
  rules.find_optional_columns = [&](const Fields& header, ColumnIndices& column_indices) {
    column_indices[yaw] = YawColumns(header).find_angle(header[column_indices[x]]);
    if (column_indices[yaw] != no_column &&
        parse_is_degrees(header[column_indices[yaw]]).value_or(false))
      radians_per_unit = degree;
  };
  std::vector<NumberedPath> paths;
  std::vector<LoadedPath> loaded_paths;
  warnings = read_table(text, rules, [&](const TableRow& row) {
    const std::size_t number = to_query_index(row.number(query));
    if (paths.empty() || paths.back().query != number || paths.back().map != row.text(map)) {
      paths.push_back({number, row.text(map), {}, {}});
      loaded_paths.emplace_back();
    }
    if (row.has(plan_ms)) paths.back().plan_ms = row.number(plan_ms);
    add_waypoint(loaded_paths.back(), read_point(row, x, options.dims),
                 parse_decimal(row.text(yaw)).value_or(no_yaw) * radians_per_unit);
    set_frame_name(loaded_paths.back(), get_frame_name(row, frame_id));
  });
  for (std::size_t i = 0; i < paths.size(); ++i)
    assign_path(paths[i], std::move(loaded_paths[i]), options, warnings);
  return paths;
}

LoadedPath load_recorded_path(const std::filesystem::path& file, const PathOptions& options) {
  const std::string bytes = read_file(file, limits::max_table_bytes);
  LoadedPath loaded = naming(file, [&] {
    reject_ros_bag(bytes);
    return parse_path(decode_text(bytes), options);
  });
  add_warnings(loaded.warnings, file, std::exchange(loaded.warnings, {}));
  return loaded;
}

Path load_path(const std::filesystem::path& file, int dims) {
  return load_recorded_path(file, {dims}).path;
}

std::vector<NumberedPath> load_paths(const std::filesystem::path& file, int dims) {
  const std::string bytes = read_file(file, limits::max_table_bytes);
  std::vector<std::string> ignored_warnings;
  const PathOptions options{.dims = dims, .wants_headings = true};
  return naming(file, [&] { return parse_paths(decode_text(bytes), options, ignored_warnings); });
}

}  // namespace clearway
