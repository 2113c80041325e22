#include "io/clouds/las_units.hpp"

#include <algorithm>
#include <format>
#include <map>
#include <span>
#include <utility>

#include "clearway/base/limits.hpp"
#include "io/clouds/epsg_codes.hpp"
#include "io/clouds/point_records.hpp"

namespace clearway {
namespace {

constexpr double metres_per_foot = 0.3048;
constexpr double metres_per_survey_foot = 1200.0 / 3937;

/// The units that one CRS record specifies, in metres per unit.
struct StatedUnits {
  std::optional<double> horizontal{};
  std::optional<double> vertical{};
  bool is_geographic = false;
};

[[noreturn]] void reject_unit(std::string_view description) {
  throw Error(
      std::format("the coordinates are in {}; reproject the cloud to metres, as with PDAL's "
                  "filters.reprojection",
                  description));
}

double get_unit_length(int unit_code) {
  static const std::map<int, double> lengths{{1025, 0.001},
                                             {1033, 0.01},
                                             {9001, 1},
                                             {9002, metres_per_foot},
                                             {9003, metres_per_survey_foot},
                                             {9005, 0.3047972654},
                                             {9036, 1000},
                                             {9096, 0.9144}};
  if (!lengths.contains(unit_code)) reject_unit(std::format("the EPSG unit {}", unit_code));
  return lengths.at(unit_code);
}

double get_system_unit_length(int system_code) {
  if (std::ranges::binary_search(epsg::other_unit_systems, system_code))
    reject_unit(std::format("the unit of EPSG:{}, which is neither metres nor feet", system_code));
  if (std::ranges::binary_search(epsg::foot_systems, system_code)) return metres_per_foot;
  return std::ranges::binary_search(epsg::survey_foot_systems, system_code) ? metres_per_survey_foot
                                                                            : 1;
}

/// A unit key overrides the unit of the coordinate system's code.
StatedUnits parse_geo_keys(const CrsRecords& records) {
  constexpr int model_type_key = 1024;
  constexpr int projected_system_key = 3072;
  constexpr int horizontal_unit_key = 3076;
  constexpr int horizontal_unit_size_key = 3077;
  constexpr int vertical_system_key = 4096;
  constexpr int vertical_unit_key = 4099;
  constexpr int geographic_model = 2;
  constexpr int user_defined = 32767;
  // GeoTIFF 1.0 gave vertical datums, which have no unit, the codes below this.
  constexpr int min_vertical_system = 5200;

  // An entry is a key, a location, a count and a value. The first entry is the directory's header.
  std::map<int, int> values;
  for (std::size_t entry = 8; entry + 8 <= records.geo_keys.size(); entry += 8) {
    const auto read_field = [&](std::size_t index) {
      return static_cast<int>(Scalar{'u', 2}.read(records.geo_keys.data() + entry + 2 * index));
    };
    values[read_field(0)] = read_field(3);
  }
  const auto has_code = [&](int key, int min_code = 1) {
    return values.contains(key) && values.at(key) >= min_code && values.at(key) < user_defined;
  };

  StatedUnits units;
  if (has_code(horizontal_unit_key)) {
    units.horizontal = get_unit_length(values[horizontal_unit_key]);
  } else if (values.contains(horizontal_unit_size_key)) {
    const std::size_t position = sizeof(double) * values[horizontal_unit_size_key];
    if (position + sizeof(double) > records.geo_doubles.size())
      reject_unit("a user-defined unit whose length is missing");
    units.horizontal = Scalar{'f', 8}.read(records.geo_doubles.data() + position);
  } else if (has_code(projected_system_key)) {
    units.horizontal = get_system_unit_length(values[projected_system_key]);
  }
  if (has_code(vertical_unit_key)) {
    units.vertical = get_unit_length(values[vertical_unit_key]);
  } else if (has_code(vertical_system_key, min_vertical_system)) {
    units.vertical = get_system_unit_length(values[vertical_system_key]);
  }
  units.is_geographic =
      values[model_type_key] == geographic_model && !has_code(projected_system_key);
  return units;
}

/// KEYWORD[argument, ...], in lower case. `arguments` omits the child nodes.
struct WktNode {
  std::string keyword;
  std::vector<std::string> arguments{};
};

bool matches_any(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::contains(words, word);
}

/// Interprets `node`, whose ancestors are given from the root down.
void apply_wkt_node(const WktNode& node, std::span<const WktNode> ancestors, StatedUnits& units) {
  // The target of a BOUNDCRS is not the system of the coordinates.
  if (std::ranges::contains(ancestors, "targetcrs", &WktNode::keyword)) return;
  const bool is_ellipsoidal =
      node.keyword == "cs" && std::ranges::contains(node.arguments, "ellipsoidal");
  if (is_ellipsoidal || matches_any(node.keyword, {"geogcs", "geogcrs", "geographiccrs"}))
    units.is_geographic = true;
  if (!matches_any(node.keyword, {"unit", "lengthunit"}) || ancestors.empty()) return;

  const bool is_in_axis = ancestors.back().keyword == "axis" && ancestors.size() > 1;
  const std::string& system = ancestors[ancestors.size() - (is_in_axis ? 2 : 1)].keyword;
  const bool is_vertical = matches_any(system, {"vert_cs", "vertcs", "vertcrs", "verticalcrs"}) ||
                           (is_in_axis && std::ranges::contains(ancestors.back().arguments, "up"));
  if (!is_vertical && !matches_any(system, {"projcs", "projcrs", "projectedcrs", "derivedprojcrs",
                                            "local_cs", "engcrs", "engineeringcrs"}))
    return;
  const std::optional<double> length =
      node.arguments.size() > 1 ? parse_number(node.arguments[1]) : std::nullopt;
  if (!length) reject_unit("a unit whose length is missing from the WKT record");
  (is_vertical ? units.vertical : units.horizontal) = length;
}

StatedUnits parse_wkt(std::string_view text) {
  StatedUnits units;
  std::vector<WktNode> stack;
  std::string token;
  bool is_quoted = false;
  for (const char character : lower_case(text.substr(0, text.find('\0')))) {
    if (character == '"') is_quoted = !is_quoted;
    if (is_quoted || !std::string_view("[](),").contains(character)) {
      token += character;
      continue;
    }
    const std::string word(trimmed(std::exchange(token, {})));
    if (character == '[' || character == '(') {
      if (std::ssize(stack) >= limits::max_nesting)
        throw Error(
            std::format("its WKT record exceeds {} levels of nesting", limits::max_nesting));
      stack.push_back({word});
    } else if (!stack.empty()) {
      if (!word.empty()) stack.back().arguments.push_back(word);
      if (character == ',') continue;
      apply_wkt_node(stack.back(), std::span(stack).first(stack.size() - 1), units);
      stack.pop_back();
    }
  }
  // A projected system contains the geographic one that it is based on.
  units.is_geographic = units.is_geographic && !units.horizontal;
  if (!stack.empty() && !units.horizontal)
    throw Error("its WKT record is truncated, so the unit of its coordinates is unknown");
  return units;
}

}  // namespace

LinearUnits read_linear_units(const CrsRecords& records) {
  StatedUnits units = parse_geo_keys(records);
  StatedUnits fallback = parse_wkt(records.wkt);
  if (records.prefers_wkt) std::swap(units, fallback);
  if (units.is_geographic || (!units.horizontal && fallback.is_geographic)) reject_unit("degrees");
  if (!units.horizontal) units.horizontal = fallback.horizontal;
  if (!units.vertical) units.vertical = fallback.vertical;
  const double horizontal = units.horizontal.value_or(units.vertical.value_or(1));
  const LinearUnits result{horizontal, units.vertical.value_or(horizontal)};
  for (const double length : {result.horizontal, result.vertical}) {
    if (!(length > 0) || std::isinf(length)) reject_unit(std::format("a unit of {} m", length));
  }
  return result;
}

}  // namespace clearway
