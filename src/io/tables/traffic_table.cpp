// Parses moving obstacles from a table with one row per obstacle and time.
#include <format>
#include <unordered_map>

#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/io/robot_file.hpp"
#include "clearway/robot/vehicle.hpp"
#include "io/tables/column_title.hpp"
#include "io/tables/formats.hpp"
#include "io/tables/layout.hpp"
#include "io/tables/position_columns.hpp"
#include "io/tables/table.hpp"
#include "io/tables/time_columns.hpp"
#include "io/tables/track_checks.hpp"

namespace clearway {
namespace {

constexpr std::string_view frame_number_titles =
    " frame frames frameid framenumber framenum frameno framenr frameindex frameidx ";
constexpr std::string_view frame_rate_advice =
    "give the frame rate with --frame-rate (frame_rate of clearway.Traffic)";

/// The index of a column whose title says that it holds the obstacles' ids, or no_column.
std::size_t find_explicit_id_column(const Fields& header) {
  const std::size_t index = find_column(header, " id ");
  return index != no_column
             ? index
             : find_column(header,
                           " trackid trackingid personid pedid pedestrianid agentid objectid "
                           "obstacleid robotid targetid vehicleid subjectid uuid ");
}

/// Like find_explicit_id_column(), for ambiguous titles, which may denote an obstacle class.
std::size_t find_likely_id_column(const Fields& header) {
  for (const char* titles :
       {" track person ped pedestrian agent object obstacle robot name ",
        " userid markerid tagid actorid entityid humanid walkerid instanceid objid pid tid uid ",
        " target vehicle subject user marker tag actor entity human walker participant ",
        " label "}) {
    if (const std::size_t index = find_column(header, titles); index != no_column) return index;
  }
  return no_column;
}

class TrafficTable {
 public:
  TrafficTable(const std::string& name, const TrafficOptions& options)
      : name_(name), options_(options) {}

  std::vector<MovingObstacle> read(std::string_view text, std::vector<std::string>& warnings) {
    TableRules rules{{{{"time"}, true, false},
                      {{"id"}, true, false},
                      {{"x"}},
                      {{"y"}},
                      {{"z"}, options_.dims == 3},
                      {{"radius"}, false}},
                     options_.in_cells};
    for (const char* name : {"diameter", "length", "width"})
      rules.columns.push_back({{name}, false});
    for (const char* name :
         {"vx", "vy", "vz", "yaw", "speed", "footprint", "query", "nanoseconds", "frame_id"})
      rules.columns.push_back({{name}, false, false});
    rules.search_header = [&](const Fields& header) { return search_header(header); };
    rules.find_optional_columns = [&](const Fields& header, ColumnIndices& column_indices) {
      find_optional_columns(header, column_indices);
    };
    warnings = read_table(text, rules, [&](const TableRow& row) { add_row(row); });
    if (obstacles_.size() == 1) check_unread_columns();
    for (MovingObstacle& obstacle : obstacles_)
      std::ranges::stable_sort(obstacle.rows, {}, &TimedPose::time);
    const bool counts_frames = has_frame_numbers();
    if (counts_frames) {
      for (MovingObstacle& obstacle : obstacles_) {
        for (TimedPose& row : obstacle.rows) row.time /= options_.frame_rate.value_or(1);
      }
    }
    if (!has_explicit_ids_ && !is_saved_trajectory_)
      check_track_speeds(obstacles_, options_.in_cells.value_or(false));
    if (header_.empty())
      warnings.push_back(
          std::format("its columns are read as {},id,x,y{}; if they are not, add a header that "
                      "names them",
                      counts_frames ? "frame" : "time", options_.dims == 3 ? ",z" : ""));
    for (MovingObstacle& obstacle : obstacles_) {
      // Recorded positions take precedence over a velocity.
      const auto is_at_other_time = [&](const TimedPose& row) {
        return row.time != obstacle.rows.front().time;
      };
      if (std::ranges::any_of(obstacle.rows, is_at_other_time)) obstacle.velocity.reset();
    }
    return std::move(obstacles_);
  }

 private:
  enum ColumnIndex : std::uint8_t {
    time,
    id,
    x,
    y,
    z,
    radius,
    diameter,
    length,
    width,
    vx,
    vy,
    vz,
    yaw,
    speed,
    footprint,
    query,
    nanoseconds,
    frame_id,
    column_count
  };

  /// Returns the scale to world units per second for a title such as "vx (mm/s)".
  static double parse_speed_unit(const std::string& title) {
    const std::size_t open = title.find_first_of("([");
    if (open == std::string::npos) return 1;
    const std::string unit =
        lower_case(trimmed(title.substr(open + 1, title.find_first_of(")]") - open - 1)));
    const std::optional<LengthUnit> length =
        unit.ends_with("/s") ? parse_unit(unit.substr(0, unit.size() - 2)) : std::nullopt;
    if (!length)
      throw Error("the unit of " + in_quotes(title) + " must be a length per second, such as m/s");
    return length->scale;
  }

