#pragma once

#include <array>
#include <cstdint>
#include <utility>

namespace clearway {

/// Every retry of `pilot`, from the outermost to the innermost: a retry reruns those listed in the
/// groups below its own. Within a group they are in the order in which they run. Each is a value of
/// Stage::attempt.
enum class Fallback : std::uint8_t {
  // Planner::plan(). Two of its retries have no name, and rerun the query from the start: with
  // access zones closed (access_zones.hpp), and with other endpoints after a dead end
  // (continuous_space.cpp).
  /// The plan in a ReplanBound's window was rejected, so the full map is used.
  window,

  // Pilot::plan(), which nests these around the pipeline.
  /// The path exceeds max_risk: add a penalty on small gaps.
  wider_margin,
  /// max_detour is set: bisect on the exposure weight.
  lower_exposure,
  /// A stationary robot starts too near a moving obstacle: move away first.
  retreat,
  /// The path is infeasible from the start velocity: stop first.
  braking,

  // plan_among_traffic().
  /// No trajectory respects the margins of the predictions: rerun the next two without them.
  without_margins,
  /// Retiming the static path costs too much: search a route in space and time.
  other_path,
  /// Retime the static path again, up to the cost of that route.
  same_path,

  // plan_within_lanes().
  /// The start heading opposes a lane: permit a violation at the start.
  lane_exit,

  // Pipeline::run(), for a robot with headings and a previous path.
  /// Repair the previous path.
  previous_path,
  /// Search for a path that is cheaper than the repaired one by switch_margin.
  new_path,

  // GuidePlanner.
  /// The coarse search failed without a proof: search all cells.
  full_detail,
  /// Smoothing gained little among zones: smooth without the cost of tight bends.
  tight_bends,
  /// The segment between the endpoints is collision-free: compare it with the curve.
  straight_line,
  /// The curve is far from the previous path: compare it with that path's route.
  previous_route,

  // FootprintPlanner and LegPlanner.
  /// Hybrid A* failed along the guide: search all routes.
  off_guide,
  /// The path costs the body much more than the guide costs a disc: search other routes.
  another_route,
  /// The path has a multi-point turn or a long reverse: search with higher penalties.
  raised_penalties,
  /// A leg failed from the heading at its via point: replan it and the preceding leg.
  via_heading,
  /// A car does not point at the goal within approach_radius: replan the end of the path.
  final_approach,
  /// A circular robot has no space for arcs to its headings: turn in place at the endpoints.
  turn_in_place
};

constexpr const char* to_string(Fallback fallback) {
  constexpr std::array names{
      "window",          "wider_margin",  "lower_exposure",   "retreat",       "braking",
      "without_margins", "other_path",    "same_path",        "lane_exit",     "previous_path",
      "new_path",        "full_detail",   "tight_bends",      "straight_line", "previous_route",
      "off_guide",       "another_route", "raised_penalties", "via_heading",   "final_approach",
      "turn_in_place"};
  static_assert(names.size() == std::to_underlying(Fallback::turn_in_place) + 1);
  return names.at(std::to_underlying(fallback));
}

}  // namespace clearway
