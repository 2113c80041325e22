#include "clearway/map/mask.hpp"

#include "clearway/base/error.hpp"

namespace clearway {
namespace {

/// In mask cells. Origins are often stored as floats, so aligned grids can differ by this much.
constexpr double alignment_tolerance = 1e-3;

}  // namespace

bool lay_mask(Grid& grid, const Grid& mask) {
  if (mask.dims() > grid.dims()) throw Error("the mask is 3D, but the map is 2D");
  const Shape& shape = grid.shape();
  BitGrid keepout_mask = mask.occupied();
  if (const auto& soft = mask.soft()) keepout_mask ^= *soft;
  BitGrid zones = grid.masked_out().value_or(BitGrid(shape));
  if (mask.shape() == shape && mask.frame() == grid.frame()) {
    grid.set_keepout(zones |= keepout_mask);
    grid.set_costs(grid.costs().merged(mask.costs()));
    return true;
  }

  // The half extents of the bounding box of one grid cell, in mask cells.
  const double relative_yaw = mask.frame().yaw() - grid.frame().yaw();
  const double half_cell = grid.frame().resolution() / mask.frame().resolution() / 2;
  const double half_extent =
      half_cell * (std::abs(std::cos(relative_yaw)) + std::abs(std::sin(relative_yaw)));
  const auto subtract_tolerance = [](double extent) {
    return extent - std::min(alignment_tolerance, extent / 2);
  };
  const Point extent{subtract_tolerance(half_extent), subtract_tolerance(half_extent),
                     mask.dims() == 3 ? subtract_tolerance(half_cell) : 0};

  std::vector<CostGrid::Value> costs(mask.costs().empty() ? 0 : shape.cells());
  bool overlaps = false;
  shape.box().for_each([&](const Cell& cell) {
    const Point position = mask.to_cells(grid.to_world(centre(cell)));
    for (int axis = 0; axis < mask.dims(); ++axis) {
      if (position[axis] + extent[axis] < -0.5 ||
          position[axis] - extent[axis] > mask.shape().size(axis) - 0.5)
        return;
    }
    overlaps = true;
    const Box covered{mask.shape().nearest_cell(moved(position, extent, -1)),
                      mask.shape().nearest_cell(moved(position, extent, 1))};
    if (!keepout_mask.all_set_in(covered, [](const Cell&) { return false; })) zones.set(cell, true);
    if (!costs.empty() && mask.shape().covers(position))
      costs[shape.index(cell)] = mask.costs().value(mask.shape().nearest_cell(position));
  });
  grid.set_keepout(std::move(zones));
  if (!costs.empty()) grid.set_costs(grid.costs().merged({shape, std::move(costs)}));
  return overlaps;
}

bool lay_speed_mask(Grid& grid, const Grid& mask, const SpeedScale& scale) {
  if (mask.dims() > grid.dims()) throw Error("the mask is 3D, but the map is 2D");
  constexpr int max_mask_value = 100;
  std::vector<SpeedLimit> limits;
  for (int value = 0; value <= max_mask_value; ++value) limits.push_back(scale.limit_of(value));
  const Shape& shape = grid.shape();
  std::vector<CostGrid::Value> limit_indices(shape.cells());
  shape.box().for_each([&](const Cell& cell) {
    const Point position = mask.to_cells(grid.to_world(centre(cell)));
    if (!mask.shape().covers(position)) return;
    const Cell mask_cell = mask.shape().nearest_cell(position);
    const bool is_full =
        mask.occupied().at(mask_cell) && !(mask.soft() && mask.soft()->at(mask_cell));
    const auto value =
        is_full ? max_mask_value : std::lround(max_mask_value * mask.costs().at(mask_cell));
    if (limits[value] != SpeedLimit{})
      limit_indices[shape.index(cell)] = static_cast<CostGrid::Value>(value);
  });
  const SpeedZones zones({shape, std::move(limit_indices)}, std::move(limits));
  grid.set_speeds(grid.speeds().merged(zones));
  return !zones.empty();
}

}  // namespace clearway
