#pragma once

#include "io/ground/continuity.hpp"
#include "io/ground/lowest_points.hpp"

namespace clearway::ground {

/// Groups sites into continuous surfaces by region growing, in order of height. Requires
/// fit_facets(). Returns the number of segments. A site on a wall may remain unassigned.
int grow_segments(Sites& sites, const Continuity& continuity);

/// Whether the site's block has an obstacle above it, such as a wall or a table.
bool is_covered(const Site& site, const Continuity& continuity);

}  // namespace clearway::ground
