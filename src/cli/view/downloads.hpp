#pragma once

#include "cli/view/scenes.hpp"

/// Files that a copied command needs but that are not on disk: painted masks and the example map.
namespace clearway::cli::view {

bool has_downloads(const Scene& scene);
/// Returns `options` with the paths of the downloads after extraction.
Options with_downloads(Options options, const Scene& scene);
/// Returns the downloads as a ZIP archive, with the masks in `frame`.
std::string zip_downloads(const Scene& scene, const Frame& frame);

}  // namespace clearway::cli::view
