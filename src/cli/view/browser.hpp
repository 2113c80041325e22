#pragma once

#include <string>

namespace clearway::cli::view {

/// Spawns $BROWSER, or xdg-open on a desktop. Returns whether either was spawned.
bool open_in_browser(std::string address);

}  // namespace clearway::cli::view
