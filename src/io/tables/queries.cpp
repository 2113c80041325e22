#include <format>
#include <ranges>

#include <format>

#include "clearway/base/limits.hpp"
#include "clearway/io/file.hpp"
#include "geometry/angles.hpp"
#include "io/lines.hpp"
#include "io/tables/formats.hpp"
#include "io/tables/layout.hpp"
#include "io/tables/table.hpp"
#include "io/tables/time_columns.hpp"
#include "io/tables/yaw_columns.hpp"

namespace clearway {
namespace {

/// The titles that contain `end`, without it: "start_time (ms)" becomes "_time (ms)". Like "sx", a
/// title may also have the initial alone. All others become empty.
Fields select_titles_of_end(Fields header, std::string_view end) {
  for (std::string& title : header) {
    const std::string lower = lower_case(title);
    if (const std::size_t index = lower.find(end); index != std::string::npos) {
      title.erase(index, end.size());
    } else if (lower.starts_with(end[0]) && find_column({title.substr(1)}, " yaw theta th ") == 0) {
      title.erase(0, 1);
    } else {
      title.clear();
    }
  }
  return header;
}

class QueryTable {
 public:
  explicit QueryTable(const Grid& grid) : grid_(grid) {}

  std::vector<StartGoal> read(std::string_view text, std::vector<std::string>& warnings) {
    TableRules rules{
        .columns = {},
        .in_cells = grid_.frame().in_cells(),
        .find_optional_columns = std::bind_front(&QueryTable::find_optional_columns, this),
        .redundant_titles = " query map "};
    for (const std::string end : end_names) {
      for (int axis = 0; axis < 3; ++axis) {
        const std::string axis_name(1, "xyz"[axis]);
        rules.columns.push_back(
            {{joined({end, axis_name}, "_"), end[0] + axis_name, axis_name + end},
             axis < grid_.dims()});
      }
    }
    for (const char* name : {"start_yaw", "goal_yaw", "start_time", "start_time_ns"})
      rules.columns.push_back({{name}, false, false});
    rules.columns.resize(column_count, {{"a quaternion's component"}, false, false});
    warnings = read_table(text, rules, std::bind_front(&QueryTable::add_query, this));
    return std::move(queries_);
  }

 private:
  static constexpr std::array end_names{"start", "goal"};
  /// Each group holds the start's columns, then the goal's.
  enum ColumnIndex : std::uint8_t {
    positions,
    yaws = 6,
    start_time = 8,
    nanoseconds,
    rotations,
    column_count = rotations + 8
  };

  void find_optional_columns(const Fields& header, ColumnIndices& column_indices) {
    for (std::size_t end = 0; end < 2; ++end) {
      const YawColumns yaw_columns(grid_.dims() == 2 ? select_titles_of_end(header, end_names[end])
                                                     : Fields{});
      const std::size_t index = column_indices[yaws + end] = yaw_columns.find_angle("yaw");
      if (index != no_column) in_degrees_[end] = parse_is_degrees(header[index]);
      std::ranges::copy(yaw_columns.find_quaternion(""), &column_indices[rotations + 4 * end]);
    }
    times_ = TimeColumns(select_titles_of_end(header, "start"));
    if (times_.time == no_column) times_ = TimeColumns(select_titles_of_end(header, "departure"));
    column_indices[start_time] = times_.time;
    column_indices[nanoseconds] = times_.nanoseconds;
    for (const std::size_t index : find_unread_columns(header, column_indices)) {
      const Fields title{header[index]};
      if (ColumnTitle(title[0]).has_other_unit &&
          find_column(title, grid_.dims() == 2 ? " starttime startyaw goalyaw " : " starttime ") ==
              0)
        throw Error("the column " + in_quotes(title[0]) +
                    " has an unknown unit, or is given twice");
    }
  }

  [[nodiscard]] std::optional<double> read_yaw(const TableRow& row, std::size_t end) const {
    if (const std::size_t first = rotations + 4 * end; has_value(row, first)) {
      const double yaw = yaw_of_quaternion(
          {row.number(first), row.number(first + 1), row.number(first + 2), row.number(first + 3)});
      if (!std::isnan(yaw) && !has_value(row, yaws + end)) return yaw;
    }
    if (!has_value(row, yaws + end)) return std::nullopt;
    const double yaw = row.number(yaws + end);
    if (!in_degrees_[end] && std::abs(yaw) > 1.01 * full_turn) {
      row.fail(std::format(
          "{0}_yaw is {1}, which is over a full turn in radians; name the column {0}_yaw_deg or "
          "{0}_yaw_rad",
          end_names[end], exact_text(yaw)));
    }
    return in_degrees_[end].value_or(false) ? yaw * degree : yaw;
  }

  void add_query(const TableRow& row) {
    if (queries_.size() == limits::max_queries)
      row.fail("the table exceeds the limit of " + std::to_string(limits::max_queries) +
               " queries");
    StartGoal& query = queries_.emplace_back();
    query.start = read_point(row, positions, grid_.dims());
    query.goal = read_point(row, positions + 3, grid_.dims());
    if (grid_.dims() == 2 && (query.start[2] != 0 || query.goal[2] != 0))
      row.fail("the query is 3D, but the map is 2D");
    query.start_yaw = read_yaw(row, 0);
    query.goal_yaw = read_yaw(row, 1);
    if (!row.has(start_time)) return;
    // A non-numeric time becomes NaN, which check_start_times() rejects if the plan is timed.
    const bool is_number = parse_decimal(row.text(start_time)).has_value();
    query.start_time = times_.to_seconds(is_number ? row.number(start_time) : NAN) +
                       (row.has(nanoseconds) ? row.number(nanoseconds) * 1e-9 : 0);
  }

  const Grid& grid_;
  std::array<std::optional<bool>, 2> in_degrees_{};
  TimeColumns times_;
  std::vector<StartGoal> queries_;
};

}  // namespace

std::vector<StartGoal> parse_queries(std::string_view text, const Grid& grid,
                                     std::vector<std::string>& warnings) {
  Lines lines(text);
  const bool is_scenario =
      lines.next() && lines.words().size() == 2 && lower_case(lines.words()[0]) == "version";
  std::vector<StartGoal> queries =
      is_scenario ? parse_scenario(text, grid) : QueryTable(grid).read(text, warnings);
  if (queries.empty()) throw Error("the file contains no query");
  return queries;
}

std::vector<StartGoal> load_queries(const std::filesystem::path& file, const Grid& grid,
                                    std::vector<std::string>& warnings) {
  const std::string bytes = read_file(file, limits::max_table_bytes);
  std::vector<std::string> file_warnings;
  auto queries =
      naming(file, [&] { return parse_queries(decode_text(bytes), grid, file_warnings); });
  add_warnings(warnings, file, file_warnings);
  return queries;
}

std::vector<StartGoal> load_queries(const std::filesystem::path& file, const Grid& grid) {
  std::vector<std::string> ignored_warnings;
  return load_queries(file, grid, ignored_warnings);
}

void check_start_times(std::span<const StartGoal> queries, const std::string& source) {
  for (const auto& [index, query] : std::views::enumerate(queries)) {
    if (std::isnan(query.start_time.value_or(0)))
      throw Error(
          std::format("{}: the start_time of query {} must be a number of seconds", source, index));
  }
}

}  // namespace clearway
