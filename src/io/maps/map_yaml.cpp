#include <format>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "io/maps/ros_map.hpp"
#include "io/yaml.hpp"

namespace clearway {
namespace {

bool is_nan(std::string_view text) {
  const std::string word =
      lower_case(text.substr(std::min(text.find_first_not_of("+-."), text.size())));
  return word == "nan" || word == "nan(ind)";
}

std::array<double, 3> parse_origin(const YamlKeys& keys, std::vector<std::string>& warnings) {
  const YAML::Node& list = keys.node("origin");
  std::array<double, 3> origin{};
  for (std::size_t i = 0; i < 3; ++i) {
    const bool has_three_items = list.IsSequence() && list.size() == 3;
    const std::optional<double> value =
        has_three_items ? parse_number(list[i].Scalar()) : std::nullopt;
    // ROS 1's map_saver writes this for a map whose quaternion was left at zero.
    const bool is_nan_yaw = has_three_items && i == 2 && is_nan(list[i].Scalar());
    if (is_nan_yaw) warnings.emplace_back("the origin's yaw is not a number; using 0");
    if (!value && !is_nan_yaw) keys.reject("origin", "three finite numbers: [x, y, yaw]");
    origin[i] = value.value_or(0);
  }
  return origin;
}

}  // namespace

MapYaml parse_map_yaml(std::string_view text, std::optional<double> resolution) {
  const YamlKeys keys(parse_yaml(std::string(text)), "a map_server YAML");
  MapYaml yaml;
  yaml.image = keys.text("image");
  if (yaml.image.empty()) keys.reject("image", "a file name");
  const double resolution_in_metres =
      resolution && !keys.has("resolution") ? *resolution : keys.number("resolution", 1e-6, 1e6);
  const std::array<double, 3> origin = parse_origin(keys, yaml.warnings);
  yaml.frame = Frame(resolution_in_metres, {origin[0], origin[1], 0}, origin[2]);

  ImageRules& rules = yaml.rules;
  if (keys.has("negate")) {
    const std::optional<double> number = parse_number(keys.text("negate"));
    const std::optional<bool> negate = number ? *number != 0 : parse_boolean(keys.text("negate"));
    if (!negate) keys.reject("negate", "0, 1, true or false");
    rules.negate = negate.value_or(false);
  }
  const std::string mode = keys.has("mode") ? lower_case(keys.text("mode")) : "trinary";
  if (mode != "trinary" && mode != "scale" && mode != "raw")
    keys.reject("mode", "trinary, scale or raw");
  if (mode != "trinary")
    rules.mode = mode == "raw" ? ImageRules::Mode::raw : ImageRules::Mode::scale;
  for (const auto& [key, threshold] : {std::pair{"occupied_thresh", &rules.occupied_thresh},
                                       std::pair{"free_thresh", &rules.free_thresh}}) {
    if (keys.has(key)) {
      *threshold = keys.number(key, 0, 1);
    } else if (mode != "raw") {
      yaml.warnings.push_back(std::format("{} is missing; using map_saver's {}", key, *threshold));
    }
  }
  if (rules.free_thresh > rules.occupied_thresh) {
    yaml.warnings.emplace_back(
        "free_thresh is above occupied_thresh; cells between them load as occupied here, but as "
        "free in Nav2");
  }
  return yaml;
}

}  // namespace clearway
