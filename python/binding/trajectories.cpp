#include <nanobind/stl/filesystem.h>

#include "binding.hpp"
#include "clearway/io/file.hpp"
#include "clearway/io/trajectory_file.hpp"

namespace clearway::python {
namespace {

/// For each time: a row as in a trajectory, then the velocity, the acceleration and the turn rate.
nb::object sample_states(const Points& rows, const Points& times) {
  const Trajectory trajectory = to_trajectory(rows);
  const std::size_t dims = rows.shape(1) - 3;
  std::vector<double> values;
  const auto append_point = [&](const Point& point) {
    values.insert(values.end(), point.data(), point.data() + dims);
  };
  for (const double time : copy_column(times)) {
    const MotionState state = state_at(trajectory, time);
    values.push_back(time);
    append_point(state.pose.position);
    values.insert(values.end(), {state.pose.yaw, state.pose.speed});
    append_point(state.velocity);
    append_point(state.acceleration);
    values.push_back(state.turn_rate);
  }
  return to_array(std::move(values), {times.shape(0), 3 * dims + 4});
}

nb::object save_trajectory(const Result& result, const PyMap& map,
                           const std::filesystem::path& file,
                           const std::optional<std::string>& format) {
  TrajectoryText saved;
  SignalPoller signals;
  signals.run([&] {
    saved = trajectory_text(map.map, result,
                            format ? parse_trajectory_format(*format) : trajectory_format_of(file),
                            Cancellation(Cancellation::never, signals.make_callback()));
    write_file(file, saved.text);
  });
  return to_string_list(saved.warnings);
}

}  // namespace

nb::object to_array(const Trajectory& trajectory, int dims) {
  std::vector<double> values;
  for (const TimedPose& row : trajectory) {
    values.push_back(row.time);
    values.insert(values.end(), row.position.begin(), row.position.begin() + dims);
    values.insert(values.end(), {row.yaw, row.speed});
  }
  return to_array(std::move(values), {trajectory.size(), static_cast<std::size_t>(dims) + 3});
}

Trajectory to_trajectory(const Points& rows) {
  const std::size_t width = rows.shape(1);
  if (width != 5 && width != 6)
    throw Error("a trajectory has rows of t, x, y, yaw and speed, with z after y in 3D");
  Trajectory trajectory;
  for (std::size_t i = 0; i < rows.shape(0); ++i)
    trajectory.push_back({rows(i, 0),
                          {rows(i, 1), rows(i, 2), width == 6 ? rows(i, 3) : 0},
                          rows(i, width - 2),
                          rows(i, width - 1)});
  return trajectory;
}

void bind_trajectories(nb::module_& module) {
  using namespace nb::literals;
  module.def("sample_states", sample_states);
  module.def("save_trajectory", save_trajectory, "result"_a, "map"_a, "file"_a, "format"_a.none());
}

}  // namespace clearway::python
