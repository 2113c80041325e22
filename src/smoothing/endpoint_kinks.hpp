#pragma once

#include "clearway/map/line_of_sight.hpp"

namespace clearway {

/// A widened path can leave an end sideways or backwards, and then turn sharply. This replaces such
/// a corner within `radius` of an end by a forward diagonal, which is shorter and has no less
/// clearance.
CellPath remove_endpoint_kinks(CellPath path, double radius, const LineOfSight& line_of_sight,
                               const Cancellation& cancellation);

}  // namespace clearway
