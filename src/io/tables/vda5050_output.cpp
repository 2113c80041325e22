#include "io/tables/vda5050_output.hpp"

#include <chrono>
#include <format>

#include "clearway/base/error.hpp"
#include "clearway/io/value.hpp"
#include "clearway/trajectory/spline.hpp"

namespace clearway {
namespace {

/// The year 2001, in Unix seconds. An earlier start time is probably relative.
constexpr double min_unix_time = 1e9;

/// ISO 8601 in UTC, with milliseconds.
std::string format_timestamp(double unix_time) {
  namespace chrono = std::chrono;
  const chrono::sys_time<chrono::milliseconds> time{
      chrono::milliseconds(std::llround(1000 * unix_time))};
  return std::format("{:%FT%T}Z", time);
}

Record make_planned_path(const CubicSpline& spline) {
  List points;
  points.reserve(spline.control_points.size());
  for (const Point& point : spline.control_points)
    points.emplace_back(Record{{"x", point[0]}, {"y", point[1]}});
  return {{"trajectory", Record{{"degree", 3},
                                {"knotVector", List(spline.knots.begin(), spline.knots.end())},
                                {"controlPoints", std::move(points)}}}};
}

Record make_intermediate_path(const Trajectory& rows) {
  List polyline;
  polyline.reserve(rows.size());
  for (const TimedPose& row : rows) {
    polyline.emplace_back(Record{{"x", row.position[0]},
                                 {"y", row.position[1]},
                                 {"theta", row.yaw},
                                 {"eta", format_timestamp(row.time)}});
  }
  return {{"polyline", std::move(polyline)}};
}

}  // namespace

TrajectoryText format_vda5050(const Map& map, const Result& result,
                              const Cancellation& cancellation) {
  if (map.shape().dims() != 2 || map.grid().frame().in_cells())
    throw Error("VDA 5050 needs a 2D map in metres");
  if (result.poses.empty()) throw Error("VDA 5050 needs a path from pilot");
  const CubicSpline spline =
      fit_spline(as_planned(map, result, cancellation), result.poses, cancellation);
  Record record{{"plannedPath", make_planned_path(spline)}};
  std::vector<std::string> warnings;
  if (result.trajectory.empty()) {
    warnings.emplace_back("without a maximum speed there are no times, and so no intermediatePath");
  } else {
    record.push_back({"intermediatePath", make_intermediate_path(result.trajectory)});
    if (const double start = result.trajectory.front().time; start < min_unix_time)
      warnings.push_back("the first eta is " + format_timestamp(start) +
                         "; give the start time as a Unix time");
  }
  return {to_json(record) + "\n", std::move(warnings)};
}

}  // namespace clearway
