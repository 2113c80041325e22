#include <nanobind/stl/array.h>

#include "binding.hpp"

namespace clearway::python {
namespace {

/// Takes rows of x and y; of x, y and yaw; or of those and the direction.
void set_controller_path(Controller& controller, const Points& rows, std::optional<double> goal_yaw,
                         bool ends_at_last_yaw) {
  const std::size_t columns = rows.shape(1);
  if (columns < 2 || columns > 4)
    throw Error(std::format("path has {} columns, but must be x, y[, yaw[, direction]]", columns));
  Path path(rows.shape(0));
  for (std::size_t i = 0; i < path.size(); ++i) path[i] = {rows(i, 0), rows(i, 1), 0};
  if (columns == 2) return controller.set_path(path, goal_yaw);
  std::vector<Pose> poses = poses_with(path, copy_column(rows, 2));
  for (std::size_t i = 0; columns == 4 && i < poses.size(); ++i)
    poses[i].direction = (rows(i, 3) > 0 ? 1 : 0) - (rows(i, 3) < 0 ? 1 : 0);
  if (goal_yaw && !poses.empty()) poses.push_back({poses.back().position, *goal_yaw, 0});
  controller.set_path(poses, ends_at_last_yaw || goal_yaw);
}

/// The inverse of to_track_array() with errors.
std::vector<TrackedObstacle> to_tracks(const Points& rows) {
  if (rows.shape(0) > 0 && rows.shape(1) != 8)
    throw Error(std::format("tracks has {} columns, but must have the 8 of ScanTracker.tracks_at",
                            rows.shape(1)));
  std::vector<TrackedObstacle> tracks;
  for (std::size_t i = 0; i < rows.shape(0); ++i) {
    ValueRange::closed(0, 0x1p53).check("a track's number", rows(i, 0));
    tracks.push_back({.number = static_cast<std::uint64_t>(rows(i, 0)),
                      .position = {rows(i, 1), rows(i, 2), 0},
                      .velocity = {rows(i, 3), rows(i, 4), 0},
                      .radius = rows(i, 5),
                      .position_error = rows(i, 6),
                      .velocity_error = rows(i, 7)});
  }
  return tracks;
}

RobotState to_robot_state(double time, const Triple& pose, const Triple& velocity) {
  return {time, {pose[0], pose[1], 0}, pose[2], {velocity[0], velocity[1], velocity[2]}};
}

Observations to_observations(const std::vector<FrameTuple>& frames, const Traffic& known,
                             std::optional<double> now) {
  Observations observations{.known = known, .now = now};
  for (const FrameTuple& frame : frames) observations.frames.push_back(to_detection_frame(frame));
  return observations;
}

/// The fields of clearway.Control.
nb::tuple to_control_fields(const ControlResult& result) {
  return nb::make_tuple(result.command.forward, result.command.left, result.command.turn,
                        to_string(result.status), result.message, to_array(result.trajectory, 2),
                        to_track_array(result.tracks, false), result.rollouts, result.delay,
                        result.warning);
}

// It keeps the GIL, which guards the controller. An update is too short to benefit from releasing
// it.
nb::tuple update_controller(Controller& controller, const PyMap& map, double time,
                            const Triple& pose, const Triple& velocity,
                            const std::vector<FrameTuple>& frames, const Traffic& known,
                            std::optional<double> now, std::optional<double> map_time,
                            const Triple& path_frame, const std::optional<Points>& tracks) {
  Observations observations = to_observations(frames, known, now);
  observations.map_time = map_time;
  observations.path_frame = to_pose(path_frame);
  if (tracks) observations.tracks = to_tracks(*tracks);
  return to_control_fields(controller.update(to_robot_state(time, pose, velocity),
                                             map.map.crossing_soft_cells(), observations));
}

/// Unless `map` is a prior map, only its options are used.
void create_navigator(Navigator* self, const PyMap& map, bool is_prior,
                      const Configuration& configuration, const Settings& settings,
                      double scan_timeout) {
  const NavigatorOptions options{
      .controller = configuration.apply<ControllerOptions>(),
      .request = configuration.apply<Request>(),
      .planner = std::make_shared<Planner>(map.map, robot_planner, settings),
      .scan_timeout = scan_timeout};
  new (self)
      Navigator(is_prior ? Navigator(map.map, options) : Navigator(map.map.options(), options));
}

nb::tuple update_navigator(Navigator& navigator, double time, const Triple& pose,
                           const Triple& velocity, const std::vector<FrameTuple>& frames,
                           const Traffic& known, std::optional<double> now) {
  return to_control_fields(
      navigator.update(to_robot_state(time, pose, velocity), to_observations(frames, known, now)));
}

}  // namespace

void bind_control(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<Controller>(module, "Controller")
      .def("__init__",
           [](Controller* self, const Configuration& options) {
             new (self) Controller(options.apply<ControllerOptions>());
           })
      .def("set_path", set_controller_path, "rows"_a, "goal_yaw"_a.none(), "ends_at_last_yaw"_a)
      .def("set_speed_limit", &Controller::set_speed_limit, "speed"_a.none())
      .def("reset", &Controller::reset)
      .def("update", update_controller, "map"_a, "time"_a, "pose"_a, "velocity"_a, "frames"_a,
           "known"_a, "now"_a.none(), "map_time"_a.none(), "path_frame"_a, "tracks"_a.none());
  nb::class_<Navigator>(module, "Navigator")
      .def("__init__", create_navigator)
      .def(
          "set_goal",
          [](Navigator& self, double x, double y, std::optional<double> yaw, const Points& via,
             const PyMap& map) { self.set_goal({x, y, 0}, yaw, to_path(via, map.map)); },
          "x"_a, "y"_a, "yaw"_a.none(), "via"_a, "map"_a)
      .def("clear_goal", &Navigator::clear_goal)
      .def("set_speed_limit", &Navigator::set_speed_limit, "speed"_a.none())
      .def("add_scan", [](Navigator& self, const LaserScan& scan) { self.add_scan(scan); })
      .def("update", update_navigator, "time"_a, "pose"_a, "velocity"_a, "frames"_a, "known"_a,
           "now"_a.none())
      .def("get_map", [](Navigator& self) { return PyMap{self.get_map()}; })
      .def("get_route", [](const Navigator& self) { return to_pose_array(self.route(), 2); })
      .def("plan_count", &Navigator::plan_count);
}

}  // namespace clearway::python
