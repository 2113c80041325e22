#include <nanobind/stl/filesystem.h>

#include "binding.hpp"
#include "clearway/io/path_file.hpp"

namespace clearway::python {
namespace {

nb::tuple to_tuple(const LoadedPath& loaded, int dims) {
  const nb::object yaws =
      loaded.yaws.empty() ? nb::none() : to_array(loaded.yaws, {loaded.yaws.size(), 1});
  const nb::object times =
      loaded.times.empty() ? nb::none() : to_array(loaded.times, {loaded.times.size(), 1});
  return nb::make_tuple(to_array(loaded.path, dims), yaws, times, to_string_list(loaded.warnings));
}

/// Rows of the start, the goal, their yaws and the start time, where NaN is not given; and
/// warnings.
nb::tuple parse_query_rows(const std::string& text, const PyMap& map) {
  std::vector<std::string> warnings;
  const std::vector<StartGoal> queries = parse_queries(text, map.map.grid(), warnings);
  check_start_times(queries, "the queries");
  std::vector<double> values;
  for (const StartGoal& query : queries) {
    values.append_range(query.start);
    values.append_range(query.goal);
    for (const auto& value : {query.start_yaw, query.goal_yaw, query.start_time})
      values.push_back(value.value_or(NAN));
  }
  return nb::make_tuple(to_array(std::move(values), {queries.size(), 9}), to_string_list(warnings));
}

}  // namespace

void bind_paths(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<PathOptions>(module, "PathOptions")
      .def(nb::init<int, std::optional<bool>, std::string, bool, bool, std::string, bool>(),
           "dims"_a, "in_cells"_a.none(), "topic"_a, "requires_headings"_a, "requires_times"_a,
           "map_frame"_a, "is_holonomic"_a);
  module.def("load_path", [](const std::filesystem::path& file, const PathOptions& options) {
    LoadedPath loaded;
    SignalPoller().run([&] { loaded = load_recorded_path(file, options); });
    return to_tuple(loaded, options.dims);
  });
  module.def("parse_queries", parse_query_rows);
  module.def("parse_path", [](const std::string& text, const PathOptions& options) {
    return to_tuple(parse_path(text, options), options.dims);
  });
  module.def("fit_path", [](const Points& points, const PathOptions& options) {
    // A recorded pose has a position, a quaternion and a time.
    const bool are_poses = points.shape(1) == 8;
    if (points.shape(1) != 3 && !are_poses)
      throw Error(std::format("each point has {} coordinates, but must have 3", points.shape(1)));
    LoadedPath recorded{.path = Path(points.shape(0)), .has_quaternions = are_poses};
    for (std::size_t i = 0; i < recorded.path.size(); ++i) {
      std::copy_n(&points(i, 0), 3, recorded.path[i].begin());
      if (!are_poses) continue;
      recorded.yaws.push_back(
          yaw_of_quaternion({points(i, 3), points(i, 4), points(i, 5), points(i, 6)}));
      recorded.times.push_back(points(i, 7));
    }
    return to_tuple(fit_to_map(std::move(recorded), options), options.dims);
  });
}

}  // namespace clearway::python
