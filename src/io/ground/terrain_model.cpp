#include "io/ground/terrain_model.hpp"

#include <numbers>
#include <ranges>

namespace clearway::ground {
namespace {

/// Gauss-Seidel sweeps per multigrid level.
constexpr int sweep_count = 8;

/// Unobserved ground is bounded above by a surface that descends from the gap's rim at
/// `min_bank_slope`, and that diverges from the interpolation by at most `max_margin_slope`.
constexpr double min_bank_slope = 0.2;
constexpr double max_margin_slope = 0.7;

/// Raises each unknown value to the maximum of its neighbours minus `decay` per cell, in two
/// chamfer passes.
void propagate_maximum(std::vector<float>& values, const std::vector<bool>& is_known,
                       const Shape& shape, double decay) {
  constexpr std::array<Cell, 4> causal_neighbours{
      {{-1, 0, 0}, {0, -1, 0}, {-1, -1, 0}, {1, -1, 0}}};
  for (const int direction : {1, -1}) {
    shape.box().for_each([&](const Cell& scan_cell) {
      const Cell cell =
          direction > 0 ? scan_cell : moved(shape.box().high, {-scan_cell[0], -scan_cell[1], 0});
      if (is_known[shape.index(cell)]) return;
      float& value = values[shape.index(cell)];
      for (std::size_t i = 0; i < causal_neighbours.size(); ++i) {
        const Cell other = moved(
            cell, {direction * causal_neighbours[i][0], direction * causal_neighbours[i][1], 0});
        const auto loss = static_cast<float>(i < 2 ? decay : decay * std::numbers::sqrt2);
        if (shape.contains(other)) value = std::max(value, values[shape.index(other)] - loss);
      }
    });
  }
}

/// Fills NaN heights by multigrid: initialises them from a grid of half the resolution, then
/// relaxes Laplace's equation.
void interpolate(std::vector<float>& heights, const Shape& shape) {
  const auto is_missing = [](float height) { return std::isnan(height); };
  if (std::none_of(heights.begin(), heights.end(), is_missing)) return;
  const Shape coarse_shape((shape.size(0) + 1) / 2, (shape.size(1) + 1) / 2);
  const auto get_parent_index = [&](const Cell& cell) {
    return coarse_shape.index({cell[0] / 2, cell[1] / 2, 0});
  };
  std::vector<float> coarse(coarse_shape.cells());
  std::vector<std::uint8_t> counts(coarse_shape.cells());
  std::vector<bool> is_known(shape.cells());
  shape.box().for_each([&](const Cell& cell) {
    const float height = heights[shape.index(cell)];
    if (is_missing(height)) return;
    is_known[shape.index(cell)] = true;
    coarse[get_parent_index(cell)] += height;
    ++counts[get_parent_index(cell)];
  });
  for (auto [height, count] : std::views::zip(coarse, counts))
    height = count > 0 ? height / static_cast<float>(count) : NAN;
  interpolate(coarse, coarse_shape);

  shape.box().for_each([&](const Cell& cell) {
    if (!is_known[shape.index(cell)]) heights[shape.index(cell)] = coarse[get_parent_index(cell)];
  });
  const std::size_t width = shape.size(0);
  for (int sweep = 0; sweep < sweep_count; ++sweep) {
    shape.box().for_each([&](const Cell& cell) {
      const std::size_t i = shape.index(cell);
      if (is_known[i]) return;
      heights[i] =
          (heights[cell[0] + 1 < shape.size(0) ? i + 1 : i] + heights[cell[1] > 0 ? i - width : i] +
           heights[cell[1] + 1 < shape.size(1) ? i + width : i] +
           heights[cell[0] > 0 ? i - 1 : i]) /
          4;
    });
  }
}

}  // namespace

TerrainModel::TerrainModel(const Sites& sites)
    : blocks_per_column_(sites.blocks_per_column),
      block_size_(sites.block_size),
      shape_(sites.index.shape()),
      heights_(shape_.cells(), NAN) {
  PlaneFit fit({});
  for (const Site& site : sites.all) {
    if (site.is_in_segment()) fit.add(site.position());
  }
  tilt_ = fit.solve({}, block_size_ * block_size_);
  for (const Site& site : sites.all) {
    if (!site.is_in_segment()) continue;
    const Point centre_point = get_cell_centre(site.block, block_size_);
    const double rise = site.plane.height_at(centre_point) - site.plane.height_at(site.position());
    heights_[shape_.index(site.block)] =
        static_cast<float>(site.point.z + rise - tilt_.height_at(centre_point));
  }
  interpolate(heights_, shape_);
}

void TerrainModel::compute_margins(const Sites& sites) {
  std::vector<bool> is_known(shape_.cells());
  std::vector<float> bank_heights(shape_.cells(), -INFINITY);
  // Until the final loop, margins_ holds the negated slope bound, which starts one block from the
  // rim.
  margins_.assign(shape_.cells(), -INFINITY);
  for (const Site& site : sites.all) {
    if (!site.is_in_segment()) continue;
    const std::size_t i = shape_.index(site.block);
    is_known[i] = true;
    bank_heights[i] = heights_[i];
    margins_[i] = static_cast<float>(max_margin_slope * block_size_);
  }
  propagate_maximum(bank_heights, is_known, shape_, min_bank_slope * block_size_);
  propagate_maximum(margins_, is_known, shape_, max_margin_slope * block_size_);
  for (std::size_t i = 0; i < margins_.size(); ++i)
    margins_[i] = std::max(std::min(bank_heights[i] - heights_[i], -margins_[i]), 0.0F);
  // The ground is no higher than a point that was seen there.
  for (const Site& site : sites.all) {
    float& margin = margins_[shape_.index(site.block)];
    margin = std::clamp(site.point.z - plane_at(site.position()).z, 0.0F, margin);
  }
  // A block's lowest point hides a terrace edge within the block, so allow for the neighbours'
  // heights.
  for (const Site& site : sites.all) {
    if (!site.is_in_segment()) continue;
    shape_.grown({site.block, site.block}, 1).for_each([&](const Cell& block) {
      const Point centre_point = get_cell_centre(block, block_size_);
      const double level_height =
          std::min<double>(site.plane.height_at(centre_point), site.point.z);
      float& margin = margins_[shape_.index(block)];
      margin = std::max(margin, static_cast<float>(level_height - tilt_.height_at(centre_point)) -
                                    heights_[shape_.index(block)]);
    });
  }
}

LocalPlane TerrainModel::plane_at(const Point& position) const {
  Cell low{};
  Cell high{};
  Point fraction{};
  for (int axis = 0; axis < 2; ++axis) {
    const double coordinate =
        std::clamp(position[axis] / block_size_ - 0.5, 0.0, shape_.size(axis) - 1.0);
    low[axis] = static_cast<int>(coordinate);
    high[axis] = std::min(low[axis] + 1, shape_.size(axis) - 1);
    fraction[axis] = coordinate - low[axis];
  }
  const auto at = [&](int x, int y) -> double { return heights_[shape_.index({x, y, 0})]; };
  const auto mix = [](double from, double to, double weight) {
    return from + (to - from) * weight;
  };
  const double south = mix(at(low[0], low[1]), at(high[0], low[1]), fraction[0]);
  const double north = mix(at(low[0], high[1]), at(high[0], high[1]), fraction[0]);
  const double east_rise = mix(at(high[0], low[1]) - at(low[0], low[1]),
                               at(high[0], high[1]) - at(low[0], high[1]), fraction[1]);
  return {static_cast<float>(position[0]), static_cast<float>(position[1]),
          static_cast<float>(tilt_.height_at(position) + mix(south, north, fraction[1])),
          static_cast<float>(tilt_.slope_x + east_rise / block_size_),
          static_cast<float>(tilt_.slope_y + (north - south) / block_size_)};
}

}  // namespace clearway::ground
