// A path as a table with a row for each waypoint.
#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "clearway/geometry/vec2.hpp"
#include "geometry/angles.hpp"
#include "io/tables/formats.hpp"
#include "io/tables/layout.hpp"
#include "io/tables/position_columns.hpp"
#include "io/tables/time_columns.hpp"
#include "io/tables/yaw_columns.hpp"

namespace clearway {
namespace {

enum ColumnIndex : std::uint8_t {
  x,
  y,
  z,
  query,
  frame,
  third,
  angle,
  rotation,
  stamp = rotation + 4,
  nanoseconds,
  column_count
};

/// Whether the last four values are a unit quaternion, or all 0.
bool ends_in_quaternion(const std::vector<double>& row) {
  double squared_norm = 0;
  for (std::size_t i = row.size() - 4; i < row.size(); ++i) squared_norm += row[i] * row[i];
  // The tolerance allows for rounding to two decimals.
  return squared_norm == 0 || std::abs(squared_norm - 1) < 0.05;
}

std::optional<ColumnIndices> infer_layout(const std::vector<double>& row, int dims) {
  constexpr std::size_t none = no_column;
  if (row.size() == 3 && dims == 2)
    return ColumnIndices{0, 1, none, none, none, 2, none, none, none, none, none, none, none};
  // OMPL's SE(3) states, and TUM, which has the time first.
  if ((row.size() != 7 && row.size() != 8) || !ends_in_quaternion(row)) return std::nullopt;
  const std::size_t first = row.size() - 7;
  return ColumnIndices{first, first + 1, first + 2, none,      none,      none,
                       none,  first + 3, first + 4, first + 5, first + 6, first == 1 ? 0 : none,
                       none};
}

std::optional<ColumnIndices> search_header(const Fields& header, const PathOptions& options) {
  const std::vector<PositionColumns> found = find_positions(header, options.dims, options.topic);
  if (found.empty()) return std::nullopt;
  if (found.size() > 1) {
    throw Error("the table has several positions, such as " +
                in_quotes(header[found[0].column_indices[x]]) + " and " +
                in_quotes(header[found[1].column_indices[x]]) +
                "; set topic to a substring of one of these titles");
  }
  ColumnIndices column_indices = found[0].column_indices;
  const auto query_column = std::find(header.begin(), header.end(), "query");
  column_indices.insert(column_indices.end(),
                        {query_column == header.end() ? no_column : query_column - header.begin(),
                         find_frame(header, found[0])});
  column_indices.resize(column_count, no_column);
  return column_indices;
}

/// An unnamed third column on a 2D map is a constant height, or else a heading.
void interpret_third_column(const std::vector<double>& values, bool reads_headings,
                            LoadedPath& loaded_path) {
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  if (values.empty() || (*low == *high && (*low == 0 || std::abs(*low) > 360 || !reads_headings)))
    return;
  constexpr double full_turn_in_degrees = 360;
  if (std::max(-*low, *high) > full_turn_in_degrees) {
    throw Error(
        "the map is 2D, and the third column is neither a constant height nor a heading; add a "
        "header that names x and y");
  }
  loaded_path.warnings.emplace_back(
      "its three columns are read as x, y and heading; if they are not, add a header that names "
      "them");
  loaded_path.yaws = values;
}

/// Unwrapped radians can exceed a full turn, so select the unit that better matches the direction
/// of travel.
bool infer_degrees(const LoadedPath& loaded_path) {
  const std::vector<double>& yaws = loaded_path.yaws;
  if (std::none_of(yaws.begin(), yaws.end(),
                   [](double yaw) { return std::abs(yaw) > 1.01 * full_turn; }))
    return false;
  double degrees_score = 0;
  for (std::size_t i = 1; i < yaws.size(); ++i) {
    const Vec2 step = Vec2::from_point(offset(loaded_path.path[i - 1], loaded_path.path[i]));
    degrees_score += std::abs(step.dot(Vec2::from_angle(yaws[i] * degree))) -
                     std::abs(step.dot(Vec2::from_angle(yaws[i])));
  }
  return degrees_score >= 0;
}

void convert_degrees(LoadedPath& loaded_path, std::optional<bool> is_degrees) {
  if (!is_degrees.value_or(infer_degrees(loaded_path))) return;
  if (!is_degrees) loaded_path.warnings.emplace_back("its headings are read as degrees");
  for (double& yaw : loaded_path.yaws) yaw *= degree;
}

}  // namespace

LoadedPath parse_path_table(std::string_view text, const PathOptions& options) {
  const int dims = options.dims;
  // With a topic, plain x and y titles must not match.
  const auto make_titles = [&](const char* name) {
    return options.topic.empty() ? Fields{name} : Fields{name + (" of " + options.topic)};
  };
  bool is_sparse = false;
  TableRules rules{{{make_titles("x")},
                    {make_titles("y")},
                    {make_titles("z"), dims == 3},
                    {{"query"}, false, false},
                    {{"frame_id", "header.frame_id"}, false, false},
                    {{"third column"}, false, false}},
                   options.in_cells,
                   [&](const Fields& header) {
                     std::optional<ColumnIndices> column_indices = search_header(header, options);
                     // PlotJuggler titles columns by topic, and leaves them empty in the rows of
                     // other topics.
                     is_sparse = column_indices && header[(*column_indices)[x]].starts_with('/');
                     return column_indices;
                   },
                   [&](const std::vector<double>& row) { return infer_layout(row, dims); }};
  rules.columns.resize(column_count, {{"heading's part"}, false, false});
  rules.columns[stamp].names = {"the time"};
  rules.redundant_titles = saved_path_titles;
  std::optional<bool> in_degrees;
  TimeColumns times;
  rules.find_optional_columns = [&](const Fields& header, ColumnIndices& column_indices) {
    times = TimeColumns(header);
    column_indices[stamp] = times.time;
    column_indices[nanoseconds] = times.nanoseconds;
    if (column_indices[frame] == no_column)
      column_indices[frame] = find_column(header, frame_name_titles);
    const YawColumns yaw_columns(header);
    column_indices[angle] = yaw_columns.find_angle(header[column_indices[x]]);
    const ColumnIndices parts = yaw_columns.find_quaternion(header[column_indices[x]]);
    std::copy(parts.begin(), parts.end(), column_indices.begin() + rotation);
    if (column_indices[angle] != no_column)
      in_degrees = parse_is_degrees(header[column_indices[angle]]);
  };

  LoadedPath loaded_path;
  std::string first_query;
  std::vector<double> third_values;
  loaded_path.warnings = read_table(text, rules, [&](const TableRow& row) {
    if (is_sparse && !row.has(x) && !row.has(y)) return;
    if (loaded_path.path.empty()) first_query = row.text(query);
    if (row.text(query) != first_query)
      row.fail("a second query's path starts here; give one path");
    const auto part = [&](std::size_t column) {
      return parse_decimal(row.text(column)).value_or(no_yaw);
    };
    add_waypoint(loaded_path, read_point(row, x, dims), part(angle));
    if (!row.has(angle) && row.has(rotation))
      set_rotation(loaded_path,
                   {part(rotation), part(rotation + 1), part(rotation + 2), part(rotation + 3)});
    const bool requires_time = options.wants_times && row.has(stamp);
    loaded_path.times.push_back(times.to_seconds(requires_time ? row.number(stamp) : part(stamp)) +
                                (row.has(nanoseconds) ? part(nanoseconds) * 1e-9 : 0));
    if (row.has(third)) third_values.push_back(row.number(third));
    set_frame_name(loaded_path, get_frame_name(row, frame));
  });
  interpret_third_column(third_values, options.wants_headings, loaded_path);
  if (options.wants_headings && !loaded_path.has_quaternions)
    convert_degrees(loaded_path, in_degrees);
  return loaded_path;
}

}  // namespace clearway
