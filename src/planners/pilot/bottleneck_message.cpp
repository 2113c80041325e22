#include "planners/pilot/bottleneck_message.hpp"

#include "clearway/base/text.hpp"
#include "clearway/map/grid_messages.hpp"
#include "collision/nearest_free_cell.hpp"
#include "planners/endpoints/failure_messages.hpp"
#include "search/grid/neighbours.hpp"

namespace clearway {
namespace {

/// Returns the cell two steps up the clearance field. Otherwise an endpoint that barely fits can
/// have a lower cell clearance than the actual bottleneck.
Cell ascend_clearance_field(Cell cell, const ClearanceField& field) {
  for (int step = 0; step < 2; ++step) {
    for_each_neighbour(field.shape(), Cell(cell), [&](const Cell& next) {
      if (field.at(next) > field.at(cell)) cell = next;
    });
  }
  return cell;
}

/// Returns a smaller robot radius, in cells, for which a search finds a route.
std::optional<double> find_feasible_radius(const Map& map, const Bottleneck& bottleneck,
                                           const Path& ends, double scale,
                                           const Cancellation& cancellation) {
  const DiscChecker robot_checker(map);
  // A cell's clearance overestimates a gap's half width by these amounts: between straight walls an
  // even number of cells apart, an odd number apart, and between corners.
  for (const double overestimate :
       {0.0, 0.5, robot_checker.half_diagonal(), 2 * robot_checker.half_diagonal()}) {
    // Rounded down to the 3 decimals of the message, so that the printed radius is feasible.
    const double rounded_radius =
        std::floor(((clearance_of(bottleneck.level) - overestimate) * map.resolution() - 1e-7) *
                   1e3) /
        1e3;
    const DiscChecker checker(map, std::max(rounded_radius, 0.0) / map.resolution());
    if (checker.radius() >= robot_checker.radius()) continue;
    CostModel cost_model{ComfortBand::of(map)};
    cost_model.band = {checker.radius(),
                       cost_model.band.comfort - robot_checker.radius() + checker.radius()};
    const CostField cost_field(checker, cost_model, cancellation);
    const auto has_route = [&](AdaptiveCells::Detail detail) {
      return !LazyThetaStar()
                  .find(ends[0], ends[1], cost_field, scale, cancellation, detail)
                  .empty();
    };
    // A failing search visits all reachable cells, which is slow at Detail::complete.
    const bool is_last_attempt = overestimate > robot_checker.half_diagonal();
    if (has_route(AdaptiveCells::Detail::coarse) ||
        (is_last_attempt && has_route(AdaptiveCells::Detail::complete)))
      return checker.radius();
  }
  return std::nullopt;
}

}  // namespace

Notice explain_bottleneck(const Map& map, const Point& start, const Point& goal, bool is_proven,
                          double scale, const Cancellation& cancellation) {
  const Cell first = map.allowed_cell(start);
  const Cell last = map.allowed_cell(goal);
  if (std::optional<Notice> closed = explain_if_disconnected(map, first, last)) return *closed;
  const Bottleneck endpoint_bottleneck = map.bottleneck(first, last);
  const Bottleneck interior_bottleneck =
      map.bottleneck(ascend_clearance_field(first, map.clearance()),
                     ascend_clearance_field(last, map.clearance()));
  const DiscChecker checker(map);
  // If the body fits at the interior bottleneck, one of the endpoints is enclosed.
  const bool is_interior =
      interior_bottleneck.level > 0 && checker.min_gap(clearance_of(interior_bottleneck.level)) < 0;
  const Bottleneck& bottleneck = is_interior ? interior_bottleneck : endpoint_bottleneck;
  Notice notice{
      (is_proven ? "the robot's body does not fit through"
                 : "the robot's body has less than half a cell of clearance in") +
      (" the widest route's bottleneck at " + format_position(map.grid(), bottleneck.cell))};
  notice.place = map.grid().to_world(centre(bottleneck.cell));
  if (!map.robot().is_round()) {
    notice.fact += "; choose other endpoints";
    return notice;
  }
  try {
    const std::optional<double> radius =
        find_feasible_radius(map, bottleneck, {start, goal}, scale, cancellation);
    notice.fact +=
        radius ? "; a robot radius of " + format_distance(map.grid(), *radius) + " would fit"
               : "; choose other endpoints";
  } catch (const Interrupted& interrupted) {
    // The failure is already established, so a timeout only omits the suggested radius.
    if (!interrupted.timed_out()) throw;
  }
  return notice;
}

}  // namespace clearway
