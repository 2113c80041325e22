#include "clearway_nav2/costmap_tracker.hpp"

#include <cstring>

namespace clearway_nav2 {
namespace {

using clearway::Grid;
using clearway::Map;
using clearway::Occupancy;

Occupancy to_occupancy(std::uint8_t value) {
  if (value == cost::lethal) return Occupancy::occupied;
  return value == cost::unknown ? Occupancy::unknown : Occupancy::free;
}

/// Returns `map` if it can be updated incrementally to `options`, `shape` and `resolution`, or else
/// null.
const Map* get_if_compatible(const std::optional<Map>& map, const clearway::MapOptions& options,
                             const clearway::Shape& shape, double resolution) {
  if (!map || map->shape() != shape || map->resolution() != resolution) return nullptr;
  const clearway::MapOptions& map_options = map->options();
  const bool is_compatible = map_options.robot_radius == options.robot_radius &&
                             map_options.vehicle == options.vehicle &&
                             map_options.unknown_is_free == options.unknown_is_free;
  return is_compatible ? &*map : nullptr;
}

}  // namespace

void CostmapTracker::observe(const CostmapView& costmap) {
  const clearway::Shape shape(costmap.width, costmap.height);
  const clearway::Frame frame(costmap.resolution, {costmap.origin_x, costmap.origin_y, 0});
  const bool inflation_changed =
      costmap.inflation != inflation_ || frame.resolution() != frame_.resolution();
  if (inflation_changed) soft_costs_ = SoftCosts(costmap.inflation, costmap.resolution);
  inflation_ = costmap.inflation;
  robot_radius_ = costmap.robot_radius;
  footprint_ = costmap.footprint;
  if (shape != shape_ || frame != frame_ || inflation_changed || costs_.empty()) {
    costs_.assign(costmap.costs, costmap.costs + shape.cells());
    shape_ = shape;
    frame_ = frame;
    mark_all_stale();
    return;
  }
  for (int y = 0; y < costmap.height; ++y) {
    const std::size_t first = shape.index({0, y, 0});
    if (std::memcmp(costmap.costs + first, &costs_[first], costmap.width) == 0) continue;
    std::memcpy(&costs_[first], costmap.costs + first, costmap.width);
    stale_row_begin_ = stale_row_begin_ < stale_row_end_ ? std::min(stale_row_begin_, y) : y;
    stale_row_end_ = std::max(stale_row_end_, y + 1);
  }
}

CostmapTracker CostmapTracker::crop(const clearway::Box& box) const {
  CostmapTracker window;
  window.shape_ = shape_.of(box);
  window.frame_ = frame_.from_cell(box.low);
  window.costs_.reserve(box.cells());
  for (int y = box.low[1]; y <= box.high[1]; ++y) {
    const std::span<const std::uint8_t> costs = row(y).subspan(box.low[0], box.extent(0));
    window.costs_.insert(window.costs_.end(), costs.begin(), costs.end());
  }
  window.robot_radius_ = robot_radius_;
  window.footprint_ = footprint_;
  window.inflation_ = inflation_;
  window.soft_costs_ = soft_costs_;
  window.mark_all_stale();
  return window;
}

/// The options are normalised as a Map stores them, so that the two can be compared.
clearway::MapOptions CostmapTracker::make_map_options(
    const CostmapInterpretation& interpretation) const {
  clearway::MapOptions options{.robot_radius = robot_radius_, .unknown_is_free = true};
  options.unknown_cost = interpretation.unknown_cost;
  options.border = interpretation.border;
  options.vehicle = interpretation.steering;
  if (!footprint_.empty()) {
    options.vehicle.footprint = clearway::checked_footprint(footprint_);
    options.robot_radius = clearway::inscribed_radius(options.vehicle.footprint);
  }
  return options;
}

void CostmapTracker::write_stale_rows(Grid& grid) const {
  std::vector<Occupancy> cells(shape_.size(0));
  for (int y = stale_row_begin_; y < stale_row_end_; ++y) {
    const std::span<const std::uint8_t> costs = row(y);
    std::transform(costs.begin(), costs.end(), cells.begin(),
                   [](std::uint8_t value) { return to_occupancy(value); });
    grid.set_row(y, cells);
  }
}

Map CostmapTracker::update_occupancy(const clearway::MapOptions& options,
                                     const clearway::Cancellation& cancellation) {
  const Map* last = get_if_compatible(map_, options, shape_, frame_.resolution());
  if (last != nullptr && last->grid().frame() == frame_) {
    Grid grid = last->grid();
    write_stale_rows(grid);
    return grid == last->grid() ? *last : last->with_grid(std::move(grid), cancellation);
  }
  mark_all_stale();
  Grid grid(shape_, frame_);
  grid.set_zones(interpretation_.zones);
  write_stale_rows(grid);
  if (last != nullptr) return last->shifted(std::move(grid), cancellation);
  ++rebuild_count_;
  return Map(std::move(grid), options);
}

Map CostmapTracker::update_soft_costs(const Map& map,
                                      const clearway::Cancellation& cancellation) const {
  const clearway::ClearanceField& clearance = map.obstacle_clearance(cancellation);
  bool has_any = !map.grid().costs().empty();
  const int end = std::min(stale_row_end_ + soft_costs_.get_inflation_radius(), shape_.size(1));
  for (int y = std::max(stale_row_begin_ - soft_costs_.get_inflation_radius(), 0);
       !has_any && y < end; ++y)
    has_any = soft_costs_.has_soft_cost(row(y), clearance.row(y));
  if (!has_any) return map;
  Grid grid = map.grid();
  grid.set_costs(soft_costs_.extract(costs_, clearance, cancellation));
  return grid.costs() == map.grid().costs() ? map : map.with_grid(std::move(grid), cancellation);
}

/// Most inscribed cells are already excluded by the robot's radius. This returns the others, which
/// come from rounding, `custom_inscribed_radius` or other layers.
clearway::BitGrid CostmapTracker::find_forbidden_cells(
    const Map& map, const clearway::Cancellation& cancellation) const {
  clearway::BitGrid cells = interpretation_.forbidden == ForbiddenCells::inscribed_and_unknown
                                ? map.grid().unknown()
                                : clearway::BitGrid(shape_);
  const clearway::ClearanceField& clearance = map.obstacle_clearance(cancellation);
  const clearway::Level min_squared_clearance = map.min_level();
  const int width = shape_.size(0);
  for (int y = 0; y < shape_.size(1); ++y) {
    const std::uint8_t* costs = row(y).data();
    const clearway::Level* squared_clearances = clearance.row(y);
    const auto is_extra_inscribed = [&](int x) {
      return int{costs[x] == cost::inscribed} & int{squared_clearances[x] >= min_squared_clearance};
    };
    int any = 0;
    // Without a branch, so that the loop vectorises.
    for (int x = 0; x < width; ++x) any |= is_extra_inscribed(x);
    for (int x = 0; any != 0 && x < width; ++x) {
      if (is_extra_inscribed(x) != 0) cells.set({x, y, 0}, true);
    }
  }
  return cells;
}

const Map& CostmapTracker::update_map(const CostmapInterpretation& interpretation,
                                      const clearway::Cancellation& cancellation) {
  const clearway::MapOptions options = make_map_options(interpretation);
  if (interpretation != interpretation_) {
    map_.reset();
    interpretation_ = interpretation;
    mark_all_stale();
  }
  const Map* last = get_if_compatible(map_, options, shape_, frame_.resolution());
  if (last != nullptr && stale_row_begin_ == stale_row_end_) return *last;
  // An interruption leaves the rows stale and the last map intact.
  Map next = update_occupancy(options, cancellation);
  if (interpretation.reads_soft_costs) next = update_soft_costs(next, cancellation);
  map_ = interpretation.forbidden == ForbiddenCells::none
             ? next
             : next.forbidding(find_forbidden_cells(next, cancellation), cancellation);
  stale_row_begin_ = stale_row_end_ = 0;
  return *map_;
}

}  // namespace clearway_nav2
