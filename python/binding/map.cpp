#include <nanobind/stl/filesystem.h>

#include <bit>
#include <cstring>

#include "binding.hpp"
#include "clearway/io/array.hpp"
#include "clearway/io/file.hpp"
#include "clearway/io/map_file.hpp"
#include "clearway/io/records.hpp"
#include "clearway/io/robot_file.hpp"
#include "clearway/io/zone_file.hpp"
#include "clearway/map/mask.hpp"
#include "clearway/render/zone_colours.hpp"

namespace clearway::python {
namespace {

/// Calls `read` on a view of the array, without the GIL.
template <typename Read>
auto read_without_gil(nb::handle array, Read read) {
  const auto type = nb::cast<std::string>(array.attr("dtype").attr("str"));
  const auto address = nb::cast<std::uintptr_t>(array.attr("__array_interface__")["data"][0]);
  const ArrayView view{std::bit_cast<const char*>(address), type,
                       nb::cast<std::vector<std::int64_t>>(array.attr("shape")),
                       nb::cast<std::vector<std::int64_t>>(array.attr("strides"))};
  const nb::gil_scoped_release released;
  return read(view);
}

ArrayGrid to_grid(nb::handle array, const ArrayValues& values) {
  return read_without_gil(array, [&](const ArrayView& view) { return read_array(view, values); });
}

/// Applies `array`, which has one cost per cell, to `grid`.
void add_costs(Grid& grid, nb::handle array) {
  Grid mask = read_without_gil(array, mask_from_costs);
  if (mask.shape() != grid.shape())
    throw Error("an array of costs or zones must have the map's shape");
  mask.set_frame(grid.frame());
  lay_mask(grid, mask);
}

/// Applies `array`, which has one speed mask value per cell, to `grid`.
void add_speeds(Grid& grid, nb::handle array, const Configuration& options,
                double units_per_metre) {
  Grid mask = read_without_gil(array, mask_from_percent);
  if (mask.shape() != grid.shape()) throw Error("an array of speeds must have the map's shape");
  mask.set_frame(grid.frame());
  grid.set_speeds(grid.speeds().scaled(1 / units_per_metre));
  lay_speed_mask(grid, mask, make_load_options(options).masks.speed_scale);
  grid.set_speeds(grid.speeds().scaled(units_per_metre));
}

/// The bytes of the cells' speed limit indices, and each limit's fraction and speed.
using PackedSpeeds = std::tuple<nb::bytes, std::vector<std::tuple<double, double>>>;

std::optional<PackedSpeeds> pack_speeds(const Grid& grid) {
  const SpeedZones& zones = grid.speeds();
  if (zones.empty()) return std::nullopt;
  PackedSpeeds packed{
      nb::bytes(zones.numbers().row(0), grid.shape().cells() * sizeof(CostGrid::Value)), {}};
  for (const SpeedLimit& limit : zones.limits())
    std::get<1>(packed).emplace_back(limit.share, limit.speed);
  return packed;
}

void unpack_speeds(Grid& grid, const PackedSpeeds& packed) {
  const auto& [bytes, pairs] = packed;
  std::vector<CostGrid::Value> numbers(bytes.size() / sizeof(CostGrid::Value));
  std::memcpy(numbers.data(), bytes.c_str(), numbers.size() * sizeof(CostGrid::Value));
  std::vector<SpeedLimit> limits;
  for (const auto& [fraction, speed] : pairs) limits.push_back({fraction, speed});
  grid.set_speeds({{grid.shape(), std::move(numbers)}, std::move(limits)});
}

/// Returns the warnings.
nb::object add_files(Grid& grid, const Configuration& options) {
  LoadedMap loaded{grid};
  SignalPoller().run(
      [&] { add_masks(loaded, make_load_options(options, format_advice_with_keywords)); });
  grid = std::move(loaded.grid);
  return to_string_list(loaded.warnings);
}

/// `source` is a file, or else the text of a zone set. Returns the warnings.
nb::object add_zone_set(Grid& grid, const std::string& source, bool is_file) {
  return to_string_list(is_file ? add_zone_file(grid, source).warnings
                                : add_zones(grid, read_zones(parse_json(source))));
}

/// For each zone its colour, and in world units its outline and then the lines of its arrows.
nb::list get_zone_lines(const PyMap& self, double arrow_cells) {
  const Grid& grid = self.map.grid();
  const auto to_world_array = [&](Path line) {
    for (Point& point : line) point = grid.to_world(grid.zone_frame().to_cells(point, 2));
    return to_array(line, 2);
  };
  nb::list zones;
  for (const Zone& zone : grid.zones().all()) {
    nb::list lines;
    lines.append(to_world_array(zone.vertices));
    for (const Path& line : zone.arrows(arrow_cells * grid.zone_frame().resolution()))
      lines.append(to_world_array(line));
    const auto [red, green, blue] = colour_of(zone.kind);
    zones.append(nb::make_tuple(nb::make_tuple(red / 255.0, green / 255.0, blue / 255.0), lines));
  }
  return zones;
}

/// The resolution, the origin's x and y, and the yaw.
using PackedFrame = std::tuple<double, double, double, double>;

/// Empty if the zone frame equals the grid's frame.
std::optional<PackedFrame> pack_zone_frame(const Grid& grid) {
  const Frame& frame = grid.zone_frame();
  if (frame == grid.frame()) return std::nullopt;
  return PackedFrame{frame.resolution(), frame.origin()[0], frame.origin()[1], frame.yaw()};
}

/// One value per cell, indexed [x, y] or [x, y, z].
template <typename T, typename ValueAt>
nb::object to_field_array(const Shape& shape, ValueAt value_at) {
  std::vector<T> values;
  values.reserve(shape.cells());
  shape.box().for_each([&](const Cell& cell) { values.push_back(static_cast<T>(value_at(cell))); });
  std::vector<std::size_t> extents(shape.dims());
  for (int axis = 0; axis < shape.dims(); ++axis) extents[axis] = shape.size(axis);
  return to_array(std::move(values), extents,
                  {1, shape.size(0), std::int64_t{shape.size(0)} * shape.size(1)});
}

nb::object to_layer_array(const std::optional<BitGrid>& cells) {
  if (!cells) return nb::none();
  return to_field_array<std::uint8_t>(cells->shape(),
                                      [&](const Cell& cell) { return cells->at(cell); });
}

PyMap with_grid(const PyMap& self, Grid grid) {
  PyMap next{self.map};
  SignalPoller signals;
  signals.run([&] {
    next.map = self.map.with_grid(std::move(grid),
                                  Cancellation(Cancellation::never, signals.make_callback()));
  });
  return next;
}

PyMap update_cells(const PyMap& self, const Points& cells, const std::optional<Points>& values,
                   const std::optional<Points>& costs) {
  Grid grid = self.map.grid();
  std::vector<CostChange> cost_changes;
  const Path indices = to_path(cells, self.map);
  for (std::size_t i = 0; i < indices.size(); ++i) {
    Cell index{};
    for (int axis = 0; axis < 3; ++axis) {
      if (indices[i][axis] != std::floor(indices[i][axis]) || std::abs(indices[i][axis]) > 1e9)
        throw Error("changed cells must be integer indices within the map");
      index[axis] = static_cast<int>(indices[i][axis]);
    }
    if (costs) cost_changes.push_back({index, (*costs)(i, 0)});
    if (!values) continue;
    const double value = (*values)(i, 0);
    grid.set(index, std::isnan(value) ? Occupancy::unknown
                    : value != 0      ? Occupancy::occupied
                                      : Occupancy::free);
  }
  if (costs) grid.change_costs(cost_changes);
  return with_grid(self, std::move(grid));
}

Record describe_map(const Map& map) {
  Record record = grid_record(map.grid());
  const MapOptions& options = map.options();
  record.push_back({"cells", map.grid().frame().in_cells()});
  Record rules{{"robot_radius", options.robot_radius},
               {"unknown", options.unknown_is_free ? "free" : "blocked"},
               {"corner_cutting", options.touch_rule == TouchRule::corner_cutting},
               {"threads", options.threads},
               {"border", to_string(options.border)},
               {"comfort", options.comfort},
               {"unknown_cost", options.unknown_cost},
               {"soft_cells", options.soft_is_free ? "free" : "blocked"}};
  // Stored benches hash the rules, so the default vehicle must add no keys to them.
  if (const Vehicle& vehicle = options.vehicle; !vehicle.is_plain()) {
    rules.insert(
        rules.end(),
        {{"footprint", vehicle.footprint.empty() ? Value() : to_value(vehicle.footprint, 2)},
         {"turning_radius", vehicle.turning_radius},
         {"reverse", vehicle.may_reverse()},
         {"holonomic", vehicle.holonomic}});
  }
  if (options.keep != Keep::middle) rules.push_back({"keep", to_string(options.keep)});
  if (options.position_error) rules.push_back({"position_error", options.position_error});
  // Defaults from a robot file have their own record, so that they do not change that hash.
  Record robot_defaults = limits_record(options.limits);
  if (!options.limits_are_offered)
    std::ranges::move(std::exchange(robot_defaults, {}), std::back_inserter(rules));
  if (options.goal_tolerance > 0)
    robot_defaults.push_back({"goal_tolerance", options.goal_tolerance});
  if (options.goal_yaw_tolerance > 0)
    robot_defaults.push_back({"goal_yaw_tolerance", options.goal_yaw_tolerance});
  if (!robot_defaults.empty()) record.push_back({"robot_defaults", robot_defaults});
  if (options.min_z) rules.push_back({"min_z", options.min_z});
  if (options.max_z) rules.push_back({"max_z", options.max_z});
  record.push_back(robot_field(options));
  record.push_back({"rules", rules});
  record.push_back({"unknown_beyond", map.grid().unknown_beyond()});
  if (const std::optional<Sky>& sky = map.grid().sky()) {
    record.push_back({"sky", Record{{"first_layer", sky->first_layer},
                                    {"height", sky->height},
                                    {"is_open", sky->is_open}}});
  }
  return record;
}

}  // namespace

void bind_map(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<Grid>(module, "Grid")
      .def_prop_rw("unknown_beyond", &Grid::unknown_beyond, &Grid::set_unknown_beyond)
      .def(
          "set_sky",
          [](Grid& self, int first_layer, std::optional<double> height, bool is_open) {
            self.set_sky(Sky{first_layer, height, is_open});
          },
          "first_layer"_a, "height"_a.none(), "is_open"_a)
      .def("add_costs", add_costs)
      .def("add_speeds", add_speeds)
      .def("pack_speeds", pack_speeds)
      .def("unpack_speeds", unpack_speeds)
      .def("add_files", add_files)
      .def("add_zones", add_zone_set)
      .def("clear_zones", [](Grid& self) { self.set_zones({}); })
      .def("zones", [](const Grid& self) { return to_object(zone_records(self.zones())); })
      .def("zone_frame", pack_zone_frame)
      .def("set_zone_frame",
           [](Grid& self, double resolution, double x, double y, double yaw) {
             self.set_zone_frame(Frame(resolution, {x, y, 0}, yaw));
           })
      .def("set_soft",
           [](Grid& self, nb::handle cells) {
             self.set_soft(to_grid(cells, {ArrayValues::Kind::nonzero}).grid.occupied());
           })
      .def_static("from_array", [](nb::handle array, std::vector<double> origin, double yaw,
                                   const Configuration& options) {
        const std::optional<double> resolution = options.get<double>("resolution");
        auto [grid, warnings] = to_grid(array, make_load_options(options).values);
        if (!origin.empty() && std::ssize(origin) != grid.dims())
          throw Error("the origin must have one coordinate per axis");
        origin.resize(3);
        grid.set_frame(resolution ? Frame(*resolution, {origin[0], origin[1], origin[2]}, yaw)
                                  : Frame::cells());
        return nb::make_tuple(std::move(grid), to_string_list(warnings));
      });

  nb::class_<Robot>(module, "Robot").def_prop_ro("warnings", [](const Robot& self) {
    return to_string_list(self.warnings);
  });
  module.def("load_robot", load_robot);

  nb::class_<PyMap>(module, "Map")
      .def(
          "__init__",
          [](PyMap* self, const Grid& grid, const Robot* robot, double units_per_metre,
             const Configuration& options, const Configuration& robot_defaults) {
            const auto defaults = robot_defaults.apply<Request>();
            const auto rules = options.apply(
                MapOptions{.goal_tolerance = defaults.goal_tolerance.value_or(0),
                           .goal_yaw_tolerance = defaults.goal_yaw_tolerance.value_or(0),
                           .limits = defaults.limits,
                           .limits_are_offered = defaults.limits != MotionLimits{}});
            const auto choices = options.apply<RobotChoices>();
            if (robot != nullptr) robot->require_steering(choices);
            new (self) PyMap{Map(
                grid, choices.applied_to(
                          robot != nullptr ? robot->applied_to(rules, units_per_metre) : rules))};
          },
          "grid"_a, "robot"_a.none(), "units_per_metre"_a, "options"_a, "robot_defaults"_a)
      .def_prop_ro("is_steered",
                   [](const PyMap& self) { return !self.map.robot().is_heading_independent(); })
      .def("prepare",
           [](const PyMap& self) {
             SignalPoller signals;
             signals.run([&] {
               self.map.prepare(Cancellation(Cancellation::never, signals.make_callback()));
             });
           })
      .def("grid", [](const PyMap& self) { return self.map.grid(); })
      .def("describe", [](const PyMap& self) { return to_object(describe_map(self.map)); })
      .def("updated", update_cells, "cells"_a, "values"_a.none(), "costs"_a.none())
      .def("with_grid", with_grid)
      .def("keepout", [](const PyMap& self) { return to_layer_array(self.map.grid().keepout()); })
      .def("get_zone_lines", get_zone_lines)
      .def("masked_out",
           [](const PyMap& self) { return to_layer_array(self.map.grid().masked_out()); })
      .def_prop_ro(
          "has_speed_zones",
          [](const PyMap& self) { return self.map.grid().zones().has(ZoneKind::speed_limit); })
      .def("soft", [](const PyMap& self) { return to_layer_array(self.map.grid().soft()); })
      .def("blocked", [](const PyMap& self) { return to_layer_array(self.map.blocked()); })
      .def("costs",
           [](const PyMap& self) -> nb::object {
             const CostGrid& costs = self.map.grid().costs();
             if (costs.empty()) return nb::none();
             return to_field_array<double>(costs.shape(),
                                           [&](const Cell& cell) { return costs.at(cell); });
           })
      .def("convert",
           [](const PyMap& self, const Points& points, bool to_world) {
             const Grid& grid = self.map.grid();
             const Path path = to_path(points, self.map);
             return to_array(to_world ? grid.to_world(path) : grid.to_cells(path), grid.dims());
           })
      .def("occupancy",
           [](const PyMap& self) {
             const Grid& grid = self.map.grid();
             return to_field_array<std::uint8_t>(grid.shape(),
                                                 [&](const Cell& cell) { return grid.at(cell); });
           })
      .def("clearance",
           [](const PyMap& self) {
             const ClearanceField& field = self.map.clearance();
             const double resolution = self.map.resolution();
             return to_field_array<double>(field.shape(), [&](const Cell& cell) {
               return clearance_of(field.at(cell)) * resolution;
             });
           })
      .def("potential", [](const PyMap& self, int radius, double epsilon) {
        std::shared_ptr<const PotentialField> field;
        SignalPoller signals;
        signals.run([&] {
          field = self.map.potential(radius, epsilon,
                                     Cancellation(Cancellation::never, signals.make_callback()));
        });
        return to_field_array<float>(self.map.shape(),
                                     [&](const Cell& cell) { return field->at(cell); });
      });
}

}  // namespace clearway::python
