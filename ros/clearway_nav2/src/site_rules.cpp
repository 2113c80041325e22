#include "clearway_nav2/site_rules.hpp"

#include <format>

#include "clearway/base/error.hpp"
#include "clearway/map/mask.hpp"
#include "clearway_nav2/planner_grid.hpp"

namespace clearway_nav2 {
namespace {

/// Whether `cells` has a cell that `map` does not block yet.
bool adds_blocked_cells(const clearway::Map& map, clearway::BitGrid cells) {
  return (cells |= map.blocked()) != map.blocked();
}

}  // namespace

FilterMask::FilterMask(const clearway::Shape& shape, const clearway::Frame& frame,
                       std::span<const std::int8_t> values,
                       const std::optional<clearway::SpeedScale>& speed_scale)
    : mask_(shape, frame), speed_scale_(speed_scale) {
  constexpr int max_value = 100;
  if (values.size() != shape.cells()) {
    throw clearway::Error(
        std::format("the mask has {} values for {} cells", values.size(), shape.cells()));
  }
  if (!speed_scale) {
    // Lower values are soft costs, which the filter writes into the costmap.
    shape.box().for_each([&](const clearway::Cell& cell) {
      if (values[shape.index(cell)] >= max_value) mask_.set(cell, clearway::Occupancy::occupied);
    });
    return;
  }
  std::vector<clearway::CostGrid::Value> costs;
  costs.reserve(values.size());
  for (const std::int8_t value : values)
    costs.push_back(clearway::CostGrid::value_of(std::clamp<int>(value, 0, max_value) / 100.0));
  mask_.set_costs({shape, std::move(costs)});
}

void FilterMask::apply_to(clearway::Grid& layers, const clearway::Frame& window) const {
  const clearway::Frame original_frame = layers.frame();
  layers.set_frame(window);
  if (!speed_scale_) {
    clearway::lay_mask(layers, mask_);
  } else if (is_aligned(window, mask_.frame())) {
    clearway::lay_speed_mask(layers, mask_, *speed_scale_);
  } else {
    // lay_speed_mask() samples at cell centres, so shift those to each corner in turn.
    for (const double x : {-1.0, 0.0}) {
      for (const double y : {-1.0, 0.0}) {
        layers.set_frame(
            clearway::Frame(window.resolution(), window.to_world({x, y, 0}, 2), window.yaw()));
        clearway::lay_speed_mask(layers, mask_, *speed_scale_);
      }
    }
  }
  layers.set_frame(original_frame);
}

clearway::Map RuleOverlay::apply(const clearway::Map& map, const SiteRules& rules,
                                 const clearway::Cancellation& cancellation) {
  if (rules.zones.empty() && rules.masks.empty()) return map;
  const clearway::Frame& frame = map.grid().frame();
  if (!layers_ || layers_->shape() != map.shape() || layers_->frame() != frame || rules != rules_) {
    clearway::Grid layers(map.shape(), frame);
    for (const auto& [mask, costmap_pose] : rules.masks)
      mask->apply_to(layers, transform_frame(frame, costmap_pose));
    layers_ = std::move(layers);
    rules_ = rules;
    cached_.reset();
  }
  if (cached_ && cached_->input.is(map)) return cached_->output;

  const std::optional<clearway::BitGrid>& keepout = layers_->keepout();
  const bool adds_keepout = keepout && (!trusts_lethal_cells_ || adds_blocked_cells(map, *keepout));
  if (!adds_keepout && layers_->speeds().empty() && rules.zones.empty()) return map;
  clearway::Grid grid = map.grid();
  if (!rules.zones.empty()) {
    grid.set_zone_frame(transform_frame(frame, rules.costmap_pose));
    grid.set_zones(rules.zones);
  }
  if (adds_keepout) {
    clearway::BitGrid cells = *keepout;
    if (const auto& existing = grid.masked_out()) cells |= *existing;
    grid.set_keepout(std::move(cells));
  }
  grid.set_speeds(layers_->speeds());
  cached_ = {map, map.with_grid(std::move(grid), cancellation)};
  return cached_->output;
}

}  // namespace clearway_nav2
