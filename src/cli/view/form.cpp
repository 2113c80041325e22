#include "cli/view/form.hpp"

#include "clearway/base/error.hpp"
#include "clearway/io/records.hpp"

namespace clearway::cli::view {
namespace {

Options::Text find_text(const Value& form, const char* key) {
  const Value* value = form.find(key);
  return value != nullptr ? Options::Text(value->text(key)) : std::nullopt;
}

/// Sets `option` to the value that `form` has under its flag name. A missing value or `false`
/// erases it.
void read_option(Options& options, const Option& option, const Value& form) {
  const std::string key = option.flag_name();
  const Value* value = form.find(key);
  const bool is_set =
      value != nullptr && (option.type != Option::Type::flag || value->boolean(key));
  // Options::set validates as the command does, so the copied command accepts the same values.
  options.set(option.name, !is_set                             ? std::nullopt
                           : option.type == Option::Type::flag ? Options::Text("")
                                                               : Options::Text(value->text(key)));
}

}  // namespace

Options with_robot(Options options, const Value& robot) {
  options.configuration.erase("robot");
  for (const Option& option : clearway::options()) {
    if (option.scope == Option::Scope::robot) read_option(options, option, robot);
  }
  read_option(options, get_option("unknown"), robot);
  return options;
}

Options with_query(Options options, const Value& query) {
  options.planner = find_text(query, "planner");
  options.start = find_text(query, "start");
  options.goal = find_text(query, "goal");
  for (const Option& option : clearway::options()) {
    if (option.scope == Option::Scope::planning) read_option(options, option, query);
  }
  for (const char* name : {"start_yaw", "goal_yaw", "keep"})
    read_option(options, get_option(name), query);
  options.via.clear();
  if (const Value* via = query.find("via")) {
    for (const Value& point : via->list("via")) options.via.push_back(point.text("a via point"));
  }
  return options;
}

Options with_lidar(Options options, const Value& query) {
  for (const char* name : {"lidar", "unknown_map", "lidar_range", "lidar_field_of_view"})
    read_option(options, get_option(name), query);
  if (!options.configuration.is_enabled("lidar")) return options;
  if (!get_planner_info(options).whole_body)
    throw Error("a robot with a lidar plans with pilot, not with " +
                get_planner_info(options).name);
  options.command = "drive";
  options.planner.reset();
  // `clearway drive` has no flags for these.
  for (const char* name :
       {"approach_radius", "lookahead", "max_detour", "max_risk", "goal_yaw_tolerance"})
    options.configuration.erase(name);
  return options;
}

void append_file(Options& options, std::string_view name, std::string file) {
  std::vector<std::string> files = options.configuration.get_paths(name);
  files.push_back(std::move(file));
  options.configuration.set(name, files);
}

bool has_headings(const Options& options) {
  return options.configuration.contains("start_yaw") || options.configuration.contains("goal_yaw");
}

const PlannerInfo& get_planner_info(const Options& options) {
  return Registry::builtin().at(options.planner.value_or(std::string(default_planner)));
}

std::vector<std::string> remove_unsupported_options(Options& options) {
  const PlannerInfo& planner = get_planner_info(options);
  options.planner = planner.name;
  std::vector<std::string> ignored;
  for (const Option& option : clearway::options()) {
    const bool is_scored = option.planners == Option::Planners::whole_body && option.is_of_robot();
    // A hard constraint is never dropped: a planner that does not support it rejects the request.
    const bool is_retained = is_scored || option.name == "max_risk";
    if (option.is_taken_by(planner) || is_retained || !options.configuration.contains(option.name))
      continue;
    const std::string_view label = option.unit == Option::Unit::radians ? "headings" : option.label;
    if (ignored.empty() || ignored.back() != label) ignored.emplace_back(label);
    options.configuration.erase(option.name);
  }
  if (!planner.whole_body && !options.via.empty()) {
    ignored.emplace_back("via points");
    options.via.clear();
  }
  return ignored;
}

Record make_initial_values(Options options, const Map& map) {
  const int dims = map.shape().dims();
  options = split_headings(options, dims);
  const auto parse_position = [&](const Options::Text& text, const char* flag) {
    return text ? to_value(parse_point(*text, flag, dims), dims) : Value();
  };
  List via;
  for (const std::string& point : options.via) via.push_back(parse_position(point, "--via"));
  const MapOptions& map_options = map.options();
  Record values;
  for (const auto& [name, value] : {std::pair{"goal_tolerance", map_options.goal_tolerance},
                                    {"goal_yaw_tolerance", map_options.goal_yaw_tolerance}}) {
    if (value > 0 && !options.configuration.contains(name)) options.configuration.set(name, value);
  }
  for (const Option& option : clearway::options()) {
    if (option.type != Option::Type::number) continue;
    // Limits and position_error may also come from the robot file.
    values.push_back({option.flag_name(), option.limit_field != nullptr
                                              ? map_options.limits.*option.limit_field
                                          : option.name == "position_error"
                                              ? map_options.position_error
                                              : options.configuration.get<double>(option.name)});
  }
  if (dims == 3 && has_headings(options)) throw Error("headings need a 2D map");
  return {{"planner", get_planner_info(options).name},
          {"start", parse_position(options.start, "--start")},
          {"goal", parse_position(options.goal, "--goal")},
          {"via", via},
          {"options", values},
          {"radius", map_options.robot_radius},
          {"footprint", to_value(map_options.vehicle.footprint, 2)},
          {"turning_radius", map_options.vehicle.turning_radius},
          {"reverse", map_options.vehicle.reverses},
          {"holonomic", map_options.vehicle.holonomic},
          {"clearance", map_options.comfort},
          {"keep", to_string(map_options.keep)},
          {"unknown_is_free", map_options.unknown_is_free}};
}

}  // namespace clearway::cli::view
