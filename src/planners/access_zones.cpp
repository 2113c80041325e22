#include "planners/access_zones.hpp"

#include "clearway/metrics/driving.hpp"
#include "clearway/metrics/zone_check.hpp"
#include "map/zone_geometry.hpp"

namespace clearway {
namespace {

using ZoneList = std::vector<const Zone*>;

/// In cells. A closed zone blocks whole cells, which extend up to a diagonal beyond its polygon.
constexpr double raster_margin = 2;

/// The access zones within `radius` cells of any of `positions`, which are in cell coordinates.
ZoneList find_access_zones_near(const Grid& grid, const Path& positions, double radius,
                                const Cancellation& cancellation) {
  ZoneList zones;
  for (const Zone& zone : grid.zones().all()) {
    if (!zone.needs_access()) continue;
    cancellation.check();
    const Polygon polygon = get_zone_polygon(zone, grid);
    const Bounds2 bounds = polygon.bounds().expand(radius);
    const auto is_near = [&](const Point& position) {
      const Vec2 point = Vec2::from_point(position);
      return bounds.intersects({point, point}) && polygon.distance(point) < radius;
    };
    if (std::ranges::any_of(positions, is_near)) zones.push_back(&zone);
  }
  return zones;
}

/// The access zones within `radius` cells of `path`, which is in world units.
ZoneList find_access_zones_along(const Map& map, const Path& path, double radius,
                                 const Cancellation& cancellation) {
  return find_access_zones_near(map.grid(), subdivide(map.grid().to_cells(path), 1), radius,
                                cancellation);
}

void warn_of_entered_zones(const Map& map, ZoneList zones, const Cancellation& cancellation,
                           Result& result) {
  if (zones.empty()) return;
  const ZoneCheck check = check_zones(
      map, result.poses.empty() ? tangent_poses(map, result.path) : result.poses, cancellation);
  std::erase_if(zones, [&](const Zone* zone) {
    return !std::ranges::contains(check.entered, zone->id, &ZoneVisit::id);
  });
  if (zones.empty()) return;
  result.warnings.push_back(
      {"the path enters " + format_zone_names(zones) +
       ", since no alternative route was found; the fleet control must grant access"});
}

}  // namespace

Map close_access_zones(const Map& map, const ZoneList& open_zones,
                       const Cancellation& cancellation) {
  Grid grid = map.grid();
  BitGrid keepout = grid.masked_out().value_or(BitGrid(grid.shape()));
  for (const Zone& zone : map.grid().zones().all()) {
    if (zone.needs_access() && !std::ranges::contains(open_zones, &zone))
      set_covered_cells(zone, grid, keepout);
  }
  grid.set_keepout(std::move(keepout));
  return map.with_grid(std::move(grid), cancellation);
}

bool has_access_zones(const Map& map) {
  return std::ranges::any_of(map.grid().zones().all(), &Zone::needs_access);
}

Map close_avoidable_access_zones(const Map& map, const Request& request,
                                 const Cancellation& cancellation) {
  if (!has_access_zones(map)) return map;
  // The nested plan shares the caller's deadline. It reports an interruption as a status, so the
  // check after it throws again.
  const auto check_cancellation = [&] {
    cancellation.check();
    return false;
  };
  const Result shortest =
      Planner(map, "astar")
          .plan({.start = request.start, .goal = request.goal, .cancelled = check_cancellation});
  cancellation.check();
  if (!shortest.found()) return map;
  const double radius = map.robot().bounding_radius();
  ZoneList open_zones =
      find_access_zones_along(map, shortest.path, std::max(radius, 0.5), cancellation);
  std::ranges::copy(
      find_access_zones_near(map.grid(),
                             map.grid().to_cells(Path{shortest.path.front(), shortest.path.back()}),
                             radius + raster_margin, cancellation),
      std::back_inserter(open_zones));
  return close_access_zones(map, open_zones, cancellation);
}

bool avoid_access_zones(const Map& map, const Request& request, const Cancellation& cancellation,
                        const std::function<Result(const Map&)>& plan_on, Result& result) {
  const Grid& grid = map.grid();
  ZoneList open_zones = find_access_zones_along(
      map, result.path, map.robot().bounding_radius() + raster_margin, cancellation);
  const auto try_opening_only = [&](const ZoneList& zones) {
    Result candidate = plan_on(close_access_zones(map, zones, cancellation));
    // Request::tolerance must not move the goal out of a zone that only this attempt closes.
    if (!candidate.found() || (candidate.goal_moved && !result.goal_moved)) return false;
    result = std::move(candidate);
    open_zones = zones;
    return true;
  };
  Path waypoints = request.via;
  waypoints.insert(waypoints.end(), {result.path.front(), result.path.back()});
  const ZoneList required_zones =
      find_access_zones_near(grid, grid.to_cells(waypoints), map.robot().radius(), cancellation);
  const bool has_avoidable_zones = open_zones != required_zones;
  if (has_avoidable_zones && !try_opening_only(required_zones)) {
    for (const Zone* zone : ZoneList(open_zones)) {
      ZoneList remaining_zones = open_zones;
      std::erase(remaining_zones, zone);
      if (remaining_zones != required_zones && !std::ranges::contains(required_zones, zone))
        try_opening_only(remaining_zones);
    }
  }
  warn_of_entered_zones(map, std::move(open_zones), cancellation, result);
  return has_avoidable_zones;
}

}  // namespace clearway
