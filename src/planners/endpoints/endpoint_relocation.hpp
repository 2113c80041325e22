#pragma once

#include "planners/endpoints/dead_ends.hpp"
#include "planners/endpoints/state_validity.hpp"

namespace clearway {

inline bool accept_any_cell(const Cell& /*cell*/) { return true; }

inline CellPredicate make_connectivity_test(const Map& map, const Cell& other) {
  return [&map, other](const Cell& cell) { return map.widest(cell, other) >= map.min_level(); };
}

inline CellPredicate make_validity_test(const StateValidity& validity) {
  return [&validity](const Cell& cell) { return validity.is_valid(centre(cell)); };
}

/// Returns the nearest valid cell within `max_distance` of `end` that is connected to the cell
/// `other` and is not behind a wall. If `end` is inside an obstacle, faces that border an enclosed
/// region, such as the inside of a shelf, are ignored. With `requires_approach`, the pose must also
/// satisfy has_approach().
inline std::optional<Cell> find_nearest_connected_cell(const StateValidity& validity,
                                                       const Point& end, const Cell& other,
                                                       double max_distance,
                                                       const Cancellation& cancellation,
                                                       bool requires_approach = true,
                                                       const DeadEnds& dead_ends = {}) {
  const Map& map = validity.map();
  const CellPredicate is_connected = make_connectivity_test(map, other);
  return find_nearest_visible_free_cell(
      map, end, max_distance, cancellation,
      [&](const Cell& cell) {
        return is_connected(cell) && !dead_ends.excludes({Vec2::from_point(centre(cell))}) &&
               validity.is_valid(centre(cell)) &&
               (!requires_approach || validity.has_approach(centre(cell)));
      },
      [&](const Cell& face) { return map.widest(face, other) > 0; });
}

}  // namespace clearway
