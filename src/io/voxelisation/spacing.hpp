#pragma once

#include <functional>

#include "io/clouds/lattice.hpp"

namespace clearway {

/// If the points that satisfy `is_selected` are so sparse that voxelised surfaces have holes,
/// returns a resolution without holes. If `dims` is 2, examines the x-y projection.
std::optional<double> find_closing_resolution(const CloudLattice& lattice, int dims,
                                              const std::function<bool(const Point&)>& is_selected);

}  // namespace clearway
