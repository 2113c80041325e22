#include "planners/endpoints/failure_messages.hpp"

#include "base/float_tolerances.hpp"
#include "base/infinity.hpp"
#include "clearway/base/text.hpp"
#include "clearway/map/grid_messages.hpp"
#include "map/zone_geometry.hpp"
#include "planners/endpoints/disc_escape.hpp"
#include "planners/endpoints/endpoint_relocation.hpp"
#include "planners/endpoints/footprint_escape.hpp"
#include "planners/endpoints/tuning.hpp"

namespace clearway {
namespace {

std::string describe_blockage(const StateValidity& validity, const Point& end) {
  const Cell cell = validity.get_cell(end);
  const Map& map = validity.map();
  const Blockage blockage = get_cell_blockage(map, cell);
  const double body_radius = blockage == Blockage::none ? map.robot().bounding_radius() : 0;
  // A zone blocks entire cells, so it extends up to sqrt(2) cells beyond its polygon.
  const Zone* zone = find_nearest_blocked_zone(map.grid(), end, body_radius + std::numbers::sqrt2);
  if (blockage == Blockage::keepout)
    return " is in " + (zone != nullptr ? zone->name() : "a keep-out zone");
  if (blockage != Blockage::none)
    return blockage == Blockage::unknown ? " is in unknown space" : " is in an obstacle";
  const std::string obstacle = std::string("an obstacle") +
                               (zone != nullptr           ? " or " + zone->name()
                                : map.grid().masked_out() ? " or a keep-out zone"
                                                          : "") +
                               (map.border_is_blocked() ? " or the map's border" : "");
  if (const FootprintChecker* body = validity.body();
      body != nullptr && !body->outline().is_round() && !map.forbids(cell)) {
    const std::optional<double> yaw = validity.yaw();
    if (!yaw) return " puts the robot's footprint on " + obstacle + " at every heading";
    const bool overlaps =
        body->compute_penetration(Pose2::create(Vec2::from_point(end), *yaw)) > 1e-6;
    return (overlaps ? " puts the robot's footprint on "
                     : " gives the robot's footprint zero clearance from ") +
           obstacle + " at that heading";
  }
  if (map.fits(cell)) return " is too near the edge of " + obstacle + " for the robot's body";
  const Level level = map.obstacle_clearance().at(cell);
  if (level >= map.min_level()) return " is in a forbidden cell";
  return " is " + format_distance(map.grid(), clearance_of(level)) + " from " + obstacle +
         ", inside the robot radius";
}

/// An alternative endpoint, and the tolerance in cells that would select it, if any.
struct Suggestion {
  Cell cell;
  std::optional<double> tolerance;
  /// False if `cell` is only the end of an escape, at a heading that the user did not specify.
  bool is_free = true;
};

std::optional<Suggestion> suggest_start(const StateValidity& validity, const Point& start,
                                        const Cell& goal, double max_distance,
                                        const Cancellation& cancellation) {
  if (const FootprintChecker* body = validity.body()) {
    const Path escape =
        positions(find_footprint_escape(*body, start, validity.yaw(), max_distance, cancellation));
    // The escape's step length depends on the tolerance, so add a margin of one cell.
    if (!escape.empty())
      return Suggestion{validity.get_cell(escape.back()), length(escape) + 1, false};
  } else if (const Path escape =
                 find_disc_escape(validity, start, {infinity}, cancellation, accept_any_cell);
             !escape.empty()) {
    return Suggestion{validity.get_cell(escape.back()), length(escape)};
  }
  std::optional<Cell> nearest_cell =
      validity.map().fits(goal)
          ? find_nearest_connected_cell(validity, start, goal, max_distance, cancellation, false)
          : std::nullopt;
  if (!nearest_cell)
    nearest_cell = find_nearest_visible_free_cell(validity.map(), start, max_distance, cancellation,
                                                  make_validity_test(validity), accept_any_cell);
  return nearest_cell ? std::optional(Suggestion{*nearest_cell, {}}) : std::nullopt;
}

std::optional<Suggestion> suggest_goal(const StateValidity& validity, const Point& goal,
                                       const Cell& start, double max_distance,
                                       const Cancellation& cancellation) {
  const std::optional<Cell> nearest_cell =
      find_nearest_connected_cell(validity, goal, start, max_distance, cancellation);
  return nearest_cell
             ? std::optional(Suggestion{*nearest_cell, distance(goal, centre(*nearest_cell))})
             : std::nullopt;
}

/// Rounds up to the 4 decimals of a message, so that the printed tolerance is sufficient.
double round_up_tolerance(double distance) {
  return std::ceil(distance * 1e4 * (1 - float_error / 2)) / 1e4;
}

bool blocks_unknown_cells(const Map& map) {
  bool is_blocked = false;
  // Either all unknown cells are blocked or none is, so test only the first.
  map.grid().unknown().all_set_in(map.shape().box(), [&](const Cell& cell) {
    is_blocked = get_cell_blockage(map, cell) == Blockage::unknown;
    return false;
  });
  return is_blocked;
}

}  // namespace

Notice explain_blocked_endpoint(const StateValidity& validity, const std::string& name,
                                bool is_start, const Point& end, const Cell& other,
                                bool with_suggestions, const Cancellation& cancellation) {
  const Map& map = validity.map();
  const Grid& grid = map.grid();
  Notice notice{name + short_text(grid.to_world(end), grid.dims()) +
                describe_blockage(validity, end)};
  notice.place = grid.to_world(end);
  if (!with_suggestions) return notice;
  const std::optional<Cell> nearest =
      find_nearest_free_cell(map, end, infinity, cancellation, make_validity_test(validity));
  const std::optional<Suggestion> suggestion =
      !nearest ? std::nullopt
               : (is_start ? suggest_start : suggest_goal)(
                     validity, end, other,
                     distance(end, centre(*nearest)) + tuning::endpoints.suggestion_radius,
                     cancellation);
  if (!nearest) {
    notice.fact +=
        "; the map has no valid position for the robot, so check the map and the robot radius";
  } else if (!suggestion) {
    notice.fact +=
        "; no nearby valid position is reachable without crossing a wall, so choose another";
  } else if (!suggestion->is_free) {
    notice.fact += "; the robot can escape towards " + format_position(grid, suggestion->cell);
    notice.advice.push_back(
        {Remedy::lead_out,
         round_up_tolerance(suggestion->tolerance.value_or(0) * map.resolution())});
  } else {
    notice.fact += "; the nearest free position is " + format_position(grid, suggestion->cell) +
                   ", " + format_distance(grid, distance(end, centre(suggestion->cell))) + " away" +
                   (suggestion->tolerance ? "" : ": start there");
    if (suggestion->tolerance)
      notice.advice.push_back(
          {Remedy::raise_tolerance, round_up_tolerance(*suggestion->tolerance * map.resolution())});
  }
  if (get_cell_blockage(map, validity.get_cell(end)) == Blockage::unknown)
    notice.advice.push_back({Remedy::allow_unknown});
  return notice;
}

Notice explain_outside(const Grid& grid, const std::string& end, const Point& position) {
  Notice notice = describe_outside(grid, position);
  notice.fact.insert(0, end);
  notice.place = position;
  return notice;
}

std::optional<Notice> explain_if_disconnected(const Map& map, const Cell& start, const Cell& goal) {
  const Bottleneck bottleneck = map.bottleneck(start, goal);
  if (bottleneck.level > 0 && (bottleneck.level >= map.min_level() ||
                               map.obstacle_clearance().at(bottleneck.cell) < map.min_level())) {
    return std::nullopt;
  }
  const std::string obstacle_description =
      map.grid().keepout() ? "obstacles or keep-out zones" : "obstacles";
  Notice notice{bottleneck.level == 0
                    ? obstacle_description + " separate the start from the goal " +
                          (map.allowed() == map.shape().box() ? "completely"
                                                              : "at the heights that are allowed") +
                          "; choose other endpoints"
                    : "the widest route is closed by a forbidden cell at " +
                          format_position(map.grid(), bottleneck.cell) +
                          "; choose other endpoints"};
  if (bottleneck.level > 0) notice.place = map.grid().to_world(centre(bottleneck.cell));
  if (blocks_unknown_cells(map)) notice.advice.push_back({Remedy::allow_unknown});
  return notice;
}

Notice explain_no_path(const Map& map, const Cell& start, const Cell& goal) {
  if (std::optional<Notice> closed = explain_if_disconnected(map, start, goal)) return *closed;
  const Grid& grid = map.grid();
  const Bottleneck bottleneck = map.bottleneck(start, goal);
  const double clearance = clearance_of(bottleneck.level);
  // A blocked cell extends half a diagonal from its centre. A corner-cutting step deviates by
  // another half diagonal from the centres of its cells.
  const double half_diagonal = std::sqrt(grid.dims()) / 2;
  const double max_radius =
      clearance - half_diagonal * (map.options().touch_rule == TouchRule::closed ? 1 : 2);
  const std::string remedy =
      max_radius > 0 ? "a robot radius below " + format_distance(grid, max_radius) + " would fit"
                     : "choose other endpoints";
  return {"the widest route has a bottleneck at " + format_position(grid, bottleneck.cell) +
              " with " + format_distance(grid, clearance) + " of clearance; " + remedy,
          {},
          grid.to_world(centre(bottleneck.cell))};
}

std::pair<Status, Notice> explain_interruption(const Interrupted& interrupted,
                                               const Request& request) {
  if (!interrupted.timed_out())
    return {Status::cancelled, {"planning was cancelled; repeat the request"}};
  return {Status::timeout,
          {"no path within " + exact_text(request.timeout) + " s", {{Remedy::allow_more_time}}}};
}

}  // namespace clearway
