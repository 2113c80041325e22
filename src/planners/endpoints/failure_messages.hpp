#pragma once

#include "clearway/planners/planner.hpp"
#include "planners/endpoints/state_validity.hpp"

namespace clearway {

/// Explains why `end` is invalid and, if `with_suggestions`, suggests an alternative. `name` is the
/// message's prefix, and `other` is the cell of the adjacent waypoint. In cell coordinates.
Notice explain_blocked_endpoint(const StateValidity& validity, const std::string& name,
                                bool is_start, const Point& end, const Cell& other,
                                bool with_suggestions, const Cancellation& cancellation);
/// `position` is in world units.
Notice explain_outside(const Grid& grid, const std::string& end, const Point& position);
/// Explains why no valid grid path connects `start` and `goal`.
Notice explain_no_path(const Map& map, const Cell& start, const Cell& goal);
/// Explains why `start` and `goal` are disconnected for every robot radius, if they are.
std::optional<Notice> explain_if_disconnected(const Map& map, const Cell& start, const Cell& goal);
/// The status and message for planning that was interrupted.
std::pair<Status, Notice> explain_interruption(const Interrupted& interrupted,
                                               const Request& request);

}  // namespace clearway
