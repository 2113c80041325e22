// The option schema. A new option needs an entry here, and the code that uses its field.

#include <algorithm>

#include "clearway/base/limits.hpp"
#include "clearway/config/options.hpp"
#include "clearway/scoring/score.hpp"
#include "clearway/simulation/drive.hpp"

namespace clearway {
namespace {

using Type = Option::Type;
using Unit = Option::Unit;
using Scope = Option::Scope;

/// The struct that a pointer to a member belongs to.
template <typename Target, typename Field>
Target deduce_target(Field Target::* member);

/// Assigns a value to `target.*First.*Rest...`.
template <auto First, auto... Rest>
constexpr Option::Setter field = +[](decltype(deduce_target(First))& target,
                                     const OptionValue& value) {
  auto& destination = ((target.*First).*....*Rest);
  std::visit(
      [&]<typename T>(const T& source) {
        using Field = std::remove_reference_t<decltype(destination)>;
        if constexpr (std::is_integral_v<T> && std::is_integral_v<Field>) {
          destination = static_cast<Field>(source);
        } else if constexpr (std::is_same_v<Field, T> || std::is_same_v<Field, std::optional<T>>) {
          destination = source;
        } else {
          throw std::bad_variant_access();
        }
      },
      value);
};

/// Assigns `Parse(text)` to `target.*Member`.
template <auto Member, auto Parse>
constexpr Option::Setter parsed_field =
    +[](decltype(deduce_target(Member))& target, const OptionValue& value) {
      target.*Member = Parse(std::get<std::string>(value));
    };

/// Sets one member of the response of the linear axes, and of the turn axis.
template <double AxisResponse::* Member>
void set_base_response(DriveOptions& options, const OptionValue& value) {
  const auto& values = std::get<std::vector<double>>(value);
  options.response.forward.*Member = options.response.left.*Member = values[0];
  options.response.turn.*Member = values[1];
}

template <double AxisResponse::* Member>
constexpr Option make_base_option(std::string_view name, std::string_view help,
                                  std::string_view default_text) {
  return {.name = name,
          .unit = Option::Unit::none,
          .scope = Option::Scope::drive,
          .help = help,
          .default_text = default_text,
          .type = Option::Type::vector,
          .placeholder = "SPEED,TURN",
          .setters = {&set_base_response<Member>}};
}

void set_corner_cutting(MapOptions& options, const OptionValue& value) {
  options.touch_rule = std::get<bool>(value) ? TouchRule::corner_cutting : TouchRule::closed;
}

template <auto Limit>
constexpr Option make_motion_limit(std::string_view name, std::string_view label, Unit unit,
                                   std::string_view help) {
  return {.name = name,
          .label = label,
          .unit = unit,
          .range = ValueRange::positive(),
          .scope = Scope::robot,
          .planners = PlannerFamily::whole_body,
          .help = help,
          .default_text = "none",
          .setters = {field<&Request::limits, Limit>, field<&RobotChoices::limits, Limit>,
                      field<&ControllerOptions::limits, Limit>},
          .limit_field = Limit};
}

/// Fills in the unit that an option's type implies, and the label, range and planners of a numeric
/// field of Request, which request_fields defines.
template <std::size_t Size>
constexpr std::array<Option, Size> complete_entries(std::array<Option, Size> entries) {
  for (Option& option : entries) {
    if (option.type != Type::number && option.type != Type::vector) option.unit = Unit::none;
    if (option.type == Type::flag) option.unit = Unit::flag;
    if (option.type == Type::polygon) option.unit = Unit::polygon;
    for (const RequestField& request_field : request_fields) {
      if (request_field.name != option.name) continue;
      option.request_field = &request_field;
      option.label = request_field.label;
      option.range = request_field.range;
      if (option.planners == PlannerFamily::all) option.planners = request_field.planners;
    }
  }
  return entries;
}

constexpr auto schema = complete_entries(std::to_array<Option>({
    // The entries of options(), each of which has a label.
    {.name = "robot_radius",
     .label = "robot radius",
     .scope = Scope::robot,
     .help = "The clearance of a path must exceed this",
     .default_text = "0",
     .setters = {field<&RobotChoices::radius>}},
    {.name = "footprint",
     .label = "footprint",
     .scope = Scope::robot,
     .help = "The robot's outline: a centred box, or any simple polygon with x forward",
     .type = Type::polygon,
     .placeholder = "LxW|[[X,Y],...]",
     .setters = {field<&RobotChoices::footprint>}},
    {.name = "turning_radius",
     .label = "turning radius",
     .scope = Scope::robot,
     .help = "The minimum turning radius of a car-like robot; 0 turns in place",
     .default_text = "0",
     .setters = {field<&RobotChoices::turning_radius>}},
    {.name = "reverse",
     .label = "reversing",
     .scope = Scope::robot,
     .help = "The robot may drive backward",
     .type = Type::flag,
     .setters = {field<&RobotChoices::reverses>}},
    {.name = "holonomic",
     .label = "holonomic steering",
     .scope = Scope::robot,
     .help = "The robot moves in any direction, regardless of its heading",
     .type = Type::flag,
     .setters = {field<&RobotChoices::holonomic>}},
    {.name = "clearance",
     .scope = Scope::robot,
     .help = "The comfort: the clearance to keep wherever possible, below which exposure begins",
     .default_text = "radius + 0.5 m",
     .alias = "comfort",
     .setters = {field<&RobotChoices::comfort>, field<&ControllerOptions::clearance>}},
    make_motion_limit<&MotionLimits::max_speed>(
        "max_speed", "maximum speed", Unit::speed,
        "The robot's maximum speed. With it, a path gets its time-optimal trajectory"),
    make_motion_limit<&MotionLimits::max_acceleration>(
        "max_acceleration", "maximum acceleration", Unit::acceleration,
        "The maximum acceleration and deceleration along the path"),
    make_motion_limit<&MotionLimits::max_lateral_acceleration>(
        "max_lateral_acceleration", "maximum lateral acceleration", Unit::acceleration,
        "The maximum centripetal acceleration"),
    make_motion_limit<&MotionLimits::max_turn_rate>(
        "max_turn_rate", "maximum turn rate", Unit::turn_rate,
        "The maximum angular velocity in radians per second, while driving and in place"),
    make_motion_limit<&MotionLimits::max_reverse_speed>(
        "max_reverse_speed", "maximum reverse speed", Unit::speed, "The maximum speed in reverse"),
    make_motion_limit<&MotionLimits::max_sideways_speed>(
        "max_sideways_speed", "maximum sideways speed", Unit::speed,
        "The maximum lateral speed of a holonomic robot"),
    make_motion_limit<&MotionLimits::max_steering_rate>(
        "max_steering_rate", "maximum steering rate", Unit::steering_rate,
        "The maximum change of curvature per second"),
    make_motion_limit<&MotionLimits::slow_distance>(
        "slow_distance", "slow distance", Unit::length,
        "The slow speed applies where the body clearance is below this"),
    make_motion_limit<&MotionLimits::slow_speed>("slow_speed", "slow speed", Unit::speed,
                                                 "The maximum speed within the slow distance"),
    {.name = "position_error",
     .scope = Scope::robot,
     .planners = PlannerFamily::whole_body,
     .help = "The standard deviation of the robot's position along each axis, which gives the "
             "collision risk",
     .default_text = "none",
     .setters = {field<&RobotChoices::position_error>}},
    {.name = "max_risk",
     .unit = Unit::probability,
     .help = "The maximum collision risk of a path, such as 0.01",
     .default_text = "none"},
    {.name = "max_detour",
     .unit = Unit::percent,
     .help = "The maximum length to add for clearance, in percent",
     .default_text = "no limit; 20 for pareto with a comfort"},
    {.name = "tolerance",
     .help = "How far a blocked goal may move, and the maximum escape from a blocked start",
     .default_text = "0"},
    {.name = "goal_tolerance",
     .help = "How far from the goal the path may end, where that saves a loop, a cusp or a change "
             "of manoeuvre",
     .default_text = "0",
     .placeholder = "D[,RAD]",
     .components = {"goal_tolerance", "goal_yaw_tolerance"},
     .setters = {field<&ControllerOptions::goal_tolerance>}},
    {.name = "goal_yaw_tolerance",
     .unit = Unit::radians,
     .help = "How far the final heading may differ from the goal's, in the same cases",
     .default_text = "0",
     .setters = {field<&ControllerOptions::goal_yaw_tolerance>}},
    {.name = "lookahead",
     .help =
         "Shapes a round robot's path for a pure pursuit controller with this lookahead distance",
     .default_text = "0"},
    {.name = "approach_radius",
     .help = "A car finishes its manoeuvres this far from the goal where possible, for a "
             "controller that then steers for the goal itself",
     .default_text = "0"},
    {.name = "start_yaw",
     .unit = Unit::radians,
     .scope = Scope::query,
     .help = "The robot's heading at the start",
     .default_text = "free"},
    {.name = "goal_yaw",
     .unit = Unit::radians,
     .scope = Scope::query,
     .help = "The robot's heading at the goal",
     .default_text = "free"},
    {.name = "preferred_yaw",
     .unit = Unit::radians,
     .scope = Scope::query,
     .help = "A round robot's current heading, along which the path starts if that costs little",
     .default_text = "none"},
    {.name = "start_speed",
     .unit = Unit::speed,
     .scope = Scope::query,
     .help = "The robot's speed at the start, negative in reverse",
     .default_text = "0"},
    {.name = "start_time",
     .unit = Unit::seconds,
     .scope = Scope::query,
     .help = "The time of the trajectory's first row",
     .default_text = "0"},
    {.name = "start_tolerance",
     .scope = Scope::query,
     .help = "Replaces the tolerance for the start",
     .default_text = "the tolerance"},
    {.name = "previous_cost",
     .scope = Scope::query,
     .help = "The last plan's planned_cost, with which a replan prepares only the part of the map "
             "that it needs",
     .default_text = "none"},
    {.name = "timeout",
     .unit = Unit::seconds,
     .scope = Scope::query,
     .help = "The time limit of a query, in seconds",
     .default_text = "none"},

    {.name = "seed",
     .scope = Scope::query,
     .help = "The seed of all random sampling",
     .default_text = "0",
     .type = Type::integer,
     .setters = {field<&Request::seed>}},
    {.name = "robot",
     .scope = Scope::robot,
     .help = "A robot's YAML, or Nav2's parameter file",
     .type = Type::path},
    {.name = "slow_within",
     .unit = Unit::none,
     .scope = Scope::robot,
     .planners = PlannerFamily::whole_body,
     .help = "The slow distance and the slow speed as a pair",
     .type = Type::vector,
     .placeholder = "D,V",
     .components = {"slow_distance", "slow_speed"}},
    {.name = "keep",
     .scope = Scope::robot,
     .help = "The side of a passage to keep to, so that robots can pass",
     .default_text = "middle",
     .type = Type::choice,
     .placeholder = "right|left",
     .setters = {parsed_field<&Request::keep, parse_keep>,
                 parsed_field<&RobotChoices::keep, parse_keep>}},

    {.name = "unknown",
     .scope = Scope::map,
     .help = "What unknown cells count as",
     .default_text = "blocked",
     .type = Type::choice,
     .placeholder = "blocked|free",
     .setters = {parsed_field<&MapOptions::unknown_is_free, parse_unknown_is_free>}},
    {.name = "unknown_cost",
     .unit = Unit::none,
     .range = ValueRange::closed(0, 1),
     .scope = Scope::map,
     .help = "The soft cost of unknown cells that are free, from 0 to 1",
     .default_text = "1",
     .placeholder = "V",
     .setters = {field<&MapOptions::unknown_cost>}},
    {.name = "soft_cells",
     .scope = Scope::map,
     .help = "What a scale or raw map's 1 to 99 count as",
     .default_text = "free for pilot and for score; otherwise blocked",
     .type = Type::choice,
     .placeholder = "blocked|free",
     .setters = {parsed_field<&MapOptions::soft_is_free, parse_soft_is_free>}},
    {.name = "border",
     .scope = Scope::map,
     .help = "What the cells just outside the map count as",
     .default_text = "blocked for a robot with a size, an OctoMap or a point cloud; otherwise open",
     .type = Type::choice,
     .placeholder = "open|blocked",
     .setters = {parsed_field<&MapOptions::border, parse_border>}},
    {.name = "corner_cutting",
     .scope = Scope::map,
     .help = "A diagonal step may touch the corner of a blocked cell, as in the paper",
     .type = Type::flag,
     .setters = {&set_corner_cutting}},
    {.name = "min_z",
     .range = ValueRange::finite(),
     .scope = Scope::map,
     .help = "In 3D, the minimum height of the robot's centre",
     .placeholder = "Z",
     .setters = {field<&MapOptions::min_z>}},
    {.name = "max_z",
     .range = ValueRange::finite(),
     .scope = Scope::map,
     .help = "In 3D, the maximum height of the robot's centre",
     .placeholder = "Z",
     .setters = {field<&MapOptions::max_z>}},
    {.name = "threads",
     .range = ValueRange::closed(0, limits::max_threads),
     .scope = Scope::map,
     .help = "The number of threads; 0 is one per core",
     .type = Type::integer,
     .setters = {field<&MapOptions::threads>}},

    // make_load_options() reads the load and mask options.
    {.name = "cells",
     .scope = Scope::load,
     .help = "Positions and distances are in cells, not metres",
     .type = Type::flag},
    {.name = "resolution",
     .range = ValueRange::positive(),
     .scope = Scope::load,
     .help = "Metres per cell, instead of the file's",
     .default_text = "0.1 for a point cloud",
     .placeholder = "M"},
    {.name = "values",
     .scope = Scope::load,
     .help = "How to read a .npy: nonzero (occupied), occupancy (ROS's -1 to 100), one-free, or a "
             "threshold from which cells are occupied",
     .default_text = "nonzero",
     .type = Type::text,
     .placeholder = "KIND"},
    {.name = "ignore_yaw",
     .scope = Scope::load,
     .help = "Take the origin's yaw as 0, as Nav2 does",
     .type = Type::flag},
    {.name = "slice",
     .scope = Scope::load,
     .help = "Project a 3D map between these heights onto a 2D map",
     .type = Type::vector,
     .placeholder = "ZMIN,ZMAX"},
    {.name = "crop",
     .scope = Scope::load,
     .help = "Keep only the part of a point cloud or an OctoMap between two corners, in metres",
     .type = Type::vector,
     .placeholder = "XMIN,YMIN,ZMIN,XMAX,YMAX,ZMAX"},
    {.name = "min_points",
     .range = {.min = 1, .includes_min = true},
     .scope = Scope::load,
     .help = "A cell with fewer of a cloud's points is free",
     .default_text = "1",
     .type = Type::integer},
    {.name = "ground",
     .scope = Scope::load,
     .help = "Find a cloud's ground: all below it is solid, or a slice counts from it",
     .type = Type::flag},
    {.name = "max_step",
     .range = ValueRange::positive(),
     .scope = Scope::load,
     .help = "In a slice above the ground, a step or a drop over this many metres is an obstacle",
     .default_text = "0.08",
     .placeholder = "H",
     .prerequisites = {"ground", "slice"}},

    {.name = "keepout",
     .scope = Scope::masks,
     .help = "A Nav2 mask of zones that no path enters",
     .type = Type::path_list,
     .placeholder = "MASK"},
    {.name = "costs",
     .scope = Scope::masks,
     .help = "A Nav2 mask of soft costs, or a .npy of 0 to 1",
     .type = Type::path_list,
     .placeholder = "MASK"},
    {.name = "speeds",
     .scope = Scope::masks,
     .help = "A Nav2 speed mask, whose values give base + multiplier x value",
     .type = Type::path_list,
     .placeholder = "MASK"},
    {.name = "speed_unit",
     .scope = Scope::masks,
     .help = "The unit of a speed mask's limits",
     .default_text = "percent",
     .type = Type::choice,
     .placeholder = "percent|m/s",
     .prerequisites = {"speeds"}},
    {.name = "speed_base",
     .unit = Unit::none,
     .range = ValueRange::finite(),
     .scope = Scope::masks,
     .help = "A speed mask's base",
     .default_text = "100; 0 for m/s",
     .placeholder = "B",
     .prerequisites = {"speeds"}},
    {.name = "speed_multiplier",
     .unit = Unit::none,
     .range = ValueRange::finite(),
     .scope = Scope::masks,
     .help = "A speed mask's multiplier",
     .default_text = "-1; 0.01 for m/s",
     .placeholder = "M",
     .prerequisites = {"speeds"}},
    {.name = "zones",
     .scope = Scope::masks,
     .help = "A VDA 5050 zone set: one-way lanes, speed limits, blocked areas and more",
     .type = Type::path_list},

    // make_traffic_options() reads these.
    {.name = "moving",
     .scope = Scope::traffic,
     .help = "Moving obstacles: a table of time,id,x,y, or a saved trajectory; repeat it for more",
     .type = Type::path_list},
    {.name = "moving_radius",
     .scope = Scope::traffic,
     .help = "The radius of moving obstacles whose file has none",
     .default_text = "0.25",
     .placeholder = "R",
     .prerequisites = {"moving"}},
    {.name = "frame_rate",
     .unit = Unit::none,
     .range = ValueRange::positive(),
     .scope = Scope::traffic,
     .help = "Frames per second, for tracks whose times are frame numbers",
     .placeholder = "FPS",
     .prerequisites = {"moving"}},
    {.name = "map_frame",
     .scope = Scope::traffic,
     .help = "The name of the map's frame in recordings",
     .default_text = "map",
     .type = Type::text,
     .placeholder = "NAME"},

    {.name = "safe_reference",
     .scope = Scope::scoring,
     .help = "The reference for OptiSafe's clearance; voronoi is the paper's",
     .default_text = "exact",
     .type = Type::choice,
     .placeholder = "exact|voronoi",
     .setters = {parsed_field<&ScoreOptions::safe_reference, parse_safe_reference>}},
    {.name = "danger_radius",
     .scope = Scope::scoring,
     .help = "The clearance below which a path counts towards danger_length",
     .default_text = "0.1 m",
     .setters = {field<&ScoreOptions::danger_radius>}},

    {.name = "max_turn_acceleration",
     .unit = Unit::turn_acceleration,
     .range = ValueRange::positive(),
     .scope = Scope::controller,
     .help = "The maximum angular acceleration, in radians per second squared",
     .default_text = "none",
     .setters = {field<&ControllerOptions::max_turn_acceleration>,
                 field<&DriveOptions::controller, &ControllerOptions::max_turn_acceleration>}},
    {.name = "max_deviation",
     .scope = Scope::controller,
     .help = "The maximum distance of the robot from its path",
     .default_text = "3 m",
     .setters = {field<&ControllerOptions::max_deviation>,
                 field<&DriveOptions::controller, &ControllerOptions::max_deviation>}},
    {.name = "occlusion_speed",
     .unit = Unit::speed,
     .scope = Scope::controller,
     .help = "The speed of a pedestrian who may emerge from occluded space; 0 ignores occlusions",
     .default_text = "1.6 m/s",
     .setters = {field<&ControllerOptions::occlusion_speed>,
                 field<&DriveOptions::controller, &ControllerOptions::occlusion_speed>}},
    {.name = "command_delay",
     .unit = Unit::seconds,
     .scope = Scope::controller,
     .help = "The latency with which the robot follows commands",
     .default_text = "estimated",
     .setters = {field<&ControllerOptions::command_delay>, field<&DriveOptions::command_delay>}},
    {.name = "controller_timeout",
     .unit = Unit::seconds,
     .range = ValueRange::positive(),
     .scope = Scope::controller,
     .help = "The robot brakes if the state, the map or the last update is older than this",
     .default_text = "1",
     .setters = {field<&ControllerOptions::timeout>}},
    {.name = "detection_timeout",
     .unit = Unit::seconds,
     .scope = Scope::controller,
     .help =
         "The robot brakes if the last detection frame is older than this; 0 disables the check",
     .default_text = "1",
     .setters = {field<&ControllerOptions::detection_timeout>}},
    {.name = "time_limit",
     .unit = Unit::seconds,
     .range = ValueRange::positive_or_infinite(),
     .scope = Scope::controller,
     .help = "An update that takes longer is cancelled, and the robot brakes",
     .default_text = "none",
     .setters = {field<&ControllerOptions::time_limit>}},
    {.name = "map_shows_detections",
     .scope = Scope::controller,
     .help = "Detected obstacles are also occupied cells of the map",
     .type = Type::flag,
     .setters = {field<&ControllerOptions::map_shows_detections>}},

    {.name = "lidar",
     .scope = Scope::drive,
     .help = "The robot perceives only lidar scans, in which a person is two legs",
     .type = Type::flag,
     .setters = {field<&DriveOptions::lidar>}},
    {.name = "unknown_map",
     .scope = Scope::drive,
     .help = "The robot has only its lidar, and is not given the map",
     .type = Type::flag,
     .setters = {field<&DriveOptions::unknown_map>}},
    {.name = "lidar_range",
     .range = ValueRange::positive(),
     .scope = Scope::drive,
     .help = "The lidar's range",
     .default_text = "10 m",
     .prerequisites = {"lidar"},
     .setters = {field<&DriveOptions::lidar_range>}},
    {.name = "lidar_field_of_view",
     .unit = Unit::radians,
     .range = ValueRange::closed(0.1, 6.3),
     .scope = Scope::drive,
     .help = "The lidar's field of view, centred on the robot's heading",
     .default_text = "a full turn",
     .prerequisites = {"lidar"},
     .setters = {field<&DriveOptions::lidar_field_of_view>}},
    {.name = "sensing_range",
     .scope = Scope::drive,
     .help = "The detection range",
     .default_text = "10 m",
     .setters = {field<&DriveOptions::sensor, &SensorOptions::range>}},
    {.name = "detection_noise",
     .scope = Scope::drive,
     .help = "The standard deviation of a detection along each axis",
     .default_text = "0",
     .placeholder = "SIGMA",
     .setters = {field<&DriveOptions::sensor, &SensorOptions::noise>}},
    {.name = "detection_delay",
     .unit = Unit::seconds,
     .scope = Scope::drive,
     .help = "The latency of detections",
     .default_text = "0",
     .setters = {field<&DriveOptions::sensor, &SensorOptions::delay>}},
    {.name = "dropout",
     .unit = Unit::probability,
     .range = ValueRange::closed(0, 1),
     .scope = Scope::drive,
     .help = "The probability that a detection is dropped",
     .default_text = "0",
     .setters = {field<&DriveOptions::sensor, &SensorOptions::dropout>}},
    make_base_option<&AxisResponse::delay>(
        "base_delay", "The simulated base's delay per axis in seconds, unknown to the controller",
        "0,0"),
    make_base_option<&AxisResponse::gain>("base_gain", "Its response per command", "1,1"),
    make_base_option<&AxisResponse::lag>("base_lag", "Its time constant in seconds", "0,0"),
    make_base_option<&AxisResponse::deadband>(
        "base_deadband", "It ignores smaller commands. A car's turn axis is its curvature", "0,0"),
    make_base_option<&AxisResponse::saturation>("base_saturation", "It clamps greater commands",
                                                "none"),
    {.name = "odometry_noise",
     .unit = Unit::speed,
     .scope = Scope::drive,
     .help = "The standard deviation of the measured speed and turn rate",
     .default_text = "0",
     .setters = {field<&DriveOptions::odometry_noise>}},
    {.name = "max_duration",
     .unit = Unit::seconds,
     .range = ValueRange::positive_or_infinite(),
     .scope = Scope::drive,
     .help = "The time limit of a drive, in simulated seconds",
     .default_text = "60 + 5 times the first plan's duration",
     .setters = {field<&DriveOptions::max_duration>}},

    {.name = "count",
     .range = ValueRange::closed(1, limits::max_queries),
     .scope = Scope::bench,
     .help = "The number of queries per map",
     .default_text = "100, or the scene's own",
     .type = Type::integer},
    {.name = "simplify_tolerance",
     .unit = Unit::none,
     .scope = Scope::bench,
     .help = "The Douglas-Peucker tolerance for counting waypoints, in cells",
     .default_text = "0.01",
     .setters = {field<&ScoreOptions::simplify_tolerance>}},
}));

}  // namespace

std::span<const Option> option_schema() { return schema; }

std::span<const Option> options() {
  return {schema.begin(), std::ranges::find(schema, std::string_view(), &Option::label)};
}

}  // namespace clearway
