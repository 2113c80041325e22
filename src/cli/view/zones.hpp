#pragma once

#include "clearway/io/value.hpp"
#include "cli/inputs.hpp"

namespace clearway::cli::view {

/// The name under which the page saves its zones.
constexpr const char* zones_filename = "zones.json";

/// The zones of --zones, their map id, each kind's colour, and the grid's frame in metres.
Record describe_zones(const OpenedMap& opened_map);

}  // namespace clearway::cli::view
