// Reads a robot from ROS parameters: the body from a costmap, and the kinematics from a planner or
// controller plugin.
#include <set>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "io/robots/formats.hpp"
#include "io/robots/ros_parameters.hpp"

namespace clearway {
namespace {

/// A Nav2 server whose plugins may specify the kinematics.
struct Server {
  const char* node;
  const char* list_key;
  const char* default_plugin;
  PluginSteering (*read)(const YamlKeys&);
};
constexpr std::array servers{
    Server{"/planner_server", "planner_plugins", "GridBased", parse_planner_steering},
    Server{"/controller_server", "controller_plugins", "FollowPath", parse_controller_steering}};

/// Returns nullopt if no node that matches `costmap` specifies a body.
std::optional<Robot> read_costmap_body(RosParameters& parameters, const char* costmap) {
  std::optional<Robot> first;
  for (const std::string& name : parameters.find_nodes(costmap)) {
    const YamlKeys keys = parameters.resolve_node(name);
    std::optional<Robot> robot = parse_body(keys, "robot_radius");
    if (first && robot && (robot->radius != first->radius || robot->vehicle != first->vehicle)) {
      throw Error("the file describes several robots of different sizes, among them " +
                  in_quotes(name) + "; give a file with one");
    }
    if (first || !robot) continue;
    record_read_keys(keys, *robot);
    first = std::move(robot);
  }
  return first;
}

/// Returns the global costmap's body, unless the local costmap's has a larger circumscribed radius.
Robot read_body(RosParameters& parameters) {
  const std::optional<Robot> global =
      read_costmap_body(parameters, "/global_costmap/global_costmap");
  std::optional<Robot> local = read_costmap_body(parameters, "/local_costmap/local_costmap");
  if (!local) {
    if (!global) throw Error("no costmap in the file has a robot_radius or a footprint");
    return *global;
  }
  if (!global) return *local;
  const auto get_outer_radius = [](const Robot& robot) {
    return std::max(robot.radius, circumscribed_radius(robot.vehicle.footprint));
  };
  if (get_outer_radius(*local) <= get_outer_radius(*global)) return *global;
  local->warnings.push_back("the local costmap's body extends " +
                            short_text(get_outer_radius(*local)) +
                            " m from the origin and the global costmap's only " +
                            short_text(get_outer_radius(*global)) + " m, so the local one is read");
  return *local;
}

/// Returns the server's plugin names in lower case, in list order.
std::vector<std::string> list_plugins(const Server& server, const YamlKeys& keys) {
  if (!keys.has(server.list_key) || !keys.node(server.list_key).IsSequence())
    return {lower_case(server.default_plugin)};
  std::vector<std::string> names;
  // Deduplicate by node first, since aliases can repeat a long name many times.
  std::set<const std::string*> visited_nodes;
  std::set<std::string> visited_names;
  for (const YAML::Node& name : keys.node(server.list_key)) {
    if (visited_nodes.insert(&name.Scalar()).second && visited_names.insert(name.Scalar()).second)
      names.push_back(lower_case(name.Scalar()));
  }
  return names;
}

/// Returns whether the plugin specifies the kinematics. `unknown_reason` receives the reason of the
/// first unrecognised plugin.
bool apply_steering(PluginSteering (*read)(const YamlKeys&), const YamlKeys& keys, Robot& robot,
                    std::string& unknown_reason) {
  keys.clear_reads();
  PluginSteering steering = read(keys);
  if (steering.vehicle || unknown_reason.empty()) unknown_reason = steering.unknown_reason;
  if (!steering.vehicle) return false;
  steering.vehicle->footprint = robot.vehicle.footprint;
  robot.vehicle = *steering.vehicle;
  record_read_keys(keys, robot);
  return true;
}

/// Reads the kinematics from the first plugin that specifies them. Returns the reason if they
/// remain unknown.
std::string read_steering(RosParameters& parameters, Robot& robot) {
  std::string unknown_reason;
  for (const Server& server : servers) {
    const std::vector<std::string> names = parameters.find_nodes(server.node);
    if (names.empty()) continue;
    const YamlKeys keys = parameters.resolve_node(names.front());
    for (const std::string& plugin : list_plugins(server, keys)) {
      if (apply_steering(server.read, keys.get_section(plugin), robot, unknown_reason))
        return unknown_reason;
    }
  }
  return unknown_reason;
}

/// The parameters of a server's first plugin, if it has one.
std::optional<YamlKeys> find_first_plugin(RosParameters& parameters, const Server& server) {
  const std::vector<std::string> names = parameters.find_nodes(server.node);
  if (names.empty()) return std::nullopt;
  const YamlKeys keys = parameters.resolve_node(names.front());
  const std::vector<std::string> plugins = list_plugins(server, keys);
  if (plugins.empty()) return std::nullopt;
  return keys.get_section(plugins.front());
}

/// Applies the minimum limits of the first controller, the velocity smoother and Clearway's
/// planner.
void apply_motion_limits(RosParameters& parameters, Robot& robot) {
  const std::optional<YamlKeys> controller = find_first_plugin(parameters, servers.back());
  if (controller) apply_controller_limits(*controller, robot);
  if (const std::optional<YamlKeys> planner = find_first_plugin(parameters, servers.front()))
    apply_clearway_limits(*planner, robot);
  if (const std::vector<std::string> names = parameters.find_nodes("/velocity_smoother");
      !names.empty())
    apply_smoother_limits(parameters.resolve_node(names.front()), robot);
  complete_limits(controller && controller->has("plugin") &&
                      lower_case(controller->text("plugin")).contains("teb"),
                  robot);
}

/// A file with any Clearway key is a Clearway robot file, so that its unknown keys are reported.
bool is_ros1_file(const YAML::Node& document) {
  static const std::set<std::string, std::less<>> clearway_keys{
      "radius", "clearance", "turning_radius", "reverse", "holonomic"};
  static const std::set<std::string, std::less<>> ros1_keys{
      "cost_scaling_factor", "global_costmap",      "global_frame",   "inflation_layer",
      "inflation_radius",    "local_costmap",       "map_type",       "max_obstacle_height",
      "move_base",           "observation_sources", "obstacle_layer", "obstacle_range",
      "obstacles",           "inflation",           "plugins",        "raytrace_range",
      "resolution",          "robot_base_frame",    "static_layer",   "teblocalplannerros",
      "transform_tolerance", "update_frequency",    "voxel_layer"};
  if (!document.IsMap()) return false;
  bool has_costmap_key = false;
  for (const auto& entry : document) {
    const std::string key = lower_case(trimmed(entry.first.Scalar()));
    if (clearway_keys.contains(key)) return false;
    has_costmap_key = has_costmap_key || ros1_keys.contains(key);
  }
  return has_costmap_key;
}

}  // namespace

std::optional<Robot> parse_nav2_robot(const YAML::Node& document) {
  RosParameters parameters(document, RosParameters::Version::ros2);
  if (parameters.empty()) return std::nullopt;
  Robot robot = read_body(parameters);
  robot.unknown_steering = read_steering(parameters, robot);
  apply_motion_limits(parameters, robot);
  return robot;
}

std::optional<Robot> parse_ros1_robot(const YAML::Node& document) {
  if (!is_ros1_file(document)) return std::nullopt;
  RosParameters parameters(document, RosParameters::Version::ros1);
  Robot robot = read_body(parameters);
  std::string unknown_reason;
  const auto read_node = [&](const char* name) {
    return parameters.resolve_node(parameters.find_nodes(name).front());
  };
  const YamlKeys teb = read_node("/TebLocalPlannerROS");
  apply_steering(parse_teb_steering, teb, robot, unknown_reason);
  apply_controller_limits(teb, robot);
  const bool is_teb = robot.limits != MotionLimits{};
  for (const char* name : {"/DWAPlannerROS", "/TrajectoryPlannerROS"}) {
    if (robot.limits == MotionLimits{}) apply_controller_limits(read_node(name), robot);
  }
  complete_limits(is_teb, robot);
  return robot;
}

}  // namespace clearway
