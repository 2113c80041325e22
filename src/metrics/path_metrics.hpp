#pragma once

#include "clearway/metrics/score_types.hpp"

namespace clearway {

/// The metrics that need no reference, for a path in cell coordinates. The result is in world
/// units.
Score measure_path(const Map& map, const Path& path, const ScoreOptions& options,
                   const Cancellation& cancellation);

/// The minimum clearance in each of `segment_count` equal parts of `path`, which is in cell
/// coordinates. It is 0 along a segment that leaves the map.
std::vector<double> sample_min_clearance(const Map& map, const Path& path,
                                         std::size_t segment_count);

}  // namespace clearway
