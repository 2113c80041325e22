#include <nanobind/stl/filesystem.h>

#include "binding.hpp"
#include "clearway/io/map_file.hpp"
#include "clearway/io/map_output.hpp"

namespace clearway::python {
namespace {

nb::tuple load_map_file(const std::filesystem::path& file, const Configuration& options) {
  LoadedMap loaded;
  SignalPoller().run(
      [&] { loaded = load_map(file, make_load_options(options, format_advice_with_keywords)); });
  return nb::make_tuple(std::move(loaded.grid), to_string_list(loaded.warnings), loaded.y_down,
                        loaded.units_per_metre, loaded.has_frame);
}

nb::tuple voxelise_array(const Points& points, const Configuration& configuration) {
  if (points.shape(0) > 0 && points.shape(1) != 3) throw Error("the points must be N x 3");
  const CloudOptions options =
      make_cloud_options(make_load_options(configuration, format_advice_with_keywords));
  Path cloud(points.shape(0));
  for (std::size_t i = 0; i < cloud.size(); ++i) std::copy_n(&points(i, 0), 3, cloud[i].begin());
  ArrayGrid voxelised{Grid()};
  SignalPoller().run([&] { voxelised = voxelise(cloud, options); });
  return nb::make_tuple(std::move(voxelised.grid), to_string_list(voxelised.warnings));
}

}  // namespace

void bind_map_files(nb::module_& module) {
  module.def("load_map", load_map_file);
  module.def("voxelise", voxelise_array);
  module.def("save_map", [](const std::filesystem::path& file, const Grid& grid) {
    std::vector<std::string> warnings;
    SignalPoller().run([&] { warnings = save_map(file, grid, format_advice_with_keywords); });
    return to_string_list(warnings);
  });
}

}  // namespace clearway::python
