#pragma once

#include <optional>
#include <string_view>

namespace clearway {

/// The records of a LAS file that describe its coordinate reference system. Each may be empty.
struct CrsRecords {
  /// GeoTIFF's GeoKeyDirectoryTag and GeoDoubleParamsTag.
  std::string_view geo_keys{};
  std::string_view geo_doubles{};
  /// OGC well-known text, version 1 or 2.
  std::string_view wkt{};
  /// The header's WKT bit, which selects the record that has priority.
  bool prefers_wkt = false;
};

/// Metres per coordinate unit.
struct LinearUnits {
  double horizontal = 1;
  double vertical = 1;
};

/// A unit that is not stated equals the other one, or else is the metre. Throws Error for
/// coordinates in degrees, and for an unsupported unit.
LinearUnits read_linear_units(const CrsRecords& records);

}  // namespace clearway
