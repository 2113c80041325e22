#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "io/robots/formats.hpp"

namespace clearway {
namespace {

constexpr const char* footprint_syntax = "LENGTHxWIDTH, or three or more corners as [[x, y], ...]";

/// Returns nullopt for invalid syntax, and an empty path for an empty list.
std::optional<Path> parse_corners(const YAML::Node& list) {
  if (list.IsNull()) return Path{};
  if (!list.IsSequence()) return std::nullopt;
  Path corners;
  for (const YAML::Node& pair : list) {
    if (!pair.IsSequence() || pair.size() != 2) return std::nullopt;
    const std::optional<double> x = parse_number(pair[0].Scalar());
    const std::optional<double> y = parse_number(pair[1].Scalar());
    if (!x || !y) return std::nullopt;
    corners.push_back({*x, *y, 0});
  }
  return corners;
}

std::optional<Path> parse_corners(std::string_view input) {
  std::string text = lower_case(trimmed(input));
  // Accept Python's tuple syntax.
  std::replace(text.begin(), text.end(), '(', '[');
  std::replace(text.begin(), text.end(), ')', ']');
  if (text.empty() || text.starts_with('[')) {
    try {
      return parse_corners(parse_yaml(text));
    } catch (const Error&) {
      return std::nullopt;
    }
  }
  for (const std::string_view separator : {"x", "*", "\xC3\x97"}) {
    const std::size_t index = text.find(separator);
    if (index == std::string::npos) continue;
    const std::optional<double> length = parse_number(text.substr(0, index));
    const std::optional<double> width = parse_number(text.substr(index + separator.size()));
    if (length && width) return box_footprint(*length, *width);
  }
  return std::nullopt;
}

}  // namespace

Path parse_footprint(std::string_view text) {
  const std::optional<Path> corners = parse_corners(text);
  if (!corners || corners->empty())
    throw Error(std::string("a footprint must be ") + footprint_syntax + ", not " +
                in_quotes(text));
  return checked_footprint(*corners);
}

std::optional<Robot> parse_body(const YamlKeys& keys, const std::string& radius_key) {
  const double padding = keys.has("footprint_padding")
                             ? keys.number("footprint_padding", 0, limits::max_robot_size)
                             : 0;
  Path corners;
  if (keys.has("footprint")) {
    const YAML::Node& input = keys.node("footprint");
    const std::optional<Path> parsed_corners =
        input.IsScalar() ? parse_corners(std::string_view(input.Scalar())) : parse_corners(input);
    if (!parsed_corners || (!parsed_corners->empty() && parsed_corners->size() < 3))
      keys.reject("footprint", footprint_syntax);
    corners = parsed_corners.value_or(Path{});
  }
  if (corners.empty() && !keys.has(radius_key)) return std::nullopt;
  if (corners.empty()) return Robot{keys.number(radius_key, 0, limits::max_robot_size) + padding};

  // Nav2 pads each coordinate that is not 0.
  corners = checked_footprint(corners);
  for (Point& corner : corners) {
    for (double& coordinate : corner)
      coordinate += coordinate == 0 ? 0 : std::copysign(padding, coordinate);
  }
  corners = checked_footprint(corners);
  return Robot{.radius = inscribed_radius(corners), .vehicle = {corners}};
}

}  // namespace clearway
