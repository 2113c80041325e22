#pragma once

#include "map/build_context.hpp"

namespace clearway {

/// Cells that the robot's centre may not enter, and every cell's distance to them.
struct ForbiddenCells {
  BitGrid cells;
  ClearanceField distances;
};

/// Repairs the distances of `previous`, unless it is null. Sets `dirty` to the slabs that changed.
ForbiddenCells build_forbidden_cells(const BitGrid& cells, const ForbiddenCells* previous,
                                     SlabMask& dirty, const BuildContext& context);

/// Writes the `dirty` slabs of `field` as min(obstacle clearance, r + distance to a forbidden
/// cell), where r is the maximum clearance at which the robot does not fit. The result is
/// 1-Lipschitz like a true distance field, which the searches rely on.
void apply_forbidden_cells(ClearanceField& field, const ClearanceField& obstacles,
                           const ForbiddenCells& forbidden, Level min_level, const SlabMask& dirty,
                           const Cancellation& cancellation);

}  // namespace clearway
