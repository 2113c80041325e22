#pragma once

#include <functional>

#include "clearway/map/map.hpp"
#include "geometry/cell_at.hpp"

/// Finds free cells near a blocked start or goal.
namespace clearway {

using CellPredicate = std::function<bool(const Cell&)>;

/// Why a cell is blocked, in ascending severity. An endpoint may leave each kind, but never enter
/// one.
enum class Blockage : std::uint8_t { none, keepout, unknown, occupied };
Blockage get_cell_blockage(const Map& map, const Cell& cell);

/// Finds the nearest cell within `max_distance` that the robot fits in and that satisfies `accept`.
std::optional<Cell> find_nearest_free_cell(const Map& map, const Point& from, double max_distance,
                                           const Cancellation& cancellation,
                                           const CellPredicate& accept);

/// Like find_nearest_free_cell(), among the cells that a segment from `endpoint` reaches without
/// entering a blockage. If `endpoint` is inside an obstacle, the cell must also be visible from the
/// obstacle's nearest face that satisfies `is_open_face`.
std::optional<Cell> find_nearest_visible_free_cell(const Map& map, const Point& endpoint,
                                                   double max_distance,
                                                   const Cancellation& cancellation,
                                                   const CellPredicate& accept,
                                                   const CellPredicate& is_open_face);

}  // namespace clearway
