#include "clearway/io/zone_file.hpp"

#include <set>

#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/io/file.hpp"
#include "geometry/angles.hpp"
#include "io/text.hpp"
#include "map/zone_geometry.hpp"

namespace clearway {
namespace {

/// Returns the key in the standard's text. Its JSON schema uses "limitation".
const char* get_limitation_key(ZoneKind kind) {
  return kind == ZoneKind::directed ? "directedLimitation" : "bidirectedLimitation";
}

const char* get_factor_key(ZoneKind kind) {
  return kind == ZoneKind::priority ? "priorityFactor" : "penaltyFactor";
}

Limitation read_limitation(const Value& entry, ZoneKind kind) {
  std::optional<Limitation> found;
  for (const char* key : {"limitation", get_limitation_key(kind)}) {
    const Value* value = entry.find(key);
    if (value == nullptr) continue;
    const Limitation stated = parse_limitation(value->text(key));
    if (found.value_or(stated) != stated)
      throw Error(std::string("its limitation and its ") + key + " differ");
    found = stated;
  }
  if (!found)
    throw Error(std::string("it requires the key limitation or ") + get_limitation_key(kind));
  return *found;
}

void read_zone(const Value& entry, Zone& zone) {
  const auto number = [](const Value& record, const char* key) {
    return record.at(key).number(key);
  };
  zone.kind = parse_zone_kind(entry.at("zoneType").text("zoneType"));
  for (const Value& vertex : entry.at("vertices").list("vertices")) {
    if (!vertex.is_record()) throw Error(R"(each vertex must be like {"x": 1, "y": 2})");
    zone.vertices.push_back({number(vertex, "x"), number(vertex, "y"), 0});
  }
  if (zone.is_lane()) {
    zone.direction = number(entry, "direction");
    if (std::abs(zone.direction) > 1.01 * full_turn)
      throw Error("its direction is " + exact_text(zone.direction) +
                  ", which is over a full turn; a direction is in radians, so " +
                  exact_text(zone.direction) + " degrees is " +
                  short_text(zone.direction * degree));
    zone.limitation = read_limitation(entry, zone.kind);
  }
  if (zone.kind == ZoneKind::speed_limit) zone.max_speed = number(entry, "maximumSpeed");
  if (zone.kind == ZoneKind::priority || zone.kind == ZoneKind::penalty)
    zone.factor = number(entry, get_factor_key(zone.kind));
}

std::string serialise_other_fields(const Value& entry, const Zone& zone) {
  const Value known = zone_record(zone);
  Record others = entry.record("a zone");
  std::erase_if(others, [&](const Field& field) { return known.find(field.key) != nullptr; });
  return others.empty() ? "" : to_json(std::move(others));
}

Zone parse_zone(const Value& entry, std::size_t index) {
  Zone zone;
  std::string name = "zone " + std::to_string(index + 1) + " of the list";
  try {
    (void)entry.record("a zone");
    zone.id = entry.at("zoneId").text("zoneId");
    name = "the zone " + in_quotes(zone.id);
    read_zone(entry, zone);
    zone.other_fields = serialise_other_fields(entry, zone);
  } catch (const Error& error) {
    throw Error(name + ": " + error.what());
  }
  return zone;
}

std::vector<std::string> collect_zone_warnings(const ZoneSet& zones) {
  std::vector<std::string> warnings;
  for (const ZoneKind kind : {ZoneKind::coordinated_replanning, ZoneKind::action}) {
    std::vector<const Zone*> ignored;
    for (const Zone& zone : zones.all()) {
      if (zone.kind == kind) ignored.push_back(&zone);
    }
    if (!ignored.empty())
      warnings.push_back(
          "planning ignores " + format_zone_names(ignored) +
          "; that type needs the fleet control, so check the zones that a path enters");
  }
  if (zones.empty()) warnings.emplace_back("the zone set has no zones");
  return warnings;
}

}  // namespace

LoadedZones read_zones(const Value& value) {
  const Value* message_set = value.find("zoneSet");
  const Value& set = message_set != nullptr ? *message_set : value;
  const Value* list = set.is_list() ? &set : set.find("zones");
  if (list == nullptr)
    throw Error("the JSON is not a VDA 5050 zone set, which requires the key 'zoneSet' or 'zones'");
  std::vector<Zone> zones;
  std::set<std::string> ids;
  for (const Value& entry : list->list("zones")) {
    zones.push_back(parse_zone(entry, zones.size()));
    if (!ids.insert(zones.back().id).second)
      throw Error("two zones have the zoneId " + in_quotes(zones.back().id));
  }
  LoadedZones loaded{ZoneSet(std::move(zones))};
  loaded.warnings = collect_zone_warnings(loaded.zones);
  if (const Value* map_id = set.find("mapId")) loaded.map_id = map_id->text("mapId");
  return loaded;
}

LoadedZones load_zones(const std::filesystem::path& file) {
  // VDA 5050 requires UTF-8, so the Nav2 plugin links no converter.
  const std::string bytes = read_file(file, limits::max_json_bytes);
  return naming(file, [&] { return read_zones(parse_json(normalise_text(bytes))); });
}

std::vector<std::string> add_zones(Grid& grid, const LoadedZones& loaded) {
  std::vector<Zone> zones(grid.zones().all().begin(), grid.zones().all().end());
  zones.insert(zones.end(), loaded.zones.all().begin(), loaded.zones.all().end());
  grid.set_zones(grid.zones().empty() ? loaded.zones : ZoneSet(std::move(zones)));
  std::vector<std::string> warnings = loaded.warnings;
  if (std::string outside = describe_outside_zones(loaded.zones, grid); !outside.empty())
    warnings.push_back(std::move(outside));
  return warnings;
}

LoadedZones add_zone_file(Grid& grid, const std::filesystem::path& file) {
  LoadedZones loaded = load_zones(file);
  const std::vector<std::string> warnings = naming(file, [&] { return add_zones(grid, loaded); });
  loaded.warnings.clear();
  add_warnings(loaded.warnings, file, warnings);
  return loaded;
}

List zone_records(const ZoneSet& zones) {
  List records;
  for (const Zone& zone : zones.all()) records.emplace_back(zone_record(zone));
  return records;
}

Record zone_record(const Zone& zone) {
  List vertices;
  for (const Point& vertex : zone.vertices)
    vertices.emplace_back(Record{{"x", vertex[0]}, {"y", vertex[1]}});
  Record record{
      {"zoneId", zone.id}, {"zoneType", to_string(zone.kind)}, {"vertices", std::move(vertices)}};
  if (zone.is_lane()) {
    record.insert(record.end(), {{"direction", zone.direction},
                                 {"limitation", to_string(zone.limitation)},
                                 {get_limitation_key(zone.kind), to_string(zone.limitation)}});
  }
  if (zone.kind == ZoneKind::speed_limit) record.push_back({"maximumSpeed", zone.max_speed});
  if (zone.kind == ZoneKind::priority || zone.kind == ZoneKind::penalty)
    record.push_back({get_factor_key(zone.kind), zone.factor});
  if (zone.other_fields.empty()) return record;
  const Value others = parse_json(zone.other_fields);
  for (const Field& field : others.record("a zone's other fields")) record.push_back(field);
  return record;
}

}  // namespace clearway
