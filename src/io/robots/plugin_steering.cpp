// Infers the robot's kinematics from the parameters of a Nav2 planner or controller.
#include <algorithm>

#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "io/robots/formats.hpp"

namespace clearway {
namespace {

/// The plugins' default values, in metres and m/s.
constexpr double hybrid_turning_radius = 0.4;
constexpr double mppi_turning_radius = 0.2;
constexpr double mppi_min_speed = -0.35;
constexpr double teb_backward_speed = 0.2;
constexpr double max_speed_magnitude = 1e6;

/// Returns the value of `key` in lower case, or "" if it is absent.
std::string get_lower_case(const YamlKeys& keys, const std::string& key) {
  return keys.has(key) ? lower_case(keys.text(key)) : "";
}

bool is_set(const YamlKeys& keys, const std::string& key) {
  return keys.has(key) && keys.boolean(key);
}

double get_radius(const YamlKeys& keys, const std::string& key, double default_value) {
  return keys.has(key) ? keys.number(key, 0, limits::max_robot_size) : default_value;
}

double get_speed(const YamlKeys& keys, const std::string& key, double default_value) {
  return keys.has(key) ? keys.number(key, -max_speed_magnitude, max_speed_magnitude)
                       : default_value;
}

PluginSteering make_unknown_steering(const std::string& description) {
  return {.unknown_reason = description + " is not known"};
}

/// The motion primitives are in a separate file on the robot. The paths of Nav2's sample files
/// encode their kinematics.
PluginSteering parse_lattice_steering(const YamlKeys& keys) {
  const bool reverses = is_set(keys, "allow_reverse_expansion");
  std::string file = keys.has("lattice_filepath") ? keys.text("lattice_filepath") : "";
  if (file.empty()) file = "/0.5m_turning_radius/ackermann/";
  const std::size_t end = file.find("m_turning_radius/ackermann/");
  const std::size_t first = file.rfind('/', end) + 1;
  const std::optional<double> radius =
      end == std::string::npos ? std::nullopt : parse_number(file.substr(first, end - first));
  const bool is_omni = file.contains("/omni/");
  const bool is_known = radius || is_omni || file.contains("/diff/");
  return {Vehicle{{}, radius.value_or(0), reverses, is_omni},
          is_known ? "" : "its lattice file is not read"};
}

PluginSteering parse_mppi_steering(const YamlKeys& keys) {
  // From Lyrical on, the model's name is user-defined, and its `plugin` key gives the type.
  const std::string name = get_lower_case(keys, "motion_model");
  const YamlKeys model = keys.get_section(name);
  const std::string kind = model.has("plugin") ? get_lower_case(model, "plugin") : name;
  if (kind.contains("omni")) return {Vehicle{.holonomic = true}};
  // Nav2's default parameters allow a differential drive to reverse, but penalise it.
  if (kind.empty() || kind.contains("diff")) return {};
  if (!kind.contains("ackermann"))
    return make_unknown_steering("MPPI's motion model " + in_quotes(kind));
  const YamlKeys limits =
      model.has("min_turning_r") ? model : keys.get_section("ackermannconstraints");
  return {Vehicle{{},
                  get_radius(limits, "min_turning_r", mppi_turning_radius),
                  get_speed(keys, "vx_min", mppi_min_speed) < -standstill_speed}};
}

PluginSteering parse_sideways_steering(const YamlKeys& keys) {
  if (get_speed(keys, "max_vel_y", 0) <= standstill_speed) return {};
  return {Vehicle{.holonomic = true}};
}

/// Clearway's planner and controller plugins have the same keys.
PluginSteering parse_clearway_steering(const YamlKeys& keys) {
  const Vehicle vehicle{{},
                        get_radius(keys, "turning_radius", 0),
                        is_set(keys, "reverse"),
                        is_set(keys, "holonomic")};
  return vehicle.is_plain() ? PluginSteering{} : PluginSteering{vehicle};
}

/// `plugin` is in lower case.
PluginSteering parse_plugin_steering(const std::string& plugin, const YamlKeys& keys) {
  if (plugin.contains("clearway")) return parse_clearway_steering(keys);
  if (plugin.contains("mppi") || (plugin.empty() && keys.has("motion_model")))
    return parse_mppi_steering(keys);
  if (plugin.contains("teblocalplanner")) return parse_teb_steering(keys);
  if (plugin.contains("dwblocalplanner")) return parse_sideways_steering(keys);
  if (plugin.contains("regulatedpurepursuit")) {
    if (!keys.has("use_rotate_to_heading") || keys.boolean("use_rotate_to_heading")) return {};
    return {
        .unknown_reason =
            "Regulated Pure Pursuit has use_rotate_to_heading: false, but has no turning radius"};
  }
  if (plugin.empty() || plugin.contains("gracefulcontroller")) return {};
  // Controllers derived from MPPI retain its parameters.
  if (keys.has("motion_model")) return parse_mppi_steering(keys);
  return make_unknown_steering("the controller " + in_quotes(plugin));
}

}  // namespace

PluginSteering parse_teb_steering(const YamlKeys& keys) {
  const double radius = get_radius(keys, "min_turning_radius", 0);
  if (radius == 0) return parse_sideways_steering(keys);
  return {Vehicle{
      {}, radius, get_speed(keys, "max_vel_x_backwards", teb_backward_speed) > standstill_speed}};
}

PluginSteering parse_planner_steering(const YamlKeys& keys) {
  const std::string plugin = get_lower_case(keys, "plugin");
  if (plugin.contains("clearway")) return parse_clearway_steering(keys);
  if (plugin.contains("lattice")) return parse_lattice_steering(keys);
  // Smac 2D's sample configurations contain unused Hybrid-A* parameters.
  if (plugin.contains("2d") || plugin.contains("navfn") || plugin.contains("thetastar")) return {};
  if (plugin.contains("hybrid") || keys.has("minimum_turning_radius")) {
    return {Vehicle{{},
                    get_radius(keys, "minimum_turning_radius", hybrid_turning_radius),
                    get_lower_case(keys, "motion_model_for_search").contains("reeds")}};
  }
  return plugin.empty() ? PluginSteering{}
                        : make_unknown_steering("the planner " + in_quotes(plugin));
}

PluginSteering parse_controller_steering(const YamlKeys& keys) {
  // From Lyrical on, the rotation shim's primary controller has a separate section. Earlier, they
  // share one.
  if (keys.has("primary_controller.plugin"))
    return parse_plugin_steering(get_lower_case(keys, "primary_controller.plugin"),
                                 keys.get_section("primary_controller"));
  return parse_plugin_steering(
      get_lower_case(keys, keys.has("primary_controller") ? "primary_controller" : "plugin"), keys);
}

}  // namespace clearway
