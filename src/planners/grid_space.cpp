#include "clearway/base/error.hpp"
#include "map/zone_geometry.hpp"
#include "planners/endpoints/endpoints.hpp"
#include "planners/grid_path_repair.hpp"
#include "planners/planning_space.hpp"

namespace clearway {
namespace {

void warn_of_site_rules(const PlannerInfo& info, const Map& map, const Request& request,
                        Result& result) {
  std::vector<const Zone*> ignored;
  for (const Zone& zone : map.grid().zones().all()) {
    const bool is_hard_lane = zone.is_lane() && zone.limitation != Limitation::soft;
    if (zone.kind != ZoneKind::blocked && !is_hard_lane && !zone.needs_fleet_control())
      ignored.push_back(&zone);
  }
  if (!ignored.empty())
    result.warnings.push_back({info.name + " ignores the cost of " + format_zone_names(ignored) +
                               "; use the pilot planner for those"});
  if (const Keep keep = request.keep.value_or(map.options().keep); keep != Keep::middle)
    result.warnings.push_back(
        {info.name + " does not keep " + to_string(keep) + "; use the pilot planner for that"});
}

class GridSpace final : public PlanningSpace {
 public:
  void check(const PlannerInfo& info, const Map& /*map*/, const Request& request) const override {
    const auto throw_unsupported = [&](const char* description) {
      throw Error(info.name + description + "; use the pilot planner for those");
    };
    if (!request.via.empty()) throw_unsupported(" takes no via points");
    if (request.start_yaw || request.goal_yaw || request.preferred_yaw)
      throw_unsupported(" takes no headings");
    if (request.stages) throw_unsupported(" records no stages");
  }

  Map prepare(const Map& map, const Cancellation& cancellation) const override {
    map.prepare(cancellation);
    return map;
  }

  void solve(const PlannerInfo& info, Algorithm& algorithm, const Map& map, const Request& request,
             const Cancellation& cancellation, Result& result) const override {
    const Endpoints ends = resolve_grid_endpoints(map, request, cancellation);
    result.status =
        ends.status == Status::no_path && !info.complete ? Status::gave_up : ends.status;
    result.notice = ends.notice;
    if (!result.found()) return;

    const Query query = make_query(map, request, ends, cancellation, result);
    const Route route =
        ends.start == ends.goal ? Route{{ends.start}} : algorithm.search(map, query);
    if (route.cells.empty()) {
      result.status = Status::gave_up;
      result.notice = {format_gave_up_message(info, route.failure_reason) +
                           "; a path exists, and the pareto planner finds it",
                       route.advice};
      return;
    }
    result.escape_points = std::max<std::size_t>(ends.escape.size(), 1) - 1;
    const RepairScope scope = info.is_length_optimal ? RepairScope::full_path : RepairScope::local;
    Path path = centres(repair_grid_path(map, route.cells, scope, cancellation));
    path.insert(path.begin(), ends.escape.data(), ends.escape.data() + result.escape_points);
    result.path = map.grid().to_world(std::move(path));
    report_moved_ends(map, ends, result);
    warn_of_site_rules(info, map, request, result);
  }
};

}  // namespace

const PlanningSpace& get_grid_space() {
  static const GridSpace space;
  return space;
}

}  // namespace clearway
