#include "clearway/io/robot_file.hpp"

#include <algorithm>
#include <format>
#include <numbers>
#include <ranges>
#include <utility>

#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/config/configuration.hpp"
#include "clearway/io/file.hpp"
#include "io/robots/formats.hpp"

namespace clearway {
namespace {

/// The keys of parse_body().
constexpr auto body_keys =
    std::to_array<std::string_view>({"radius", "robot_radius", "footprint", "footprint_padding"});

/// Whether a robot file accepts `option`, other than through `body_keys`.
bool is_robot_file_option(const Option& option) {
  if (std::ranges::contains(body_keys, option.name)) return false;
  return option.is_of_robot() || option.name == "goal_tolerance" ||
         option.name == "goal_yaw_tolerance";
}

/// A file is in metres and radians, so its numbers have tighter bounds than Option::range.
OptionValue read_option_value(const YamlKeys& keys, const Option& option) {
  const std::string key(option.name);
  if (option.type == Option::Type::flag) return keys.boolean(key);
  if (!option.is_number()) return keys.text(key);
  if (option.limit_field != nullptr)
    return keys.number(key, limits::min_motion_limit, limits::max_motion_limit);
  const bool is_angle = option.unit == Option::Unit::radians;
  return keys.number(key, 0, is_angle ? 2 * std::numbers::pi : limits::max_robot_size);
}

void reject_unknown_keys(const YamlKeys& keys) {
  std::vector<std::string> names(body_keys.begin(), body_keys.end());
  for (const Option& option : option_schema() | std::views::filter(is_robot_file_option))
    names.emplace_back(option.name);
  for (const std::string& key : keys.list_keys()) {
    if (std::ranges::contains(names, key)) continue;
    throw Error(std::format("a robot has no key {}; give a Nav2 or ROS 1 parameter file, or use {}",
                            in_quotes(key), joined(names, ", ")));
  }
}

Robot parse_clearway_robot(const YamlKeys& keys) {
  reject_unknown_keys(keys);
  if (keys.has("radius") && keys.has("robot_radius"))
    throw Error("give radius or robot_radius, not both");
  std::optional<Robot> robot = parse_body(keys, keys.has("radius") ? "radius" : "robot_radius");
  if (!robot) throw Error("the key 'radius' is missing; give that or a footprint");
  if (!robot->vehicle.footprint.empty() && (keys.has("radius") || keys.has("robot_radius")))
    throw Error("give a radius or a footprint, not both");

  Configuration configuration;
  for (const Option& option : option_schema() | std::views::filter(is_robot_file_option)) {
    if (keys.has(std::string(option.name)))
      configuration.set(option.name, read_option_value(keys, option));
  }
  const auto choices = configuration.apply<RobotChoices>();
  robot->comfort = choices.comfort;
  robot->vehicle.turning_radius = choices.turning_radius.value_or(0);
  robot->vehicle.reverses = choices.reverses.value_or(false);
  robot->vehicle.holonomic = choices.holonomic.value_or(false);
  robot->goal_tolerance = configuration.get<double>("goal_tolerance");
  robot->goal_yaw_tolerance = configuration.get<double>("goal_yaw_tolerance");
  robot->position_error = choices.position_error;
  robot->keep = choices.keep;
  robot->limits = choices.limits;
  robot->limits.validate();
  record_read_keys(keys, *robot);
  return *robot;
}

}  // namespace

void record_read_keys(const YamlKeys& keys, Robot& robot) {
  for (const YamlKeys::Entry& entry : keys.reads()) {
    robot.keys.push_back(entry.origin);
    if (entry.overridden_line == 0) continue;
    robot.warnings.push_back(std::format("{} has another value on line {}; that of line {} is read",
                                         in_quotes(entry.origin), entry.overridden_line,
                                         entry.line));
  }
}

MapOptions Robot::applied_to(MapOptions options, double units_per_metre) const {
  options.robot_radius = radius * units_per_metre;
  if (comfort) options.comfort = *comfort * units_per_metre;
  if (goal_tolerance) options.goal_tolerance = *goal_tolerance * units_per_metre;
  if (goal_yaw_tolerance) options.goal_yaw_tolerance = *goal_yaw_tolerance;
  if (position_error) options.position_error = *position_error * units_per_metre;
  if (keep) options.keep = *keep;
  options.limits_are_offered = !limit_keys.empty() && options.limits == MotionLimits{};
  options.limits = limits.scaled(units_per_metre).over(options.limits);
  options.vehicle = vehicle;
  options.vehicle.turning_radius *= units_per_metre;
  for (Point& corner : options.vehicle.footprint) corner = moved({}, corner, units_per_metre);
  return options;
}

void Robot::require_steering(const RobotChoices& choices) const {
  if (unknown_steering.empty() || choices.turning_radius || choices.holonomic.value_or(false))
    return;
  throw Error("the robot's file does not give its steering: " + unknown_steering +
              "; give its turning radius, which is 0 if it turns in place");
}

Robot parse_robot(std::string_view text) {
  const YAML::Node document = parse_yaml(std::string(text));
  std::optional<Robot> ros_robot = parse_nav2_robot(document);
  if (!ros_robot) ros_robot = parse_ros1_robot(document);
  Robot robot = ros_robot ? *ros_robot : parse_clearway_robot(YamlKeys(document, "a robot's YAML"));
  robot.vehicle.validate();
  return robot;
}

Robot load_robot(const std::filesystem::path& file) {
  const std::string bytes = read_file(file, limits::max_yaml_bytes);
  Robot robot = naming(file, [&] { return parse_robot(decode_text(bytes)); });
  add_warnings(robot.warnings, file, std::exchange(robot.warnings, {}));
  return robot;
}

}  // namespace clearway
