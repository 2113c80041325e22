#include "clearway_nav2/keepout_zones.hpp"

namespace clearway_nav2 {
namespace {

clearway::Frame get_view_frame(const CostmapView& costmap) {
  return clearway::Frame(costmap.resolution, {costmap.origin_x, costmap.origin_y, 0});
}

/// Calls `visit` for each cell of `box` that only a keep-out filter makes lethal.
void visit_filter_cells(const CostmapView& costmap, const clearway::Box& box, const auto& visit) {
  if (!costmap.is_obstacle) return;
  const clearway::Shape shape(costmap.width, costmap.height);
  const clearway::Frame frame = get_view_frame(costmap);
  box.for_each([&](const clearway::Cell& cell) {
    if (costmap.costs[shape.index(cell)] == cost::lethal &&
        !costmap.is_obstacle(frame.to_world(clearway::centre(cell), 2)))
      visit(cell);
  });
}

}  // namespace

std::optional<clearway::BitGrid> find_keepout_zones(const CostmapView& costmap) {
  const clearway::Shape shape(costmap.width, costmap.height);
  std::optional<clearway::BitGrid> zones;
  visit_filter_cells(costmap, shape.box(), [&](const clearway::Cell& cell) {
    if (!zones) zones.emplace(shape);
    zones->set(cell, true);
  });
  return zones;
}

std::optional<clearway::BitGrid> find_nearby_keepout_zones(const CostmapView& costmap,
                                                           const clearway::Point& position) {
  const clearway::Shape shape(costmap.width, costmap.height);
  const clearway::Point cell_position = get_view_frame(costmap).to_cells(position, 2);
  if (!shape.covers(cell_position)) return std::nullopt;
  const double radius =
      std::max(costmap.robot_radius, clearway::circumscribed_radius(costmap.footprint));
  const clearway::Cell centre_cell = shape.nearest_cell(cell_position);
  bool is_near = false;
  visit_filter_cells(
      costmap,
      shape.grown({centre_cell, centre_cell}, static_cast<int>(radius / costmap.resolution) + 2),
      [&](const clearway::Cell&) { is_near = true; });
  return is_near ? find_keepout_zones(costmap) : std::nullopt;
}

clearway::Map with_keepout_zones(const clearway::Map& map, const clearway::BitGrid& zones,
                                 const clearway::Cancellation& cancellation) {
  clearway::Grid grid = map.grid();
  zones.for_each_set(
      [&](const clearway::Cell& cell) { grid.set(cell, clearway::Occupancy::free); });
  grid.set_keepout(zones);
  return map.with_grid(std::move(grid), cancellation);
}

}  // namespace clearway_nav2
