#pragma once

#include "clearway/io/value.hpp"
#include "clearway/map/map.hpp"
#include "cli/options.hpp"

namespace clearway::cli::view {

/// Returns `command`, `python` and `nav2` snippets that plan with `options`. `map` must have the
/// robot of `options`.
Record make_snippets(const Options& options, const Map& map);

}  // namespace clearway::cli::view
