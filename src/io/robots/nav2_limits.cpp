// The limits of speed and acceleration in the parameters of ROS controllers and of Nav2's velocity
// smoother.
#include <format>

#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/config/options.hpp"
#include "io/robots/formats.hpp"

namespace clearway {
namespace {

using Limits = MotionLimits;
using LimitMember = std::optional<double> MotionLimits::*;

/// In SI units. A higher value means no limit.
constexpr double max_stated_limit = 1000;
/// In metres per second: TEB's default top speed, and that of Nav2's own plugins and smoother.
constexpr double teb_default_speed = 0.4;
constexpr double nav2_default_speed = 0.5;

struct LimitKey {
  const char* name;
  LimitMember limit;
  /// Index into an [x, y, yaw] list. Empty for a scalar.
  std::optional<std::size_t> index{};
};

constexpr auto controller_keys =
    std::to_array<LimitKey>({// MPPI
                             {"vx_max", &Limits::max_speed},
                             {"vx_min", &Limits::max_reverse_speed},
                             {"vy_max", &Limits::max_sideways_speed},
                             {"wz_max", &Limits::max_turn_rate},
                             {"ax_max", &Limits::max_acceleration},
                             {"ax_min", &Limits::max_acceleration},
                             // Regulated Pure Pursuit. Its rotate_to_heading_angular_vel is no
                             // limit: it applies only to turns in place.
                             {"desired_linear_vel", &Limits::max_speed},
                             {"max_linear_vel", &Limits::max_speed},
                             {"min_linear_vel", &Limits::max_reverse_speed},
                             {"max_angular_vel", &Limits::max_turn_rate},
                             {"min_angular_vel", &Limits::max_turn_rate},
                             {"max_linear_accel", &Limits::max_acceleration},
                             {"max_linear_decel", &Limits::max_acceleration},
                             // DWB, TEB and ROS 1's DWA
                             {"max_vel_x", &Limits::max_speed},
                             {"max_speed_xy", &Limits::max_speed},
                             {"max_vel_trans", &Limits::max_speed},
                             {"min_vel_x", &Limits::max_reverse_speed},
                             {"max_vel_x_backwards", &Limits::max_reverse_speed},
                             {"max_vel_y", &Limits::max_sideways_speed},
                             {"min_vel_y", &Limits::max_sideways_speed},
                             {"max_vel_theta", &Limits::max_turn_rate},
                             {"acc_lim_x", &Limits::max_acceleration},
                             {"decel_lim_x", &Limits::max_acceleration},
                             // The graceful controller
                             {"v_linear_max", &Limits::max_speed},
                             {"deceleration_max", &Limits::max_acceleration},
                             {"v_angular_max", &Limits::max_turn_rate}});
constexpr auto controller_sideways_accelerations =
    std::to_array<const char*>({"ay_max", "ay_min", "acc_lim_y", "decel_lim_y"});

constexpr auto smoother_keys =
    std::to_array<LimitKey>({{"max_velocity", &Limits::max_speed, 0},
                             {"min_velocity", &Limits::max_reverse_speed, 0},
                             {"max_velocity", &Limits::max_sideways_speed, 1},
                             {"min_velocity", &Limits::max_sideways_speed, 1},
                             {"max_velocity", &Limits::max_turn_rate, 2},
                             {"min_velocity", &Limits::max_turn_rate, 2},
                             {"max_accel", &Limits::max_acceleration, 0},
                             {"max_decel", &Limits::max_acceleration, 0}});

/// Returns the non-negative limit under `key`. Throws Error if the value is not a number.
double read_limit(const YamlKeys& keys, const LimitKey& key) {
  const YAML::Node& node = keys.node(key.name);
  const char* expected_type = key.index ? "a list of numbers for x, y and yaw" : "a number";
  if (key.index && (!node.IsSequence() || node.size() < 3)) keys.reject(key.name, expected_type);
  // A list for six degrees of freedom ends with the yaw too.
  const YAML::Node item = key.index ? node[*key.index == 2 ? node.size() - 1 : *key.index] : node;
  const std::string text = item.IsScalar() ? lower_case(item.Scalar()) : "";
  if (text.ends_with(".inf")) return limits::max_motion_limit;
  const std::optional<double> value = parse_number(text);
  if (!value) keys.reject(key.name, expected_type);
  // A positive minimum speed forbids reversing.
  const bool is_min_speed =
      key.limit == &Limits::max_reverse_speed && std::string_view(key.name).contains("min");
  return is_min_speed ? std::max(-*value, 0.0) : std::abs(*value);
}

/// Removes the motion directions that a limit of 0 forbids.
void forbid_direction(LimitMember limit, const std::string& origin, Robot& robot) {
  Vehicle& vehicle = robot.vehicle;
  const bool is_reverse = limit == &Limits::max_reverse_speed;
  if (!vehicle.holonomic && !(is_reverse && vehicle.reverses)) return;
  vehicle.holonomic = false;
  if (is_reverse) vehicle.reverses = false;
  robot.warnings.push_back(std::format("{} allows no {} motion, so the robot drives only {}",
                                       in_quotes(origin), is_reverse ? "backward" : "sideways",
                                       vehicle.reverses ? "along its heading" : "forward"));
}

void apply_limit(const YamlKeys& keys, const LimitKey& key, Robot& robot) {
  if (!keys.has(key.name)) return;
  keys.clear_reads();
  const double value = read_limit(keys, key);
  const std::string& origin = keys.reads().back().origin;
  if (value <= standstill_speed &&
      (key.limit == &Limits::max_reverse_speed || key.limit == &Limits::max_sideways_speed)) {
    forbid_direction(key.limit, origin, robot);
    return;
  }
  // For all other limits, 0 means unlimited.
  std::optional<double>& limit = robot.limits.*key.limit;
  if (value < limits::min_motion_limit || value > max_stated_limit || (limit && *limit <= value))
    return;
  limit = value;
  if (std::ranges::count(robot.limit_keys, origin) == 0) robot.limit_keys.push_back(origin);
}

/// A holonomic robot accelerates sideways both along its path and across it.
void apply_sideways_acceleration(const YamlKeys& keys, const char* name,
                                 std::optional<std::size_t> index, Robot& robot) {
  if (!robot.vehicle.holonomic) return;
  for (const LimitMember limit : {&Limits::max_acceleration, &Limits::max_lateral_acceleration})
    apply_limit(keys, {name, limit, index}, robot);
}

}  // namespace

void apply_controller_limits(const YamlKeys& keys, Robot& robot) {
  // From Lyrical on, the rotation shim's primary controller has a separate section.
  for (const YamlKeys& section : {keys, keys.get_section("primary_controller")}) {
    for (const LimitKey& key : controller_keys) apply_limit(section, key, robot);
    for (const char* name : controller_sideways_accelerations)
      apply_sideways_acceleration(section, name, {}, robot);
    apply_clearway_limits(section, robot);
  }
}

void apply_clearway_limits(const YamlKeys& keys, Robot& robot) {
  for (const Option& option : options()) {
    // The plugins' parameters are 0 where they are not set.
    const std::string name(option.name);
    if (const LimitKey key{name.c_str(), option.limit_field};
        key.limit != nullptr && keys.has(name) && read_limit(keys, key) > 0)
      apply_limit(keys, key, robot);
  }
}

void apply_smoother_limits(const YamlKeys& keys, Robot& robot) {
  for (const LimitKey& key : smoother_keys) apply_limit(keys, key, robot);
  for (const char* name : {"max_accel", "max_decel"})
    apply_sideways_acceleration(keys, name, 1, robot);
}

void complete_limits(bool is_teb, Robot& robot) {
  if (robot.limits == Limits{}) return;
  if (!robot.limits.max_speed) {
    robot.limits.max_speed = is_teb ? teb_default_speed : nav2_default_speed;
    robot.limit_keys.emplace_back("the controller's default speed");
  }
  robot.limits = Limits{.max_speed = robot.limits.max_speed}.over(robot.limits);
  robot.limits.validate();
}

}  // namespace clearway