  [[nodiscard]] std::optional<ColumnIndices> search_header(const Fields& header) const {
    const std::vector<PositionColumns> found = find_positions(header, options_.dims, "");
    std::size_t times = TimeColumns(header).time;
    if (times == no_column) times = find_column(header, frame_number_titles);
    if (found.empty() || times == no_column) return std::nullopt;
    if (found.size() > 1)
      throw Error("the table has several positions, such as " +
                  in_quotes(header[found[0].column_indices[0]]) + " and " +
                  in_quotes(header[found[1].column_indices[0]]) +
                  "; give each obstacle rows of its own, with an id");
    ColumnIndices column_indices{times, no_column};
    column_indices.insert(column_indices.end(), found[0].column_indices.begin(),
                          found[0].column_indices.end());
    column_indices.resize(column_count, no_column);
    return column_indices;
  }

  void find_optional_columns(const Fields& header, ColumnIndices& column_indices) {
    header_ = header;
    find_time_columns(column_indices);
    column_indices[id] = find_explicit_id_column(header);
    has_explicit_ids_ = column_indices[id] != no_column;
    if (!has_explicit_ids_) column_indices[id] = find_likely_id_column(header);
    has_ids_ = column_indices[id] != no_column;
    find_size_columns(column_indices);
    for (int axis = 0; axis < options_.dims; ++axis) {
      const std::string axis_name(1, "xyz"[axis]);
      std::string names = " ";
      for (const char* word : {"v", "vel", "velocity", "speed"})
        names.append(word).append(axis_name).append(" ").append(axis_name).append(word).append(" ");
      column_indices[vx + axis] = find_column(header, names);
      if (column_indices[vx + axis] != no_column)
        speed_units_[axis] = parse_speed_unit(header[column_indices[vx + axis]]);
    }
    for (const auto& [column, name] : {std::pair{yaw, " yaw "},
                                       {speed, " speed "},
                                       {footprint, " footprint "},
                                       {query, " query "}})
      column_indices[column] = find_column(header, name);
    is_saved_trajectory_ = !has_ids_ && column_indices[yaw] != no_column &&
                           column_indices[speed] != no_column &&
                           column_indices[radius] != no_column;
    if (!is_saved_trajectory_) column_indices[yaw] = column_indices[speed] = no_column;
    if (has_ids_) column_indices[query] = no_column;
    if (!has_ids_) id_detector_ = IdColumnDetector(find_unread_columns(header, column_indices));
  }

  void find_time_columns(ColumnIndices& column_indices) {
    times_ = TimeColumns(header_);
    if (times_.time != no_column) column_indices[time] = times_.time;
    column_indices[nanoseconds] = times_.nanoseconds;
    has_frame_column_ = column_indices[time] == find_column(header_, frame_number_titles);
    column_indices[frame_id] =
        find_column(header_, has_frame_column_ ? " frameid " : frame_name_titles);
    if (has_frame_column_ && !options_.frame_rate)
      throw Error(std::format("the column {} holds frame numbers, not times; {}",
                              in_quotes(header_[column_indices[time]]), frame_rate_advice));
  }

  void find_size_columns(ColumnIndices& column_indices) const {
    column_indices[radius] =
        find_column(header_, " radius r bodyradius objectradius obstacleradius ");
    column_indices[diameter] = find_column(header_, " diameter diam dia ");
    const bool is_round =
        column_indices[radius] != no_column || column_indices[diameter] != no_column;
    column_indices[width] = is_round ? no_column : find_column(header_, " width sizey ");
    column_indices[length] =
        column_indices[width] == no_column ? no_column : find_column(header_, " length sizex ");
    const std::size_t size = find_column(header_, " size extent ");
    if (size != no_column && !is_round && column_indices[width] == no_column)
      throw Error(std::format("the column {} could hold a radius or a diameter; name it so",
                              in_quotes(header_[size])));
  }

  /// Throws Error if an unread column splits the table's only obstacle into several.
  void check_unread_columns() const {
    const std::size_t index = id_detector_.find_id_column(obstacles_[0].rows);
    if (index == no_column) return;
    throw Error(
        std::format("the table has no id column, but the column {} separates several obstacles; "
                    "name that column id, "
                    "or add one",
                    in_quotes(header_[index])));
  }

