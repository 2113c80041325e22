#pragma once

#include "io/ground/continuity.hpp"
#include "io/ground/lowest_points.hpp"

namespace clearway::ground {

/// Assigns each site the minimum-variance plane among the 3 x 3 windows that contain it, as in
/// Haralick's facet model. A site next to a step thus gets the slope of its own side. A site in no
/// planar window gets a horizontal plane, with `is_on_facet` false.
void fit_facets(Sites& sites, const Continuity& continuity);

}  // namespace clearway::ground
