#pragma once

#include <filesystem>

#include "clearway/io/value.hpp"
#include "clearway/map/grid.hpp"

namespace clearway {

/// A VDA 5050 3.0 zone set.
struct LoadedZones {
  ZoneSet zones;
  /// Warnings for the user, such as zone types that planning ignores.
  std::vector<std::string> warnings{};
  std::string map_id{};
};

/// Parses a zoneSet message, its zone set, or a bare list of zones. Throws Error with the zone ID.
LoadedZones read_zones(const Value& value);
/// Like read_zones(), but reads a JSON file. Errors include the file name.
LoadedZones load_zones(const std::filesystem::path& file);

/// Adds `loaded.zones` to `grid`. Returns `loaded.warnings`, plus a warning for zones outside the
/// grid. Throws Error if lanes overlap.
std::vector<std::string> add_zones(Grid& grid, const LoadedZones& loaded);

/// Loads `file` and calls add_zones(). Warnings and errors include the file name.
LoadedZones add_zone_file(Grid& grid, const std::filesystem::path& file);

/// Serialises a zone in VDA 5050 form. The limitation is written under both the key in the
/// standard's text and the key in its schema.
Record zone_record(const Zone& zone);
List zone_records(const ZoneSet& zones);

}  // namespace clearway
