#include "cli/view/snippets.hpp"

#include <format>

#include "clearway/base/text.hpp"
#include "clearway/io/records.hpp"
#include "clearway/io/robot_file.hpp"
#include "clearway/map/comfort.hpp"
#include "cli/view/form.hpp"

namespace clearway::cli::view {
namespace {

/// The Python call that takes an option. The command takes all of them.
enum class Call : std::uint8_t { plan, traffic, load_map };

/// One option, with each of its values as on the command line. A flag has none.
struct Argument {
  std::string name;
  Option::Type type;
  std::vector<std::string> values;
  bool is_list = false;
};

/// Absent for an option that the snippets omit.
std::optional<Call> find_call(const Option& option, const Options& options) {
  // These configure the viewer's server, and do not affect the path.
  if (option.name == "timeout" || option.name == "threads") return std::nullopt;
  if (option.is_of_request() || option.scope == Option::Scope::drive) return Call::plan;
  if (option.scope != Option::Scope::traffic) return Call::load_map;
  return options.configuration.contains("moving") ? std::optional(Call::traffic) : std::nullopt;
}

/// "LxW" if that gives the same corners, and otherwise the corners.
std::string format_footprint(const Path& corners) {
  if (corners.size() == 4 && corners[0][0] * corners[0][1] != 0) {
    std::string box = std::format("{}x{}", exact_text(2 * std::abs(corners[0][0])),
                                  exact_text(2 * std::abs(corners[0][1])));
    if (parse_footprint(box) == corners) return box;
  }
  return format_option_value(corners);
}

std::vector<Argument> collect_arguments(const Options& options, Call call) {
  std::vector<Argument> arguments;
  if (call == Call::plan) {
    if (options.planner) arguments.push_back({"planner", Option::Type::text, {*options.planner}});
    if (options.start) arguments.push_back({"start", Option::Type::vector, {*options.start}});
    if (options.goal) arguments.push_back({"goal", Option::Type::vector, {*options.goal}});
    if (!options.via.empty()) arguments.push_back({"via", Option::Type::vector, options.via, true});
  }
  for (const auto& [option, value] : options.configuration.entries()) {
    if (find_call(*option, options) != call || value == OptionValue(false)) continue;
    Argument& argument = arguments.emplace_back(std::string(option->name), option->type);
    if (const auto* files = std::get_if<std::vector<std::string>>(&value)) {
      argument.values = *files;
      argument.is_list = true;
    } else if (const auto* corners = std::get_if<Path>(&value)) {
      argument.values = {format_footprint(*corners)};
    } else if (option->type != Option::Type::flag) {
      argument.values = {format_option_value(value)};
    }
  }
  return arguments;
}

std::string quote_for_shell(const std::string& text) {
  const auto is_shell_safe = [](unsigned char character) {
    return std::isalnum(character) != 0 ||
           std::string_view("_-+.,/").contains(static_cast<char>(character));
  };
  if (!text.empty() && std::ranges::all_of(text, is_shell_safe)) return text;
  std::string quoted = "'";
  for (const char character : text)
    quoted += character == '\'' ? "'\\''" : std::string_view(&character, 1);
  return quoted + "'";
}

/// Prefixes "./" to a name that would be parsed as a flag.
std::string quote_file_for_shell(const std::string& file) {
  return quote_for_shell(file.starts_with('-') ? "./" + file : file);
}

const char* get_command_name(const Options& options) {
  return options.command == "drive" ? "drive" : "plan";
}

std::string format_command(const Options& options) {
  std::string text =
      std::format("clearway {} {}", get_command_name(options), quote_file_for_shell(options.map));
  for (const Call call : {Call::plan, Call::traffic, Call::load_map}) {
    for (const Argument& argument : collect_arguments(options, call)) {
      const std::string flag = " --" + Option{.name = argument.name}.flag_name();
      if (argument.values.empty()) text += flag;
      for (const std::string& value : argument.values)
        text += flag + " " +
                (argument.type == Option::Type::path_list ? quote_file_for_shell(value)
                                                          : quote_for_shell(value));
    }
  }
  return text;
}

std::string format_python_value(const std::string& text, Option::Type type) {
  if (type == Option::Type::number || type == Option::Type::integer) return text;
  if (type != Option::Type::vector) return to_json(text);
  std::vector<std::string> numbers;
  for (const double number : parse_numbers(text).value_or(std::vector<double>{}))
    numbers.push_back(exact_text(number));
  return std::format("({})", joined(numbers, ", "));
}

std::string format_python_keywords(const Options& options, Call call) {
  std::string text;
  for (auto& [name, type, values, is_list] : collect_arguments(options, call)) {
    for (std::string& value : values) value = format_python_value(value, type);
    // Traffic's constructor has shorter names for these two.
    text += std::format("    {}={},\n",
                        name == "moving"          ? "source"
                        : name == "moving_radius" ? "radius"
                                                  : name,
                        is_list          ? std::format("[{}]", joined(values, ", "))
                        : values.empty() ? "True"
                                         : values[0]);
  }
  return text;
}

std::string format_python(const Options& options) {
  std::string text =
      std::format("import clearway\n\ngrid_map = clearway.load_map(\n    {},\n{})\n",
                  to_json(options.map), format_python_keywords(options, Call::load_map));
  std::string keywords = format_python_keywords(options, Call::plan);
  if (options.configuration.contains("moving")) {
    text += std::format("traffic = clearway.Traffic(\n    grid_map,\n{})\n",
                        format_python_keywords(options, Call::traffic));
    keywords += "    moving=traffic,\n";
  }
  return text + std::format("result = clearway.{}(\n    grid_map,\n{})", get_command_name(options),
                            keywords);
}

/// ROS parses a number without a decimal point as an integer.
std::string format_real(double value) {
  const std::string text = exact_text(value);
  return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

std::vector<std::string> format_plugin_lines(const Options& options,
                                             const MapOptions& map_options) {
  const PlannerInfo& planner = get_planner_info(options);
  const Configuration& configuration = options.configuration;
  const std::vector<std::string> zone_files = configuration.get_paths("zones");
  std::vector<std::string> lines{R"(plugin: "clearway_nav2::ClearwayPlanner")",
                                 "planner: " + planner.name,
                                 std::format("allow_unknown: {}", map_options.unknown_is_free)};
  for (const Option& option : clearway::options()) {
    if (option.type != Option::Type::number || !option.is_of_request() ||
        option.scope == Option::Scope::query)
      continue;
    if (const auto value = configuration.get<double>(option.name))
      lines.push_back(std::format("{}: {}", option.name, format_real(*value)));
  }
  if (configuration.contains("moving"))
    lines.emplace_back("# The plugin plans without the moving obstacles.");
  if (const Options::Text keep = options.get_text("keep")) lines.push_back("keep: " + *keep);
  if (!zone_files.empty())
    lines.push_back("zones_file: " +
                    to_json(std::filesystem::absolute(zone_files.front()).string()));
  if (zone_files.size() > 1)
    lines.emplace_back("# The plugin reads one file, so join the zones of the others to it.");
  if (planner.whole_body) {
    const Vehicle& vehicle = map_options.vehicle;
    lines.insert(lines.end(), {"turning_radius: " + format_real(vehicle.turning_radius),
                               std::format("reverse: {}", vehicle.reverses),
                               std::format("holonomic: {}", vehicle.holonomic)});
  } else if (planner.takes_preferences &&
             !(options.get_text("clearance") && options.get_text("max_detour"))) {
    lines.emplace_back("# The plugin has its own defaults for clearance and max_detour.");
  }
  return lines;
}

std::string format_nav2(const Options& options, const Map& map) {
  if (map.shape().dims() == 3 || map.grid().frame().in_cells())
    return "# Nav2 plans on 2D maps, in metres.";
  constexpr std::array plugin_planners{"pilot",  "pareto",    "upp", "astar",
                                       "widest", "sdf-astar", "fs"};
  const std::string& planner = get_planner_info(options).name;
  if (std::find(plugin_planners.begin(), plugin_planners.end(), planner) == plugin_planners.end())
    return "# The Nav2 plugin does not have " + planner + ".";
  const MapOptions& map_options = map.options();
  const std::string body =
      map_options.vehicle.footprint.empty()
          ? "robot_radius: " + format_real(map_options.robot_radius)
          : "footprint: " + to_json(to_json(to_value(map_options.vehicle.footprint, 2)));
  return std::format(
      R"(planner_server:
  ros__parameters:
    planner_plugins: ["GridBased"]
    GridBased:
      {}

global_costmap:
  global_costmap:
    ros__parameters:
      {}
      footprint_padding: 0.0{})",
      joined(format_plugin_lines(options, map_options), "\n      "), body,
      !options.configuration.contains("keepout") && !options.configuration.contains("costs")
          ? ""
          : "\n      # Each mask needs a nav2_costmap_2d::KeepoutFilter of its own.");
}

}  // namespace

Record make_snippets(const Options& options, const Map& map) {
  return {{"command", format_command(options)},
          {"python", format_python(options)},
          {"nav2", format_nav2(options, map)}};
}

}  // namespace clearway::cli::view
