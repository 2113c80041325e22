#pragma once

#include "clearway/planners/planner.hpp"
#include "planners/endpoints/dead_ends.hpp"
#include "planners/endpoints/state_validity.hpp"
#include "planners/endpoints/tuning.hpp"

namespace clearway {

/// A request's endpoints as valid positions, or the reason why they are invalid. In cell
/// coordinates.
struct Endpoints {
  Status status = Status::found;
  Notice notice;
  Cell start{};
  Cell goal{};
  /// The start, the via points and the goal: exact for ValidityModel::body, otherwise cell centres.
  Path waypoints;
  /// The path from the requested start to the first waypoint, if they differ.
  Path escape;
  /// `escape` with headings, for a robot with a footprint or a turning radius.
  std::vector<Pose> escape_poses;
  std::optional<double> start_yaw;
  std::optional<double> goal_yaw;
  Point requested_goal{};
};

/// Whether `pilot` queries the merge tree for connectivity only after a search has failed.
inline bool defers_connectivity_check(const Map& map) {
  return map.shape().dims() == 2 &&
         map.shape().cells() <= tuning::endpoints.max_deferred_check_cells;
}

struct ExcludedEndpoints {
  DeadEnds escapes;
  /// All have a heading of 0.
  DeadEnds goals;
};

/// Validates the request's endpoints, and relocates blocked ones within its tolerances, avoiding
/// those in `excluded`.
Endpoints resolve_endpoints(const Map& map, const Request& request,
                            const Cancellation& cancellation, ValidityModel model,
                            const ExcludedEndpoints& excluded = {});
/// resolve_endpoints() for a grid planner. Fails unless a valid path connects the two cells.
Endpoints resolve_grid_endpoints(const Map& map, const Request& request,
                                 const Cancellation& cancellation);

}  // namespace clearway
