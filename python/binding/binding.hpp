#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <array>
#include <atomic>
#include <format>
#include <thread>

#include "clearway/core.hpp"
#include "clearway/io/configuration.hpp"
#include "clearway/io/path_file.hpp"
#include "clearway/io/value.hpp"

namespace clearway::python {

namespace nb = nanobind;

void bind_configuration(nb::module_& module);
void bind_map(nb::module_& module);
void bind_map_files(nb::module_& module);
void bind_paths(nb::module_& module);
void bind_planning(nb::module_& module);
void bind_perception(nb::module_& module);
void bind_control(nb::module_& module);
void bind_traffic(nb::module_& module);
void bind_trajectories(nb::module_& module);
void bind_bench(nb::module_& module);

/// Formats `advice` with Python's keyword arguments.
std::string format_advice_with_keywords(const Advice& advice);

/// A Map with a pool of idle planners, whose scratch memory is reused. The GIL guards the pool.
struct PyMap {
  Map map;
  std::map<std::pair<std::string, Settings>, std::vector<std::shared_ptr<Planner>>> idle_planners{};
  std::shared_ptr<Scorer> idle_scorer{};
};

/// N x 2 or N x 3.
using Points = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
/// x, y and yaw; or forward, left and turn.
using Triple = std::array<double, 3>;
/// The time, rows of x, y, radius, vx and vy, in which NaN is not given, and an id for each.
using FrameTuple = std::tuple<double, Points, std::vector<std::string>>;

inline Pose to_pose(const Triple& pose) { return {{pose[0], pose[1], 0}, pose[2]}; }
DetectionFrame to_detection_frame(const FrameTuple& frame_tuple);
/// Rows of number, x, y, vx, vy and radius, and optionally the position and velocity errors.
nb::object to_track_array(std::span<const TrackedObstacle> tracks, bool with_errors);
/// Rows of the position, the yaw and the direction.
nb::object to_pose_array(std::span<const Pose> poses, int dims);
Point to_point(const std::vector<double>& coordinates, const Map& map, const char* description);
Path to_path(const Points& points, const Map& map);
nb::object to_array(const Path& path, int dims);
/// Rows of the time, the position, the yaw and the speed.
nb::object to_array(const Trajectory& trajectory, int dims);
Trajectory to_trajectory(const Points& rows);
std::vector<double> copy_column(const Points& rows, std::size_t column = 0);
/// `yaws` has rows of (start_yaw, goal_yaw), in which NaN is an unconstrained heading.
std::vector<StartGoal> to_queries(const Points& starts, const Points& goals,
                                  const std::optional<Points>& yaws, const Map& map);
nb::object to_object(const Value& value);
/// Bytes that are not UTF-8, as from a file, are replaced.
nb::object to_string_list(const std::vector<std::string>& texts);
nb::object to_string_list(const std::vector<Notice>& notices);

/// An array that owns `values`. Without `strides` it is in C order.
template <typename T>
nb::object to_array(std::vector<T> values, const std::vector<std::size_t>& shape,
                    const std::vector<std::int64_t>& strides = {}) {
  values.reserve(1);  // NumPy needs an address even for no values.
  auto* owned = new std::vector<T>(std::move(values));
  const nb::capsule owner(owned, [](void* p) noexcept { delete static_cast<std::vector<T>*>(p); });
  return nb::cast(nb::ndarray<nb::numpy, T>(owned->data(), shape.size(), shape.data(), owner,
                                            strides.empty() ? nullptr : strides.data()));
}

/// Lets Python's signal handlers run during long work without the GIL.
class SignalPoller {
 public:
  /// Whether a handler raised. Thread-safe; only the constructing thread polls, every 20 ms.
  bool poll();
  [[nodiscard]] std::function<bool()> make_callback() {
    return [this] { return poll(); };
  }

  /// Runs `work` without the GIL, and raises what a handler raised, such as KeyboardInterrupt.
  template <typename Work>
  void run(Work work) {
    try {
      const nb::gil_scoped_release released;
      work();
    } catch (const Interrupted&) {
      if (!is_raised_) throw;
    }
    if (is_raised_) throw nb::python_error();
  }

 private:
  std::thread::id owner_thread_ = std::this_thread::get_id();
  Stopwatch since_last_poll_;
  std::atomic<bool> is_raised_ = false;
};

}  // namespace clearway::python