  /// Throws Error if the times need a frame rate, or if it is unclear whether that applies.
  [[nodiscard]] bool has_frame_numbers() const {
    if (has_frame_column_) return true;
    if (times_.unit || is_saved_trajectory_ || !has_integer_times(obstacles_)) return false;
    if (header_.empty() && options_.frame_rate) return true;
    // A header with a time title requires more evidence of frame numbers.
    const std::optional<double> median_speed =
        find_frame_number_speed(obstacles_, header_.empty() ? 3 : 8);
    if (median_speed && !options_.frame_rate) {
      throw Error(std::format(
          "the times look like frame numbers: integers in even steps, at which the obstacles "
          "move {:.2g} per second; {}, or title the column with its unit, as in 'time (s)'",
          *median_speed, frame_rate_advice));
    }
    if (!median_speed && options_.frame_rate)
      throw Error(
          "with a frame rate, the integer times could be frames or seconds; title the "
          "column 'frame' or 'time (s)'");
    return median_speed.has_value();
  }

  /// Returns the circumscribed radius of the body in `row`, if the row specifies a size.
  [[nodiscard]] static std::optional<double> read_radius(const TableRow& row) {
    const auto read_size = [&](std::size_t column, const char* name) {
      const double size = has_value(row, column) ? row.number(column) : 0;
      if (size < 0)
        row.fail(std::format("{} must be 0 or more, not {}", name, in_quotes(row.text(column))));
      return size;
    };
    if (has_value(row, radius)) return read_size(radius, "radius");
    if (has_value(row, diameter)) return read_size(diameter, "diameter") / 2;
    if (has_value(row, footprint))
      return circumscribed_radius(parse_footprint(row.text(footprint)));
    if (!has_value(row, width)) return std::nullopt;
    return std::hypot(read_size(length, "length"), read_size(width, "width")) / 2;
  }

  MovingObstacle& find_or_add_obstacle(const TableRow& row) {
    if (has_ids_ && !row.has(id)) row.fail("id is missing");
    const std::string key = has_ids_         ? row.text(id)
                            : row.has(query) ? name_ + " " + row.text(query)
                                             : name_;
    const auto [entry, is_new] = indices_.try_emplace(key, obstacles_.size());
    if (is_new) {
      if (obstacles_.size() == limits::max_moving_obstacles)
        row.fail("the table exceeds the limit of " + std::to_string(limits::max_moving_obstacles) +
                 " moving obstacles");
      obstacles_.push_back({.id = key,
                            .rows = {},
                            .radius = options_.radius,
                            .stands_at_ends = is_saved_trajectory_});
      has_radius_.push_back(false);
    }
    MovingObstacle& obstacle = obstacles_[entry->second];
    if (const std::optional<double> row_radius = read_radius(row)) {
      obstacle.radius =
          has_radius_[entry->second] ? std::max(obstacle.radius, *row_radius) : *row_radius;
      has_radius_[entry->second] = true;
    }
    return obstacle;
  }

  void add_row(const TableRow& row) {
    if (++row_count_ > limits::max_moving_rows)
      row.fail("the table exceeds the limit of " + std::to_string(limits::max_moving_rows) +
               " rows");
    check_frame(get_frame_name(row, frame_id), options_.map_frame);
    id_detector_.add_row(row.fields());
    MovingObstacle& obstacle = find_or_add_obstacle(row);
    Point position{};
    for (int axis = 0; axis < options_.dims; ++axis) position[axis] = row.number(x + axis);
    obstacle.rows.push_back({times_.to_seconds(row.number(time)) +
                                 (row.has(nanoseconds) ? row.number(nanoseconds) * 1e-9 : 0),
                             position, is_saved_trajectory_ ? row.number(yaw) : 0});
    if (is_saved_trajectory_ && row.has(footprint))
      obstacle.footprint = parse_footprint(row.text(footprint));
    // pandas writes NaN for the velocity of a track, in a table that has predictions too.
    if (is_saved_trajectory_ || !(has_value(row, vx) || has_value(row, vy))) return;
    obstacle.velocity = {row.number(vx) * speed_units_[0], row.number(vy) * speed_units_[1],
                         has_value(row, vz) ? row.number(vz) * speed_units_[2] : 0};
  }

  const std::string& name_;
  const TrafficOptions& options_;
  TimeColumns times_;
  Point speed_units_{1, 1, 1};
  /// Empty if the table has no header.
  Fields header_;
  bool has_frame_column_ = false;
  bool has_ids_ = true;
  bool has_explicit_ids_ = true;
  IdColumnDetector id_detector_;
  /// Whether it has the columns of a trajectory that Clearway saved.
  bool is_saved_trajectory_ = false;
  std::size_t row_count_ = 0;
  std::vector<MovingObstacle> obstacles_;
  std::vector<bool> has_radius_;
  std::unordered_map<std::string, std::size_t> indices_;
};

}  // namespace

std::vector<MovingObstacle> parse_traffic_table(std::string_view text, const std::string& name,
                                                const TrafficOptions& options,
                                                std::vector<std::string>& warnings) {
  return TrafficTable(name, options).read(text, warnings);
}

}  // namespace clearway
