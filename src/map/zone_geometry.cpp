#include "map/zone_geometry.hpp"

#include "clearway/base/text.hpp"
#include "clearway/map/grid_messages.hpp"

namespace clearway {

Polygon get_zone_polygon(const Zone& zone, const Grid& grid) {
  std::vector<Vec2> corners;
  corners.reserve(zone.vertices.size());
  for (const Point& vertex : zone.vertices)
    corners.push_back(Vec2::from_point(grid.zone_frame().to_cells(vertex, 2)));
  return Polygon(std::move(corners));
}

Vec2 get_zone_direction(const Zone& zone, const Grid& grid) {
  return Vec2::from_angle(grid.zone_frame().yaw_to_cells(zone.direction));
}

void set_covered_cells(const Zone& zone, const Grid& grid, BitGrid& cells) {
  get_zone_polygon(zone, grid).for_each_covered_run(grid.shape(), [&](int y, int first, int last) {
    cells.set_run(y, first, last, true);
  });
}

BitGrid rasterise_blocked_zones(const Grid& grid) {
  BitGrid cells(grid.shape());
  for (const Zone& zone : grid.zones().all()) {
    if (zone.kind == ZoneKind::blocked) set_covered_cells(zone, grid, cells);
  }
  return cells;
}

double get_body_gap(const Polygon& polygon, const Outline& body, const Pose2& pose, double limit) {
  const double lower_bound = polygon.distance(pose.position) - body.circumscribed_radius();
  if (body.is_round() || lower_bound > limit) return lower_bound;
  return polygon.get_gap_to(pose.transform_polygon(body.corners()));
}

const Zone* find_nearest_blocked_zone(const Grid& grid, const Point& position,
                                      double max_distance) {
  const Zone* nearest = nullptr;
  for (const Zone& zone : grid.zones().all()) {
    if (zone.kind != ZoneKind::blocked) continue;
    if (const double zone_distance =
            get_zone_polygon(zone, grid).distance(Vec2::from_point(position));
        zone_distance < max_distance) {
      nearest = &zone;
      max_distance = zone_distance;
    }
  }
  return nearest;
}

std::string describe_outside_zones(const ZoneSet& zones, const Grid& grid) {
  const Bounds2 cells = Bounds2{{}, Vec2::from_point(centre(grid.shape().box().high))}.expand(0.5);
  std::vector<const Zone*> outside;
  for (const Zone& zone : zones.all()) {
    if (!get_zone_polygon(zone, grid).bounds().intersects(cells)) outside.push_back(&zone);
  }
  if (outside.empty()) return {};
  return "the map (" + format_bounds(grid) + ") does not intersect " + format_zone_names(outside) +
         "; check the coordinates, which are in metres";
}

std::string format_zone_names(std::span<const Zone* const> zones) {
  constexpr std::size_t max_name_count = 5;
  std::vector<std::string> names;
  for (const Zone* zone : zones.first(std::min(zones.size(), max_name_count)))
    names.push_back(zone->name());
  if (zones.size() > max_name_count)
    names.push_back(std::to_string(zones.size() - max_name_count) + " more");
  if (names.size() < 2) return joined(names, "");
  const std::string last = names.back();
  names.pop_back();
  return joined(names, ", ") + " and " + last;
}

}  // namespace clearway
