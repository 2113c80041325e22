#include "cli/inputs.hpp"

#include <format>
#include <ranges>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "clearway/io/configuration.hpp"
#include "cli/diagnostics.hpp"
#include "cli/interrupts.hpp"
#include "cli/progress.hpp"
#include "cli/terminal.hpp"

namespace clearway::cli {
namespace {

Shading parse_shading(const Options& options) {
  const std::string shading = lower_case(options.shading.value_or("clearance"));
  if (shading == "clearance") return Shading::clearance;
  if (shading == "safety") return Shading::safety;
  if (shading == "none") return Shading::none;
  throw Error("--shading must be clearance, safety or none, not " + in_quotes(shading));
}

/// Neither file needs to exist.
bool is_same_file(const std::filesystem::path& first, const std::filesystem::path& second) {
  std::error_code ignored;
  const auto resolve_path = [&](const std::filesystem::path& file) {
    const auto resolved = weakly_canonical(absolute(file, ignored), ignored);
    return resolved.empty() ? file : resolved;
  };
  return equivalent(first, second, ignored) || resolve_path(first) == resolve_path(second);
}

void check_output_paths(const Options& options, std::vector<std::filesystem::path> inputs,
                        std::vector<std::filesystem::path> outputs) {
  inputs.insert(inputs.end(),
                {options.queries.value_or(""), options.path_file,
                 options.get_text("robot").value_or(""), options.previous.value_or("")});
  inputs.append_range(options.configuration.get_paths("moving"));
  for (const Options::Text& output_path :
       {options.output, options.image, options.trace, options.stages}) {
    if (output_path) outputs.emplace_back(*output_path);
  }
  for (const std::filesystem::path& output : outputs) {
    if (output.empty() || std::ranges::any_of(inputs, std::bind_front(is_same_file, output))) {
      throw Error(in_quotes(output.string()) +
                  " is empty, an input or another output; choose another name");
    }
    inputs.emplace_back(output);
  }
}

}  // namespace

int parse_thread_count(const Options& options) {
  return static_cast<int>(options.configuration.get<std::int64_t>("threads").value_or(0));
}

ScoreOptions parse_score_options(const Options& options) {
  if (options.references && options.no_references)
    throw Error("give --references or --no-references, not both");
  return options.configuration.apply(ScoreOptions{.with_references = !options.no_references});
}

Point parse_point(const std::string& text, const char* flag, int dims) {
  const std::optional<std::vector<double>> numbers = parse_numbers(text);
  if (!numbers || std::ssize(*numbers) != dims) {
    throw Error(std::format("{} must be {} in finite numbers on this {}D map, not {}", flag,
                            dims == 2 ? "X,Y" : "X,Y,Z", dims, in_quotes(text)));
  }
  return {(*numbers)[0], (*numbers)[1], dims == 3 ? (*numbers)[2] : 0};
}

Options split_headings(Options options, int dims) {
  const auto split = [&](Options::Text& position, const std::string& name) {
    if (dims != 2 || !position || std::ranges::count(*position, ',') != 2) return;
    if (options.configuration.contains(name + "_yaw")) {
      throw Error(std::format("--{0} {1} has a heading, and --{0}-yaw gives another; remove one",
                              name, in_quotes(*position)));
    }
    const std::size_t comma = position->rfind(',');
    options.set(name + "_yaw", position->substr(comma + 1));
    position->resize(comma);
  };
  split(options.start, "start");
  split(options.goal, "goal");
  return options;
}

void parse_endpoints(const Options& options, int dims, Request& request) {
  for (const std::string& via : options.via) request.via.push_back(parse_point(via, "--via", dims));
  if (options.queries) return;
  if (!options.start || !options.goal) {
    throw Error(std::string("give both --start and --goal") +
                (options.command == "plan" || options.command == "drive" ? ", or --queries" : ""));
  }
  request.start = parse_point(*options.start, "--start", dims);
  request.goal = parse_point(*options.goal, "--goal", dims);
}

Traffic load_moving_obstacles(const Options& options, const Map& map) {
  const auto files = options.configuration.get_paths("moving") |
                     std::ranges::to<std::vector<std::filesystem::path>>();
  const LoadedTraffic loaded =
      load_traffic_files(files, make_traffic_options(options.configuration, map.grid()));
  for (const std::string& warning : loaded.warnings) print_diagnostic("warning", warning);
  return loaded.traffic;
}

Request build_request(const Options& arguments, const Map& map) {
  const Options options = split_headings(arguments, map.shape().dims());
  auto request = options.configuration.apply<Request>();
  parse_endpoints(options, map.shape().dims(), request);
  request.stages = options.stages.has_value();
  if (options.previous) {
    LoadedPath previous = load_input_path(*options.previous, map, options);
    if (!previous.yaws.empty()) request.previous_poses = poses_with(previous.path, previous.yaws);
    request.previous = std::move(previous.path);
  }
  request.trace = options.trace.has_value();
  if ((options.configuration.contains("moving") || options.fleet) &&
      !map.options().limits.max_speed)
    throw Error(std::string(options.fleet ? "--fleet" : "--moving") + " needs --max-speed");
  request.moving = load_moving_obstacles(options, map);
  request.cancelled = is_interrupted;
  return request;
}

Settings parse_settings(const Options& options) {
  Settings settings;
  for (const std::string& setting : options.settings) {
    const std::size_t separator = setting.find('=');
    if (separator == std::string::npos)
      throw Error("--set must be KEY=VALUE, not " + in_quotes(setting));
    settings[std::string(trimmed(setting.substr(0, separator)))] = setting.substr(separator + 1);
  }
  return settings;
}

Request QuerySet::get_request(std::size_t index) const {
  return apply_query(common, queries.at(index));
}

bool QuerySet::has_headings() const {
  return std::ranges::any_of(queries, &StartGoal::has_heading);
}

QuerySet load_query_set(const Options& options, const Map& map, const PlannerInfo& planner) {
  if (options.queries && (options.start || options.goal || options.get_text("start_yaw") ||
                          options.get_text("goal_yaw")))
    throw Error("--queries does not go with --start, --goal or their headings");
  const Request common = build_request(options, map);
  if (!options.queries)
    return {common, {{common.start, common.goal, {}, common.start_yaw, common.goal_yaw}}};

  std::vector<std::string> warnings;
  QuerySet set{common, load_queries(*options.queries, map.grid(), warnings)};
  // One file serves every planner, so the columns that this one cannot use are dropped.
  if (!planner.whole_body && set.has_headings())
    warnings.push_back(planner.name + " takes no headings, so those of the queries are ignored");
  for (const std::string& warning : warnings) print_diagnostic("warning", warning);
  for (StartGoal& query : set.queries) {
    if (!planner.whole_body) query.start_yaw = query.goal_yaw = std::nullopt;
    if (!planner.whole_body || !map.options().limits.max_speed) query.start_time.reset();
  }
  check_start_times(set.queries, *options.queries);
  return set;
}

bool has_explicit_limits(const MapOptions& map_options) {
  return map_options.limits != MotionLimits{} && !map_options.limits_are_offered;
}

bool has_speed_limits(const Map& map) {
  return map.options().limits != MotionLimits{} || !map.grid().speeds().empty() ||
         map.grid().zones().has(ZoneKind::speed_limit);
}

LoadedPath load_input_path(const std::string& file, const Map& map, const Options& options) {
  const bool requires_times = options.command != "plan" &&
                              (has_speed_limits(map) || options.configuration.contains("moving"));
  const bool requires_headings =
      options.command == "plan"
          ? !map.robot().is_heading_independent() || options.get_text("start_yaw") ||
                options.get_text("goal_yaw")
          : options.configuration.contains("robot") ||
                options.configuration.apply<RobotChoices>().describe_a_robot();
  LoadedPath loaded = load_recorded_path(
      file, {map.shape().dims(), map.grid().frame().in_cells(), options.topic.value_or(""),
             requires_headings || requires_times, requires_times,
             options.get_text("map_frame").value_or(""), map.options().vehicle.holonomic});
  for (const std::string& warning : loaded.warnings) print_diagnostic("warning", warning);
  return loaded;
}

LoadedMap load_input_map(const Options& options,
                         const std::vector<std::filesystem::path>& outputs) {
  LoadOptions load = make_load_options(options.configuration, format_advice_with_flags);
  // `info` describes the file in its own units, unless --slice is in cells.
  if (options.command == "info" && !load.slice) load.cells = false;
  LoadedMap loaded =
      run_with_progress("loading " + options.map, [&] { return load_map(options.map, load); });
  check_output_paths(options, loaded.files, outputs);
  return loaded;
}

MapOptions parse_map_options(const Options& options) {
  return options.configuration.apply(MapOptions{.threads = 0});
}

OpenedMap open_map(const Options& options, LoadedMap (*load)(const Options&)) {
  if (options.image) check_picture_name(*options.image);
  const RobotChoices choices = options.configuration.apply<RobotChoices>();
  MapOptions map_options = parse_map_options(options);
  Picture image{std::filesystem::path(options.map).filename().string()};
  image.shading = parse_shading(options);
  LoadedMap loaded = load != nullptr ? load(options) : load_input_map(options);
  std::vector<std::string> robot_keys;
  std::vector<std::string> limit_keys;
  if (const Options::Text robot_file = options.get_text("robot")) {
    if (!loaded.has_frame && !options.configuration.contains("resolution"))
      throw Error(
          "--robot is in metres, but the map's file has no resolution; give --resolution M");
    const Robot robot = load_robot(*robot_file);
    if (options.command != "info") {
      robot.require_steering(choices);
    } else if (!robot.unknown_steering.empty()) {
      loaded.warnings.push_back("planning needs --turning-radius, since " + robot.unknown_steering);
    }
    robot_keys = robot.keys;
    limit_keys = robot.limit_keys;
    map_options = robot.applied_to(map_options, loaded.units_per_metre);
    loaded.warnings.insert(loaded.warnings.end(), robot.warnings.begin(), robot.warnings.end());
  }
  map_options = choices.applied_to(map_options);
  for (const std::string& warning : loaded.warnings) print_diagnostic("warning", warning);
  image.y_down = loaded.y_down;

  // A path is scored on the map that the default planner plans on.
  if (!options.configuration.contains("soft_cells"))
    map_options.soft_is_free = options.command == "score";
  return {Map(std::move(loaded.grid), map_options),
          image,
          loaded.mask_frame,
          loaded.warnings,
          robot_keys,
          limit_keys,
          loaded.zones_map_id};
}

}  // namespace clearway::cli
