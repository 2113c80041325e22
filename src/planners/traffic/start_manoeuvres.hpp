#pragma once

#include "clearway/planners/continuous_algorithm.hpp"
#include "collision/start_gaps.hpp"

/// Short motions that may have to precede the path to the goal. In cell coordinates.
namespace clearway {

struct StartManoeuvre {
  /// Free of static obstacles, and within the lanes' limits. Empty for no manoeuvre.
  std::vector<Pose> poses{};
  /// In seconds, if the robot stops at its end.
  double duration = 0;
};

/// Returns lines and arcs along which the robot can stop within its limits, by increasing
/// curvature. `yaw` is the start heading, and `direction` the unit vector of the start velocity.
std::vector<StartManoeuvre> find_braking_manoeuvres(const Map& map, const ContinuousQuery& query,
                                                    const Point& direction, double yaw);

/// Returns motions from rest that move the robot away from the obstacles of `gaps` until it can
/// pass them, without shrinking any gap. Sorted by estimated arrival time.
std::vector<StartManoeuvre> find_retreat_manoeuvres(const Map& map, const ContinuousQuery& query,
                                                    const StartGaps& gaps);

/// Appends the poses of the shortest turn in place to `yaw`.
void append_turn(std::vector<Pose>& poses, double yaw);

}  // namespace clearway
