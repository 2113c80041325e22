#include "map/zone_field.hpp"

#include <map>

#include "clearway/base/error.hpp"
#include "map/zone_geometry.hpp"

namespace clearway {
namespace {

/// The highest priority is worth a route of twice the length.
constexpr double max_priority_discount = 0.5;
/// At the maximum penalty, 0.1 m in the zone costs as much as a detour of 1 km. A larger factor
/// would exhaust the precision of the searches' float costs.
constexpr double max_penalty_factor = 1e4;

/// Where zones overlap the most restrictive rule applies, as in table 8 of VDA 5050.
ZoneField::CellRules merge_rules(ZoneField::CellRules current, const ZoneField::CellRules& zone) {
  return {std::max(current.cost_factor, zone.cost_factor),
          std::min(current.max_speed, zone.max_speed), zone.lane ? zone.lane : current.lane};
}

}  // namespace

double get_cost_factor(const Zone& zone) {
  if (zone.kind == ZoneKind::priority) return 1 - max_priority_discount * zone.factor;
  return 1 / std::max((1 - zone.factor) * (1 - zone.factor), 1 / max_penalty_factor);
}

double get_min_cost_factor(const ZoneSet& zones) {
  double min_factor = 1;
  for (const Zone& zone : zones.all()) {
    if (zone.kind == ZoneKind::priority) min_factor = std::min(min_factor, get_cost_factor(zone));
  }
  return min_factor;
}

ZoneField::ZoneField(const Map& map, const Cancellation& cancellation)
    : lanes_(map), edges_(map.shape()) {
  const Grid& grid = map.grid();
  const Shape& shape = map.shape();
  std::vector<CostGrid::Value> rule_indices;
  std::map<CellRules, CostGrid::Value> index_by_rules{{CellRules{}, 0}};
  const auto get_or_add_index = [&](const CellRules& cell_rules) {
    const auto [entry, is_new] =
        index_by_rules.try_emplace(cell_rules, static_cast<CostGrid::Value>(rules_.size()));
    if (is_new) rules_.push_back(cell_rules);
    if (rules_.size() > CostGrid::highest)
      throw Error("the zones overlap in more than " + std::to_string(CostGrid::highest) +
                  " different ways");
    return entry->second;
  };

  std::vector<Bounds2> boxes;
  std::size_t lane_count = 0;
  for (const Zone& zone : grid.zones().all()) {
    cancellation.check();
    const Polygon& polygon = polygons_.emplace_back(get_zone_polygon(zone, grid));
    boxes.push_back(
        polygon.bounds().expand(zone.counts_body() ? map.robot().bounding_radius() : 0));
    CellRules zone_rules;
    if (zone.is_lane()) zone_rules.lane = lane_count++;
    if (zone.kind == ZoneKind::speed_limit)
      zone_rules.max_speed = grid.zone_frame().length_to_cells(zone.max_speed);
    if (zone.kind == ZoneKind::priority || zone.kind == ZoneKind::penalty)
      zone_rules.cost_factor = get_cost_factor(zone);
    if (zone_rules == CellRules{}) continue;

    rule_indices.resize(shape.cells());
    std::optional<CostGrid::Value> old_index;
    CostGrid::Value new_index = 0;
    const double margin = zone.counts_body() ? map.robot().body.largest_disc_radius() : 0;
    edges_.add(polygon, margin);
    polygon.for_each_run(shape, margin, [&](int y, int first, int last) {
      for (CostGrid::Value& rule_index :
           std::span(rule_indices).subspan(shape.index({first, y, 0}), last - first + 1)) {
        if (old_index != rule_index)
          new_index = get_or_add_index(merge_rules(rules_[rule_index], zone_rules));
        old_index = std::exchange(rule_index, new_index);
      }
    });
  }
  edges_.propagate();
  index_ = PolygonIndex(shape, std::move(boxes));
  if (!rule_indices.empty()) rule_indices_ = CostGrid(shape, std::move(rule_indices));
}

const Lanes* get_hard_lanes(const Map& map, const Cancellation& cancellation) {
  const ZoneField* zones = map.zone_field(cancellation);
  return zones != nullptr && zones->lanes().has_hard() ? &zones->lanes() : nullptr;
}

}  // namespace clearway
