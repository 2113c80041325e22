#pragma once

#include "clearway/map/grid.hpp"

namespace clearway {

/// Occupies the cells of `flat`, a slice of the OctoMap `volume` from `first_layer` up, that lie at
/// the foot of a drop: known free space reaches well below the floor of a neighbouring column.
/// `resolution` is in metres.
void mark_drops(const Grid& volume, int first_layer, double resolution, Grid& flat);

}  // namespace clearway
