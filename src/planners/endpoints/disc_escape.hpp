#pragma once

#include "planners/endpoints/state_validity.hpp"

namespace clearway {

struct EscapeOptions {
  /// In cells.
  double max_length = 0;
  /// If true, clearance may decrease by up to one cell along the escape; otherwise never.
  bool allows_clearance_loss = false;
  bool crosses_forbidden = true;
};

/// Returns a path from `start`, which is inside the robot radius or a keep-out zone, to the nearest
/// valid cell that satisfies `accept`. It respects the lane limits if a straight line can. In cell
/// coordinates; empty if there is none.
Path find_disc_escape(const StateValidity& validity, const Point& start,
                      const EscapeOptions& options, const Cancellation& cancellation,
                      const CellPredicate& accept);

}  // namespace clearway
