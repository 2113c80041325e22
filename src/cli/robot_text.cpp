#include "cli/robot_text.hpp"

#include <format>

#include "clearway/base/text.hpp"
#include "cli/terminal.hpp"

namespace clearway::cli {
namespace {

std::string format_body(const MapOptions& map_options, std::string_view unit) {
  const Path& corners = map_options.vehicle.footprint;
  if (corners.empty())
    return std::format("radius {} {}", short_text(map_options.robot_radius), unit);
  const auto format_extent = [&](int axis) {
    const auto [low, high] =
        std::minmax_element(corners.begin(), corners.end(),
                            [&](const Point& a, const Point& b) { return a[axis] < b[axis]; });
    return short_text((*high)[axis] - (*low)[axis]);
  };
  return std::format("footprint of {} corners, {} x {} {}", corners.size(), format_extent(0),
                     format_extent(1), unit);
}

std::string format_steering(const Vehicle& vehicle, std::string_view unit) {
  if (vehicle.holonomic) return "holonomic";
  const std::string turning =
      vehicle.turning_radius > 0
          ? std::format("turning radius {} {}", short_text(vehicle.turning_radius), unit)
          : "turns in place";
  return turning + (vehicle.reverses ? ", reverses" : ", forward only");
}

}  // namespace

std::string format_robot(const Options& options, const OpenedMap& opened_map) {
  const RobotChoices choices = options.configuration.apply<RobotChoices>();
  if (!options.configuration.contains("robot") && !choices.describe_a_robot()) return "";
  const MapOptions& map_options = opened_map.map.options();
  const std::string unit = opened_map.map.grid().frame().unit_name();
  std::string text = format_body(map_options, unit);
  if (opened_map.map.shape().dims() == 2) text += ", " + format_steering(map_options.vehicle, unit);
  if (!options.configuration.contains("robot")) return text;
  const bool has_flags = choices.describe_a_robot() || choices.radius || choices.reverses;
  return std::format("{} (from {}{})", text,
                     replace_control_characters(joined(opened_map.robot_keys, ", ")),
                     has_flags ? "; flags win over those" : "");
}

std::string format_limits(const OpenedMap& opened_map) {
  std::vector<std::string> parts;
  for (const Option& option : options()) {
    if (option.limit_field == nullptr) continue;
    if (const std::optional<double>& value = opened_map.map.options().limits.*option.limit_field) {
      parts.push_back(std::format("{} {} {}", option.flag_name(), short_text(*value),
                                  option.unit_text(opened_map.map.grid().frame().unit_name())));
    }
  }
  if (opened_map.limit_keys.empty()) return joined(parts, ", ");
  return std::format("{} (from {}; {})", joined(parts, ", "),
                     replace_control_characters(joined(opened_map.limit_keys, ", ")),
                     opened_map.map.options().limits_are_offered
                         ? "--format csv saves the trajectory"
                         : "flags win over those");
}

}  // namespace clearway::cli
