#pragma once

#include "clearway/planners/planner.hpp"

namespace clearway {

/// Plans one robot per request, all with the map's robot model. No two robots collide, including
/// while they are stationary before and after their trips. A robot without a plan stays at its
/// start.
///
/// This is prioritised planning: robots are planned in sequence, and one that fails is promoted to
/// the highest priority. It is incomplete, so `gave_up` does not prove that no plans exist. Each
/// Result::moving includes the other robots, named by request index. Throws Error as
/// Planner::plan() does, if a request has no max_speed, or if there are more than
/// limits::max_fleet_robots requests.
std::vector<Result> plan_fleet(Planner& planner, std::span<const Request> requests);

}  // namespace clearway
