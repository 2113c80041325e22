#include "clearway/planners/front.hpp"

#include <expected>
#include <tuple>

#include "base/float_tolerances.hpp"
#include "clearway/base/error.hpp"
#include "clearway/geometry/path.hpp"
#include "clearway/metrics/optisafe.hpp"
#include "clearway/metrics/validator.hpp"
#include "planners/access_zones.hpp"
#include "planners/endpoints/endpoints.hpp"
#include "planners/endpoints/failure_messages.hpp"
#include "planners/grid_path_repair.hpp"
#include "planners/pareto/front_search.hpp"

namespace clearway {
namespace {

/// Sorts `samples` by clearance, and removes those that are dominated in length and clearance.
void remove_dominated(std::vector<FrontSample>& samples) {
  std::ranges::sort(samples, {}, [](const FrontSample& sample) {
    return std::pair(sample.length, ~sample.level);
  });
  std::vector<FrontSample> non_dominated;
  for (FrontSample& sample : samples) {
    if (!non_dominated.empty() && sample.level <= non_dominated.back().level) continue;
    if (!non_dominated.empty() && sample.length < non_dominated.back().length + float_error)
      non_dominated.pop_back();
    non_dominated.push_back(std::move(sample));
  }
  samples = std::move(non_dominated);
}

/// Repairs `samples` for the robot's body and the lanes, and returns those that violate no hard
/// constraint. If there is none, the error describes the first violation of the widest.
std::expected<std::vector<FrontSample>, Notice> apply_constraints(
    const Map& map, std::vector<FrontSample> samples, const Cancellation& cancellation) {
  std::vector<FrontSample> accepted;
  Notice notice;
  for (FrontSample& sample : samples) {
    CellPath cells =
        repair_grid_path(map, std::move(sample.path), RepairScope::local, cancellation);
    const Path path = map.grid().to_world(centres(cells));
    const std::vector<Violation> violations =
        find_violations(map, {.path = path}, {}, cancellation);
    if (violations.empty()) {
      accepted.push_back({LineOfSight(map).least(cells), length(cells), std::move(cells)});
    } else {
      notice = violations.front().notice;
    }
  }
  if (accepted.empty()) {
    notice.fact += "; no path of the front is valid for this robot, so use the pilot planner";
    return std::unexpected(std::move(notice));
  }
  remove_dominated(accepted);
  return accepted;
}

}  // namespace

Front pareto_front(const Map& input_map, const Request& request, const FrontOptions& options) {
  request.validate();
  if (options.max_points == 1 || options.max_points == 2) {
    throw Error("max_points is " + std::to_string(options.max_points) +
                ", but must be at least 3 (both extremes and the best point), or 0 for all");
  }
  Front front;
  try {
    const Cancellation cancellation(request.timeout, request.cancelled);
    const Map map = close_avoidable_access_zones(input_map, request, cancellation);
    map.prepare(cancellation);
    const Endpoints ends = resolve_grid_endpoints(map, {request.start, request.goal}, cancellation);
    if (ends.status != Status::found) return {ends.status, ends.notice.text(), {}, 0, ends.notice};
    if (ends.start == ends.goal) {
      throw Error("the start and the goal are in the same cell, so there is no trade-off");
    }
    ShortestPaths paths;
    FrontSearch search({map, ends.start, ends.goal, map.min_level(), cancellation}, paths,
                       options.any_angle);
    const auto samples =
        apply_constraints(map, search.compute_front(options.max_points), cancellation);
    if (!samples)
      return {Status::constraint_violated, samples.error().text(), {}, 0, samples.error()};
    for (const FrontSample& sample : *samples) {
      const double optimality = search.optimality(sample);
      const double safety = search.safety(sample.level);
      front.points.push_back(
          {clearance_of(sample.level) * map.resolution(), sample.length * map.resolution(),
           100 * (sample.length / search.shortest_length() - 1), optimality, safety,
           optisafe_index(optimality, safety), map.grid().to_world(centres(sample.path))});
      if (front.points.back().optisafe >= front.points[front.best].optisafe) {
        front.best = front.points.size() - 1;
      }
    }
    front.status = Status::found;
  } catch (const Interrupted& interrupted) {
    std::tie(front.status, front.notice) = explain_interruption(interrupted, request);
    front.message = front.notice.text();
  }
  return front;
}

}  // namespace clearway
