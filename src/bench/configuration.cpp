#include "bench/configuration.hpp"

#include "bench/fingerprint.hpp"
#include "clearway/io/records.hpp"
#include "clearway/io/zone_file.hpp"

namespace clearway {
namespace {

std::string_view get_bytes(const BitGrid& bits) {
  return {reinterpret_cast<const char*>(bits.row(0)), bits.shape().rows() * bits.row_words() * 8};
}

/// Includes the queries' start times, which affect results only with moving obstacles.
std::string hash_traffic(const BenchMap& map, std::span<const StartGoal> queries) {
  Fingerprint traffic;
  for (std::size_t i = 0; i < map.moving.size(); ++i) {
    const MovingObstacle& obstacle = map.moving[i];
    traffic.add(
        to_json(List{obstacle.radius, to_value(obstacle.footprint, 2), obstacle.stands_at_ends,
                     obstacle.velocity.has_value(), trajectory_value(obstacle.rows, 3)}));
  }
  for (const StartGoal& query : queries) traffic.add(to_json(query.start_time.value_or(0)));
  return traffic.text();
}

std::string hash_layers(const Grid& grid) {
  Fingerprint layers;
  if (const auto& zones = grid.keepout()) layers.add("zones").add(get_bytes(*zones));
  if (const auto& soft = grid.soft()) layers.add("soft").add(get_bytes(*soft));
  if (!grid.costs().empty()) {
    layers.add({reinterpret_cast<const char*>(grid.costs().row(0)),
                grid.shape().cells() * sizeof(CostGrid::Value)});
  }
  if (const SpeedZones& zones = grid.speeds(); !zones.empty()) {
    layers.add("speeds").add({reinterpret_cast<const char*>(zones.numbers().row(0)),
                              grid.shape().cells() * sizeof(CostGrid::Value)});
    for (const SpeedLimit& limit : zones.limits())
      layers.add(to_json(List{limit.share, limit.speed}));
  }
  for (const Zone& zone : grid.zones().all()) layers.add(to_json(zone_record(zone)));
  return layers.text();
}

}  // namespace

ConfigurationRows describe_configuration(const BenchPlan& plan) {
  ConfigurationRows configuration;
  for (const Field& option : plan.options())
    configuration["option " + option.key] = to_json(option.value);
  for (const PlannerEntry& planner_entry : plan.planner_entries()) {
    configuration["planner " + planner_entry.name] = to_json(plan.describe(planner_entry));
  }
  for (const BenchMap& map : plan.maps()) {
    const Grid& grid = map.map.grid();
    Fingerprint cells;
    cells.add(get_bytes(grid.occupied())).add(get_bytes(grid.unknown()));
    Record description = grid_record(grid);
    description.push_back({"unit", grid.frame().unit_name()});
    const MapOptions& map_options = map.map.options();
    description.push_back({"robot_radius", map_options.robot_radius});
    description.push_back({"unknown_is_free", map_options.unknown_is_free});
    description.push_back({"corner_cutting", map_options.touch_rule == TouchRule::corner_cutting});
    if (map.map.border_is_blocked()) description.push_back({"border", "blocked"});
    // Default values are omitted, to match stores that predate these options.
    if (map_options.comfort) description.push_back({"comfort", map_options.comfort});
    if (map_options.min_z) description.push_back({"min_z", map_options.min_z});
    if (map_options.max_z) description.push_back({"max_z", map_options.max_z});
    if (grid.sky_layers() > 0) description.push_back({"sky_layers", grid.sky_layers()});
    if (map_options.unknown_cost != 1)
      description.push_back({"unknown_cost", map_options.unknown_cost});
    if (map_options.soft_is_free) description.push_back({"soft_is_free", true});
    if (map_options.goal_tolerance > 0 || map_options.goal_yaw_tolerance > 0)
      description.push_back(
          {"goal_tolerance", List{map_options.goal_tolerance, map_options.goal_yaw_tolerance}});
    if (map_options.limits != MotionLimits{})
      description.push_back({"limits", limits_record(map_options.limits)});
    if (map_options.position_error)
      description.push_back({"position_error", map_options.position_error});
    if (map_options.keep != Keep::middle)
      description.push_back({"keep", to_string(map_options.keep)});
    if (const Vehicle& vehicle = map_options.vehicle; !vehicle.is_plain()) {
      description.push_back({"vehicle", Record{{"footprint", to_value(vehicle.footprint, 2)},
                                               {"turning_radius", vehicle.turning_radius},
                                               {"reverse", vehicle.reverses},
                                               {"holonomic", vehicle.holonomic}}});
    }
    if (grid.keepout() || !grid.costs().empty() || !grid.speeds().empty() || !grid.zones().empty())
      configuration[make_layers_key(map)] = hash_layers(grid);
    description.push_back({"fingerprint", cells.text()});
    configuration["map " + map.name] = to_json(description);
  }
  return configuration;
}

ConfigurationRows describe_queries(const BenchPlan& plan, const BenchMap& map, std::size_t count) {
  const std::span<const StartGoal> queries = std::span(map.queries).first(count);
  ConfigurationRows rows{{"queries of " + map.name, hash_queries(queries)}};
  if (plan.has_traffic()) rows["traffic of " + map.name] = hash_traffic(map, queries);
  if (std::ranges::none_of(queries, &StartGoal::has_heading)) return rows;
  Fingerprint headings;
  for (const StartGoal& query : queries)
    headings.add(to_json(List{query.start_yaw, query.goal_yaw}));
  rows[make_headings_key(map)] = headings.text();
  return rows;
}

std::string hash_queries(std::span<const StartGoal> queries) {
  Fingerprint positions;
  for (const StartGoal& query : queries)
    positions.add(to_json(to_value(Path{query.start, query.goal}, 3)));
  return positions.text();
}

bool has_former_identity(const BenchPlan& plan, const std::string& key, const std::string& stored) {
  for (PlannerEntry legacy_entry : plan.planner_entries()) {
    if (key != "planner " + legacy_entry.name || legacy_entry.former_identity.empty()) continue;
    legacy_entry.identity = legacy_entry.former_identity;
    return to_json(plan.describe(legacy_entry)) == stored;
  }
  return false;
}

}  // namespace clearway
