#include "clearway_nav2/costmap_view.hpp"

#include <numbers>

#include "clearway/robot/vehicle.hpp"

namespace clearway_nav2 {

void CostmapView::set_body(double inscribed_radius, const clearway::Path& unpadded,
                           const clearway::Path& padded) {
  constexpr std::size_t circle_vertex_count = 16;
  // The footprint topic carries single precision.
  constexpr double rounding_tolerance = 1e-5;
  robot_radius = inscribed_radius;
  footprint.clear();
  // Nav2 treats a footprint with fewer than three vertices as a point.
  if (unpadded.size() < 3) return;
  const double radius = clearway::circumscribed_radius(unpadded);
  const double inscribed = radius * std::cos(std::numbers::pi / circle_vertex_count);
  if (clearway::inscribed_radius(unpadded) >= inscribed * (1 - rounding_tolerance)) {
    robot_radius = std::max(inscribed_radius, radius);
  } else {
    footprint = padded;
  }
}

}  // namespace clearway_nav2
