#include <nanobind/stl/array.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/tuple.h>

#include "binding.hpp"
#include "clearway/io/traffic_file.hpp"

namespace clearway::python {
namespace {

/// A tuple (id, rows in 3D, radius, footprint, stands_at_ends, velocity) for each obstacle.
nb::list to_obstacle_list(const Traffic& traffic) {
  nb::list obstacles;
  for (std::size_t i = 0; i < traffic.size(); ++i) {
    const MovingObstacle& obstacle = traffic[i];
    obstacles.append(nb::make_tuple(obstacle.id, to_array(obstacle.rows, 3), obstacle.radius,
                                    obstacle.footprint, obstacle.stands_at_ends,
                                    obstacle.velocity));
  }
  return obstacles;
}

using ObstacleTuple = std::tuple<std::string, Points, double, Path, bool, std::optional<Point>>;

void restore_traffic(Traffic* self, const std::vector<ObstacleTuple>& state) {
  std::vector<MovingObstacle> obstacles;
  obstacles.reserve(state.size());
  for (const auto& [id, rows, radius, footprint, stands_at_ends, velocity] : state)
    obstacles.push_back({id, to_trajectory(rows), radius, footprint, stands_at_ends, velocity});
  new (self) Traffic(std::move(obstacles));
}

nb::tuple to_traffic_and_warnings(LoadedTraffic loaded) {
  return nb::make_tuple(std::move(loaded.traffic), to_string_list(loaded.warnings));
}

}  // namespace

void bind_traffic(nb::module_& module) {
  nb::class_<TrafficOptions>(module, "TrafficOptions")
      .def("__init__", [](TrafficOptions* self, const PyMap& map, const Configuration& options) {
        new (self) TrafficOptions(make_traffic_options(options, map.map.grid()));
      });
  nb::class_<Traffic>(module, "Traffic")
      .def(nb::init<>())
      .def("__len__", &Traffic::size)
      .def("obstacles", to_obstacle_list)
      // Within a tuple, since pickle does not restore a state that is false.
      .def("__getstate__",
           [](const Traffic& self) { return nb::make_tuple(to_obstacle_list(self)); })
      .def("__setstate__",
           [](Traffic* self, const std::tuple<std::vector<ObstacleTuple>>& state) {
             restore_traffic(self, std::get<0>(state));
           })
      .def("concatenate",
           [](const Traffic& self, const Traffic& others) { return self.with(others); });
  module.def("load_traffic", [](const std::filesystem::path& file, const TrafficOptions& options) {
    return to_traffic_and_warnings(load_traffic(file, options));
  });
  module.def("parse_traffic",
             [](const std::string& text, const std::string& name, const TrafficOptions& options) {
               return to_traffic_and_warnings(parse_traffic(text, name, options));
             });
}

}  // namespace clearway::python
