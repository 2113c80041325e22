#pragma once

#include "map/build_context.hpp"

namespace clearway {

/// The exact Euclidean distance from every cell to the nearest set bit, in linear time.
ClearanceField compute_distance_transform(const BitGrid& blocked, const BuildContext& context);

/// A 64-bit scalar variant, for maps so long that squared distances overflow the SIMD kernels.
ClearanceField compute_long_distance_transform(const BitGrid& blocked,
                                               const Cancellation& cancellation);

/// The source cells of a distance transform.
struct Obstacles {
  const BitGrid& cells;
  /// Whether the cells just outside the map are obstacles too.
  bool border;
};

/// Computes, for each cell of `window`, the distance to the border or to the obstacles in `window`.
ClearanceField compute_window_clearance(const Box& window, const Obstacles& obstacles,
                                        const BuildContext& context);

/// Updates `field`, the distance field of `previous`, to that of `obstacles`. Returns the slabs
/// whose values may have changed.
SlabMask update_distances(ClearanceField& field, const BitGrid& previous,
                          const Obstacles& obstacles, const BuildContext& context);

/// Computes the distance field of `obstacles` from `field`, that of `previous`. Cell 0 of the new
/// window is cell `shift` of the old one, and the windows must overlap.
ClearanceField shift_distances(const ClearanceField& field, const BitGrid& previous,
                               const Cell& shift, const Obstacles& obstacles,
                               const BuildContext& context);

}  // namespace clearway
