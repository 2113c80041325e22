#include "cli/view/downloads.hpp"

#include "cli/view/example.hpp"
#include "cli/view/form.hpp"
#include "cli/view/zip.hpp"
#include "io/maps/ros_map.hpp"

namespace clearway::cli::view {
namespace {

constexpr const char* checkout_example_path = "examples/warehouse.yaml";

std::string make_archive_path(const std::string& name) { return "clearway-files/" + name; }

bool needs_example(const Scene& scene) {
  std::error_code missing;
  return scene.options.map.empty() && !std::filesystem::exists(checkout_example_path, missing);
}

}  // namespace

bool has_downloads(const Scene& scene) {
  return needs_example(scene) ||
         std::any_of(Paint::layers.begin(), Paint::layers.end(),
                     [&](Paint::Layer layer) { return scene.paint.has(layer); });
}

Options with_downloads(Options options, const Scene& scene) {
  if (options.map.empty())
    options.map =
        needs_example(scene) ? make_archive_path("warehouse.yaml") : checkout_example_path;
  for (const Paint::Layer layer : Paint::layers) {
    if (!scene.paint.has(layer)) continue;
    // Painted obstacles are exported as a keep-out mask, which blocks the same cells.
    append_file(options, layer == Paint::Layer::costs ? "costs" : "keepout",
                make_archive_path(Paint::get_layer_name(layer)) + ".yaml");
  }
  return options;
}

std::string zip_downloads(const Scene& scene, const Frame& frame) {
  Zip zip;
  for (const Paint::Layer layer : Paint::layers) {
    if (!scene.paint.has(layer)) continue;
    const Grid mask = scene.paint.make_mask(layer, frame);
    const std::string stem = make_archive_path(Paint::get_layer_name(layer));
    zip.add(stem + ".yaml", encode_yaml(mask, stem + ".pgm"));
    zip.add(stem + ".pgm", encode_pgm(mask));
  }
  if (needs_example(scene)) {
    for (const char* name : {"warehouse.yaml", "warehouse.png"})
      zip.add(make_archive_path(name), example_file(name));
  }
  return zip.bytes();
}

}  // namespace clearway::cli::view
