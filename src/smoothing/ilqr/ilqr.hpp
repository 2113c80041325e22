#pragma once

#include "smoothing/ilqr/backward_pass.hpp"

namespace clearway {

struct IlqrOptions {
  FreeHeadings free_headings{};
  /// Whether the path ends at the goal.
  bool ends_at_goal = false;
  /// In cells. A window is left as it is unless its first step promises to gain this much.
  double min_gain = 0;
};

/// Bends a path into the cheapest one near it by iterative LQR, and moves its cusps and turns in
/// place. Returns the number of steps.
///
/// It varies the motions themselves, so every path that it tries obeys the motion model. A step is
/// accepted only if the path still ends at the same pose and is collision-free.
std::size_t optimise_arc_path(ArcPath& path, const IlqrOptions& options,
                              const FootprintCost& footprint_cost,
                              const Cancellation& cancellation);

}  // namespace clearway
