#pragma once

#include "clearway/io/robot_file.hpp"
#include "io/yaml.hpp"

/// Parsers of robot files. The caller adds the file name to errors.
namespace clearway {

/// Returns the radius or the padded footprint in `keys`, if any. The footprint takes precedence, as
/// in Nav2.
std::optional<Robot> parse_body(const YamlKeys& keys, const std::string& radius_key);

/// Appends the keys that were read to `robot.keys`, and warns about duplicate keys.
void record_read_keys(const YamlKeys& keys, Robot& robot);

/// Returns nullopt unless `document` contains ROS 2 parameters.
std::optional<Robot> parse_nav2_robot(const YAML::Node& document);
/// Returns nullopt unless `document` contains ROS 1 costmap parameters.
std::optional<Robot> parse_ros1_robot(const YAML::Node& document);

/// In m/s. A limit up to this value forbids the direction, since TEB rejects a limit of 0.
constexpr double standstill_speed = 0.01;

/// These lower `robot.limits` to the limits of a controller, a Clearway plugin, or the velocity
/// smoother. A reverse or lateral limit of 0 restricts the kinematics, which must already be set.
/// They throw Error for a non-numeric limit.
void apply_controller_limits(const YamlKeys& keys, Robot& robot);
void apply_clearway_limits(const YamlKeys& keys, Robot& robot);
void apply_smoother_limits(const YamlKeys& keys, Robot& robot);
/// If limits are set but max_speed is not, sets it to the controller's default. Caps the other
/// speeds at max_speed.
void complete_limits(bool is_teb, Robot& robot);

/// The kinematics that one plugin's parameters specify.
struct PluginSteering {
  /// Empty if the parameters do not specify the kinematics.
  std::optional<Vehicle> vehicle{};
  /// The reason why the kinematics cannot be determined, or empty.
  std::string unknown_reason{};
};
PluginSteering parse_planner_steering(const YamlKeys& keys);
PluginSteering parse_controller_steering(const YamlKeys& keys);
PluginSteering parse_teb_steering(const YamlKeys& keys);

}  // namespace clearway
