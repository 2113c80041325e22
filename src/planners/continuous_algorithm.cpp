#include "clearway/planners/continuous_algorithm.hpp"

#include "base/float_tolerances.hpp"
#include "clearway/base/error.hpp"

namespace clearway {

Path ContinuousQuery::get_distinct_waypoints() const {
  Path distinct;
  for (const Point& waypoint : waypoints()) {
    if (distinct.empty() || distance(distinct.back(), waypoint) > frame_error)
      distinct.push_back(waypoint);
  }
  return distinct;
}

Route ContinuousAlgorithm::search(const Map& /*map*/, const Query& /*query*/) {
  throw Error("PlannerInfo::whole_body is false, but must be true for a ContinuousAlgorithm");
}

}  // namespace clearway
