#pragma once

#include <memory>

#include "clearway/map/map.hpp"

namespace clearway_nav2 {

/// The mask of one of Nav2's keep-out or speed filters.
class FilterMask {
 public:
  /// `values` are an OccupancyGrid's, x fastest. Without `speed_scale` it is a keep-out mask, whose
  /// cells of 100 are forbidden. Throws clearway::Error if the count does not match `shape`.
  FilterMask(const clearway::Shape& shape, const clearway::Frame& frame,
             std::span<const std::int8_t> values,
             const std::optional<clearway::SpeedScale>& speed_scale = {});

  /// Adds the mask's keep-out cells or speed limits to `layers`. `window` is the frame of `layers`
  /// in the mask's coordinates. A cell that the mask's cells cover in part takes the strictest.
  void apply_to(clearway::Grid& layers, const clearway::Frame& window) const;

 private:
  clearway::Grid mask_;
  std::optional<clearway::SpeedScale> speed_scale_;
};

struct LocatedMask {
  std::shared_ptr<const FilterMask> mask;
  /// The pose of the costmap's frame in the mask's frame.
  clearway::Pose costmap_pose{};

  bool operator==(const LocatedMask&) const = default;
};

/// The hard constraints of a site that a costmap does not reliably contain.
struct SiteRules {
  clearway::ZoneSet zones{};
  /// The pose of the costmap's frame in the zones' frame, such as that of `odom` in `map`.
  clearway::Pose costmap_pose{};
  std::vector<LocatedMask> masks{};
  /// The cells on which the planner applies these rules, in the zones' frame.
  std::optional<clearway::Frame> planner_grid{};

  bool operator==(const SiteRules&) const = default;
};

/// Applies SiteRules to successive maps of one costmap, and caches the rasterised layers.
class RuleOverlay {
 public:
  /// A keep-out filter has usually made its cells lethal already. With `trusts_lethal_cells`, such
  /// a mask is skipped, which saves a new version of the map. The controller cannot skip it, since
  /// it clears the lethal cells around a detection.
  explicit RuleOverlay(bool trusts_lethal_cells) : trusts_lethal_cells_(trusts_lethal_cells) {}

  /// Returns `map` with `rules` applied. The map's keep-out cells are retained, and so are its
  /// zones unless `rules` has any.
  clearway::Map apply(const clearway::Map& map, const SiteRules& rules,
                      const clearway::Cancellation& cancellation);

 private:
  struct Cached {
    clearway::Map input;
    clearway::Map output;
  };

  bool trusts_lethal_cells_;
  SiteRules rules_;
  /// The keep-out cells and speed limits of the masks in `rules_`.
  std::optional<clearway::Grid> layers_;
  std::optional<Cached> cached_;
};

}  // namespace clearway_nav2
