#pragma once

#include "clearway/io/map_file.hpp"
#include "cli/options.hpp"

/// The default map: an embedded copy of examples/warehouse.yaml.
namespace clearway::cli::view {

/// Adds a default footprint, start and goal where `options` has none. Throws Error for options that
/// apply only to a map file.
Options with_example(Options options);
LoadedMap load_example(const Options& options);

/// `name` is "warehouse.yaml" or "warehouse.png".
std::string_view example_file(std::string_view name);

}  // namespace clearway::cli::view
