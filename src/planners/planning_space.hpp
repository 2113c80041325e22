#pragma once

#include "clearway/planners/planner.hpp"

namespace clearway {

/// The adapter between Planner and an Algorithm. It selects the view of the map, validates the
/// endpoints, converts the Request to cells, and converts the algorithm's output to a Result.
class PlanningSpace {
 public:
  PlanningSpace() = default;
  PlanningSpace(const PlanningSpace&) = delete;
  PlanningSpace& operator=(const PlanningSpace&) = delete;
  virtual ~PlanningSpace() = default;

  /// Throws Error if `request` sets a field that this space does not support.
  virtual void check(const PlannerInfo& info, const Map& map, const Request& request) const = 0;
  /// Builds the fields that a query needs. Returns the algorithm's view of `map`.
  virtual Map prepare(const Map& map, const Cancellation& cancellation) const = 0;
  /// Solves `request` on a prepared map. Throws Interrupted on cancellation or timeout.
  virtual void solve(const PlannerInfo& info, Algorithm& algorithm, const Map& map,
                     const Request& request, const Cancellation& cancellation,
                     Result& result) const = 0;
};

/// Paths run between the centres of cells, and are valid by those cells' clearance.
const PlanningSpace& get_grid_space();
/// Paths run between exact poses, and the exact body is checked. Soft cells may be crossed.
const PlanningSpace& get_continuous_space();

struct Endpoints;
/// Converts the fields of `request` that all planners use to cells. The trace is written to
/// `result`.
Query make_query(const Map& map, const Request& request, const Endpoints& ends,
                 const Cancellation& cancellation, Result& result);
/// Sets Result::start_escape and Result::goal_moved.
void report_moved_ends(const Map& map, const Endpoints& ends, Result& result);
/// Returns a message such as "rrt gave up: " followed by `reason`.
std::string format_gave_up_message(const PlannerInfo& info, const std::string& reason);

}  // namespace clearway
