#pragma once

#include "search/grid/shortest_paths.hpp"
#include "smoothing/path_widening.hpp"

namespace clearway {

/// Replaces each section of `path` between unavoidable bottlenecks by a wider route, if one exists
/// and the total length stays within `max_length`.
CellPath reroute(const CellPath& path, const Comfort& comfort, double max_length, const Map& map,
                 ShortestPaths& paths, const Cancellation& cancellation);

}  // namespace clearway
