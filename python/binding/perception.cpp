#include <nanobind/stl/array.h>

#include "binding.hpp"
#include "clearway/perception/scan_outline.hpp"
#include "clearway/simulation/lidar.hpp"

namespace clearway::python {
namespace {

using Ranges = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

void create_scan(LaserScan* self, double time, const Triple& sensor_pose, double angle_min,
                 double angle_increment, double range_min, double range_max, const Ranges& ranges,
                 std::string sensor) {
  new (self) LaserScan{.time = time,
                       .sensor_pose = to_pose(sensor_pose),
                       .angle_min = angle_min,
                       .angle_increment = angle_increment,
                       .range_min = range_min,
                       .range_max = range_max,
                       .ranges = std::vector<float>(ranges.data(), ranges.data() + ranges.size()),
                       .sensor = std::move(sensor)};
}

/// Returns angle_min, angle_increment and the ranges.
nb::tuple simulate_scan(const PyMap& map, const Triple& sensor_pose, double time,
                        const Traffic& moving, int beam_count, double range_max,
                        double field_of_view) {
  const SimulatedLidar lidar{.beam_count = beam_count,
                             .range_max = range_max,
                             .field_of_view = field_of_view,
                             .sees_border = map.map.border_is_blocked(),
                             .scale = comfort_margin(map.map.frame())};
  const LaserScan scan =
      lidar.scan(map.map.grid(), Pose2::create(to_pose(sensor_pose)), moving, time);
  return nb::make_tuple(scan.angle_min, scan.angle_increment,
                        to_array(scan.ranges, {scan.ranges.size()}));
}

}  // namespace

void bind_perception(nb::module_& module) {
  nb::class_<LaserScan>(module, "LaserScan")
      .def("__init__", create_scan)
      .def("get_returns", [](const LaserScan& self) {
        Path returns;
        for (const Path& surface : make_scan_outline(self).surfaces) returns.append_range(surface);
        return to_array(returns, 2);
      });
  nb::class_<ScanMotion>(module, "ScanMotion")
      .def(nb::init<>())
      .def("is_moving", [](const ScanMotion& self) {
        return to_array(std::vector<std::uint8_t>(self.is_moving.begin(), self.is_moving.end()),
                        {self.is_moving.size()});
      });
  nb::class_<ScanTracker>(module, "ScanTracker")
      .def(nb::init<>())
      .def("add_scan", &ScanTracker::add_scan)
      .def("add_detections",
           [](ScanTracker& self, const FrameTuple& frame) {
             self.add_detections(to_detection_frame(frame));
           })
      .def("tracks_at", [](const ScanTracker& self, double time) {
        ValueRange::finite().check("time", time);
        return to_track_array(self.tracks_at(time), true);
      });
  nb::class_<OccupancyMapper>(module, "OccupancyMapper")
      .def("__init__",
           [](OccupancyMapper* self, const PyMap& map, bool is_prior) {
             new (self) OccupancyMapper(
                 is_prior ? OccupancyMapper(map.map)
                          : OccupancyMapper(map.map.options(), map.map.resolution()));
           })
      .def("add_scan", &OccupancyMapper::add_scan)
      .def("get_map", [](OccupancyMapper& self) { return PyMap{self.get_map()}; });
  module.attr("default_resolution") = OccupancyMapper::default_resolution;
  module.def("simulate_scan", simulate_scan);
}

}  // namespace clearway::python
