#include <format>

#include "clearway/base/error.hpp"
#include "clearway/io/file.hpp"
#include "clearway/io/records.hpp"
#include "clearway/io/trajectory_file.hpp"
#include "clearway/trajectory/polynomials.hpp"
#include "io/tables/csv.hpp"
#include "io/tables/vda5050_output.hpp"

namespace clearway {
namespace {

/// A Crazyflie's trajectory memory is 4,096 bytes, and a segment takes 33 floats.
constexpr std::size_t max_crazyflie_segments = 31;
constexpr int crazyflie_coefficient_count = 8;

std::string format_trajectory_header(const Map& map) {
  return std::format("time,x,y,{}yaw,speed,radius{}\n", map.shape().dims() == 3 ? "z," : "",
                     map.options().vehicle.footprint.empty() ? "" : ",footprint");
}

/// The radius column is the circumscribed radius. Only the first row has the footprint.
std::string format_trajectory_rows(const Map& map, std::span<const TimedPose> rows,
                                   const std::string& prefix) {
  const Path& footprint = map.options().vehicle.footprint;
  const std::string radius = format_csv_number(map.world_robot().bounding_radius());
  std::string text;
  for (const TimedPose& row : rows) {
    text += prefix + exact_text(row.time) + ',';
    for (int axis = 0; axis < map.shape().dims(); ++axis)
      text += format_csv_number(row.position[axis]) + ',';
    text += format_csv_number(row.yaw) + ',' + format_csv_number(row.speed) + ',' + radius;
    if (!footprint.empty())
      text += ',' + (&row == rows.data() ? format_csv_text(to_json(to_value(footprint, 2))) : "");
    text += '\n';
  }
  return text;
}

Record make_trajectory_record(const Map& map, std::span<const TimedPose> rows) {
  return {{"duration", duration(rows)},
          robot_field(map.options()),
          {"trajectory", trajectory_value(rows, map.shape().dims())}};
}

std::string format_tum(std::span<const TimedPose> rows) {
  std::string text = "# timestamp tx ty tz qx qy qz qw\n";
  for (const auto& [time, position, yaw, speed] : rows) {
    text += std::format("{} {} {} {} 0 0 {} {}\n", exact_text(time), format_csv_number(position[0]),
                        format_csv_number(position[1]), format_csv_number(position[2]),
                        format_csv_number(std::sin(yaw / 2)), format_csv_number(std::cos(yaw / 2)));
  }
  return text;
}

TrajectoryText format_polynomials(std::span<const PolynomialPiece> segments,
                                  double planned_duration) {
  constexpr std::array axes{"x", "y", "z", "yaw"};
  TrajectoryText file{"duration"};
  for (const char* axis : axes) {
    for (int power = 0; power < crazyflie_coefficient_count; ++power)
      file.text += std::format(",{}^{}", axis, power);
  }
  double total_duration = 0;
  for (const PolynomialPiece& segment : segments) {
    total_duration += segment.duration;
    file.text += '\n' + exact_text(segment.duration);
    for (std::size_t axis = 0; axis < axes.size(); ++axis) {
      for (std::size_t power = 0; power < crazyflie_coefficient_count; ++power)
        file.text += ',' + exact_text(axis < 3 && power < segment.coefficients.size()
                                          ? segment.coefficients[power][axis] + 0.0
                                          : 0);
    }
  }
  file.text += '\n';
  if (segments.size() > max_crazyflie_segments) {
    file.warnings.push_back(
        std::format("there are {} polynomials, and a Crazyflie's memory holds {}; plan the flight "
                    "in shorter legs, or stream it",
                    segments.size(), max_crazyflie_segments));
  }
  // The fit typically adds 10%, plus a constant for smoothing the two ends.
  if (total_duration > 1.25 * planned_duration + 0.5) {
    file.warnings.push_back(
        std::format("the polynomials take {:.1f} s where the trajectory takes {:.1f} s; a maximum "
                    "acceleration brings the two closer",
                    total_duration, planned_duration));
  }
  return file;
}

}  // namespace

TrajectoryFormat parse_trajectory_format(std::string_view name) {
  constexpr std::array names{"csv", "json", "tum", "polynomials", "vda5050"};
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (lower_case(name) == names[i]) return static_cast<TrajectoryFormat>(i);
  }
  throw Error("the format must be csv, json, tum, polynomials or vda5050, not " + in_quotes(name));
}

TrajectoryFormat trajectory_format_of(const std::filesystem::path& file) {
  if (extension_of(file).starts_with(".json")) return TrajectoryFormat::json;
  if (extension_of(file) == ".tum") return TrajectoryFormat::tum;
  return extension_of(file.stem()) == ".poly" ? TrajectoryFormat::polynomials
                                              : TrajectoryFormat::csv;
}

TrajectoryText trajectory_text(const Map& map, const Result& result, TrajectoryFormat format,
                               const Cancellation& cancellation) {
  if (format == TrajectoryFormat::vda5050) return format_vda5050(map, result, cancellation);
  const Trajectory& rows = result.trajectory;
  if (rows.empty())
    throw Error("the result has no trajectory; plan with pilot and a maximum speed");
  if (format == TrajectoryFormat::csv)
    return {format_trajectory_header(map) + format_trajectory_rows(map, rows, "")};
  if (format == TrajectoryFormat::tum) return {format_tum(rows)};
  if (format == TrajectoryFormat::polynomials && !result.moving.empty())
    throw Error(
        "polynomials are retimed, so they could collide with moving obstacles; "
        "save the trajectory as CSV, JSON or TUM");
  if (format == TrajectoryFormat::polynomials)
    return format_polynomials(
        fit_polynomials(as_planned(map, result, cancellation), rows, result.limits, cancellation),
        duration(rows));
  Record record = make_trajectory_record(map, rows);
  const int dims = map.shape().dims();
  record.insert(record.end(), {{"path", to_value(result.path, dims)},
                               {"poses", poses_value(result.poses, dims)}});
  return {to_json(record) + "\n"};
}

std::string numbered_trajectories_text(const Map& map, std::span<const Trajectory> trajectories,
                                       TrajectoryFormat format) {
  if (format != TrajectoryFormat::csv && format != TrajectoryFormat::json)
    throw Error("TUM, polynomials and VDA 5050 hold one trajectory; save several as CSV or JSON");
  std::string text =
      format == TrajectoryFormat::csv ? "query," + format_trajectory_header(map) : "";
  for (std::size_t i = 0; i < trajectories.size(); ++i) {
    if (format == TrajectoryFormat::csv) {
      text += format_trajectory_rows(map, trajectories[i], std::to_string(i) + ",");
      continue;
    }
    Record record = make_trajectory_record(map, trajectories[i]);
    record.insert(record.begin(), {"query", i});
    record.push_back(
        {"path", to_value(corners(positions_of_rows(trajectories[i])), map.shape().dims())});
    text += to_json(record) + "\n";
  }
  return text;
}

}  // namespace clearway
