#include "clearway_nav2/zone_speed.hpp"

namespace clearway_nav2 {
namespace {

/// The latency in seconds from publishing a limit until the controller applies it.
constexpr double reaction_time = 0.4;

}  // namespace

double compute_speed_limit(const clearway::ZoneSet& zones, const clearway::Point& position,
                           const clearway::Path& path, const Braking& braking) {
  const double braking_distance =
      braking.max_speed * (reaction_time + braking.max_speed / (2 * braking.deceleration));
  clearway::Path lookahead_points{position};
  auto next = std::ranges::min_element(
      path, {}, [&](const clearway::Point& point) { return clearway::distance(point, position); });
  for (double arc_length = 0; next != path.end() && arc_length < braking_distance; ++next) {
    arc_length += clearway::distance(lookahead_points.back(), *next);
    lookahead_points.push_back(*next);
  }
  double speed_limit = std::numeric_limits<double>::infinity();
  for (const clearway::Zone& zone : zones.all()) {
    const auto touches_zone = [&](const clearway::Point& point) {
      return zone.distance_from(point) <= braking.body_radius;
    };
    if (zone.kind == clearway::ZoneKind::speed_limit && zone.max_speed < speed_limit &&
        zone.distance_from(position) <= braking.body_radius + braking_distance &&
        std::ranges::any_of(lookahead_points, touches_zone))
      speed_limit = zone.max_speed;
  }
  return speed_limit;
}

}  // namespace clearway_nav2
