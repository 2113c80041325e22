#include "cli/view/example.hpp"

#include "clearway/base/error.hpp"
#include "clearway/io/configuration.hpp"
#include "cli/diagnostics.hpp"
#include "io/maps/ros_map.hpp"

namespace clearway::embedded {
std::string_view example_file(std::string_view name);
}  // namespace clearway::embedded

namespace clearway::cli::view {

std::string_view example_file(std::string_view name) { return embedded::example_file(name); }

Options with_example(Options options) {
  for (const auto& [option, value] : options.configuration.entries()) {
    if (option->scope == Option::Scope::load && option->name != "ignore_yaw")
      throw Error("--" + option->flag_name() + " does not apply to the example; give a MAP");
  }
  const auto is_set = [&](const char* name) { return options.configuration.contains(name); };
  if (std::ranges::none_of(std::array{"robot", "robot_radius", "footprint"}, is_set))
    options.set("footprint", "1x0.6");
  if (!options.start && !options.goal && options.paths.empty()) {
    options.start = "2,2";
    options.goal = "30,14";
  }
  return options;
}

LoadedMap load_example(const Options& options) {
  const MapYaml yaml = parse_map_yaml(example_file("warehouse.yaml"));
  LoadedMap map = parse_map_image(example_file(yaml.image), yaml.rules);
  map.grid.set_frame(yaml.frame);
  map.mask_frame = yaml.frame;
  map.has_frame = true;
  add_masks(map, make_load_options(options.configuration, format_advice_with_flags));
  return map;
}

}  // namespace clearway::cli::view
