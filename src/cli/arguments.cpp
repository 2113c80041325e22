#include <format>
#include <numbers>
#include <utility>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "clearway/io/configuration.hpp"
#include "cli/options.hpp"

namespace clearway::cli {
namespace {

using Scope = Option::Scope;

std::string get_placeholder(const Option& option) {
  if (!option.placeholder.empty()) return std::string(option.placeholder);
  if (option.type == Option::Type::integer) return "N";
  if (option.type != Option::Type::number) return "FILE";
  return std::array{"D", "PERCENT", "S", "RAD", "", "", "V", "A", "W", "K", "P", "A", "X"}.at(
      std::to_underlying(option.unit));
}

/// An angle beyond a full turn is most likely in degrees.
void check_radians(const Option& option, double angle) {
  if (std::abs(angle) <= 2.02 * std::numbers::pi) return;
  throw Error(std::format("--{} is in radians, from -2 pi to 2 pi; {} degrees would be {}",
                          option.flag_name(), short_text(angle),
                          short_text(angle * std::numbers::pi / 180)));
}

/// Declares the arguments of a subcommand.
class Command {
 public:
  Command(CLI::App& app, Options& options, const char* name, const char* summary,
          const char* example)
      : app_(app.add_subcommand(name, summary)), options_(options) {
    app_->footer(std::string("Example:\n  ") + example);
    app_->callback([&options, name] { options.command = name; });
  }

  Command& add_positional(const char* name, std::string& value, const char* help,
                          bool is_required = true) {
    app_->add_option(name, value, help)->required(is_required)->type_name("");
    return *this;
  }
  Command& add_option(const char* name, Options::Text& value, const char* placeholder,
                      const char* help) {
    app_->add_option_function<std::string>(
            name, [&value](const std::string& text) { value = text; }, help)
        ->type_name(placeholder);
    return *this;
  }
  Command& add_integer(const char* name, std::optional<std::int64_t>& value,
                       const ValueRange& range, const char* help) {
    const auto store = [&value, name, range](std::int64_t integer) {
      range.check(name, static_cast<double>(integer));
      value = integer;
    };
    app_->add_option_function<std::int64_t>(name, store, help)->type_name("N");
    return *this;
  }
  Command& add_repeated_option(const char* name, std::vector<std::string>& values,
                               const char* placeholder, const char* help) {
    app_->add_option(name, values, help)->type_name(placeholder)->allow_extra_args(name[0] != '-');
    return *this;
  }
  Command& add_flag(const char* name, bool& value, const char* help) {
    app_->add_flag(name, value, help);
    return *this;
  }

  /// `default_text` replaces the schema's in the help.
  Command& add_schema_option(std::string_view name, std::string_view default_text = {}) {
    const Option& option = get_option(name);
    std::string flags = "--" + option.flag_name();
    if (!option.alias.empty()) flags.append(",--").append(option.alias);
    std::string help(option.help);
    if (default_text.empty()) default_text = option.default_text;
    if (!default_text.empty()) help.append(" [").append(default_text).append("]");
    Options& options = options_;
    if (option.type == Option::Type::flag) {
      app_->add_flag_callback(flags, [&options, name] { options.set(name, ""); }, help);
    } else if (option.type == Option::Type::path_list) {
      const auto store = [&options, name](const std::vector<std::string>& files) {
        options.configuration.set(name, files);
      };
      app_->add_option_function<std::vector<std::string>>(flags, store, help)
          ->type_name(get_placeholder(option))
          ->allow_extra_args(option.scope == Scope::masks);
    } else {
      const auto store = [&options, name](const std::string& text) { options.set(name, text); };
      app_->add_option_function<std::string>(flags, store, help)
          ->type_name(get_placeholder(option));
    }
    return *this;
  }
  Command& add_schema_options(std::initializer_list<std::string_view> names) {
    for (const std::string_view name : names) add_schema_option(name);
    return *this;
  }
  Command& add_scope(Scope scope, std::string_view excluded_name = {}) {
    for (const Option& option : option_schema()) {
      if (option.scope == scope && option.name != excluded_name) add_schema_option(option.name);
    }
    return *this;
  }

  Command& add_map(const char* name = "MAP", bool is_required = true) {
    return add_positional(
        name, options_.map,
        "ROS YAML, image, OctoMap, PCD, PLY, LAS, .npy, Moving AI map or scene JSON", is_required);
  }
  Command& add_endpoints(const char* placeholder = "X,Y[,Z|,YAW]") {
    return add_option("--start", options_.start, placeholder, "The start, in metres")
        .add_option("--goal", options_.goal, placeholder, "The goal, in metres");
  }
  Command& add_via_points() {
    return add_repeated_option("--via", options_.via, "X,Y[,Z]",
                               "A position to pass through; repeat it for more");
  }
  Command& add_topic() {
    return add_option("--topic", options_.topic, "NAME",
                      "Of several positions in a table, the one whose columns contain NAME");
  }
  Command& add_reference_flags() {
    return add_flag("--no-references", options_.no_references,
                    "Omit the shortest length, the widest clearance and OptiSafe, which are slow "
                    "on a large 3D map")
        .add_flag("--references", options_.references,
                  "Compute them for text output on a large 3D map too");
  }
  Command& add_image_options() {
    return add_option("--image", options_.image, "FILE", "Draw a .png or .svg")
        .add_option("--shading", options_.shading, "clearance|safety|none",
                    "The field that the image shades [clearance]");
  }
  Command& add_common_options() {
    add_scope(Scope::robot);
    const auto forbid_reverse = [&configuration = options_.configuration] {
      if (configuration.contains("reverse"))
        throw Error("give --reverse or --no-reverse, not both");
      configuration.set("reverse", false);
    };
    app_->add_flag_callback("--no-reverse", forbid_reverse,
                            "The robot may not drive backward; overrides --robot");
    return add_scope(Scope::masks)
        .add_scope(Scope::map, "threads")
        .add_scope(Scope::load)
        .add_schema_option("threads", "0")
        .add_json_flag();
  }
  Command& add_json_flag() {
    return add_flag("--json", options_.json, "Print one JSON object per line");
  }

 private:
  CLI::App* app_;
  Options& options_;
};

void define_commands(CLI::App& app, Options& options) {
  Command(app, options, "plan", "Plan a path and score it",
          "clearway plan examples/warehouse.yaml --robot examples/robots/round.yaml --start 2,2 "
          "--goal 30,14 --image plan.png")
      .add_map()
      .add_endpoints()
      .add_via_points()
      .add_option("--queries", options.queries, "FILE",
                  "A table of starts and goals, or a Moving AI scenario")
      .add_option("--planner", options.planner, "NAME", "One of 'clearway planners' [pilot]")
      .add_repeated_option("--set", options.settings, "KEY=VALUE", "Set a parameter of the planner")
      .add_scope(Scope::planning)
      .add_scope(Scope::query)
      .add_scope(Scope::traffic)
      .add_flag("--fleet", options.fleet,
                "The queries are robots that drive at once, and avoid each other")
      .add_option("--previous", options.previous, "FILE",
                  "The previous path, whose route is retained unless another costs clearly less")
      .add_option(
          "--output", options.output, "FILE",
          "Save the path, or with --max-speed the trajectory, as .csv, .json, .tum or .poly.csv")
      .add_option("--format", options.format, "csv|json|tum|polynomials|vda5050",
                  "The trajectory's format, instead of the one that the extension implies")
      .add_option("--trace", options.trace, "FILE",
                  "Save UPP's alpha and beta at each expansion as CSV")
      .add_option("--stages", options.stages, "FILE",
                  "Save the geometry, work and time of pilot's stages as JSON")
      .add_image_options()
      .add_scope(Scope::scoring)
      .add_reference_flags()
      .add_common_options();
  Command(app, options, "drive",
          "Simulate a robot that drives among people, and knows only their past",
          "clearway drive examples/warehouse.yaml --robot examples/robots/round.yaml --max-speed 1 "
          "--moving examples/warehouse_traffic.csv --start 2,2 --goal 30,14 --image drive.svg")
      .add_map()
      .add_endpoints("X,Y[,YAW]")
      .add_via_points()
      .add_option("--queries", options.queries, "FILE",
                  "A table of starts and goals, each driven alone")
      .add_scope(Scope::traffic)
      .add_scope(Scope::drive)
      .add_schema_option("command_delay", "0")
      .add_schema_options({"max_turn_acceleration", "max_deviation", "occlusion_speed", "seed",
                           "start_yaw", "goal_yaw", "start_speed", "start_time", "tolerance",
                           "goal_tolerance", "timeout"})
      .add_repeated_option("--set", options.settings, "KEY=VALUE", "Set a parameter of pilot")
      .add_option("--output", options.output, "FILE",
                  "Save the driven trajectory as .csv, .json or .tum")
      .add_image_options()
      .add_common_options();
  Command(app, options, "view", "Click two points on a map in the browser, and see the path",
          "clearway view examples/office.yaml --robot examples/robots/round.yaml")
      .add_map("MAP", false)
      .add_endpoints()
      .add_via_points()
      .add_schema_options({"start_yaw", "goal_yaw", "start_time"})
      .add_schema_option("timeout", "10")
      .add_scope(Scope::traffic)
      .add_option("--planner", options.planner, "NAME", "The initial planner [pilot]")
      .add_scope(Scope::planning)
      .add_repeated_option("--path", options.paths, "FILE",
                           "A path to show and score; repeat it for more")
      .add_topic()
      .add_integer("--port", options.port, ValueRange::closed(0, 65535),
                   "The port on 127.0.0.1 [any that is free]")
      .add_flag("--no-browser", options.no_browser, "Only print the page's address")
      .add_common_options();
  Command(app, options, "score", "Check and score any planner's path",
          "clearway score examples/warehouse.yaml path.csv")
      .add_map()
      .add_positional("PATH_FILE", options.path_file,
                      "A table of x,y[,z] or x,y,yaw, TUM, JSON, or the output of ros2 topic echo")
      .add_scope(Scope::traffic)
      .add_topic()
      .add_schema_option("max_risk")
      .add_image_options()
      .add_scope(Scope::scoring)
      .add_reference_flags()
      .add_common_options();
  Command(app, options, "front", "Show the trade-off between length and clearance",
          "clearway front examples/warehouse.yaml --start 2,2 --goal 30,14 --image front.png")
      .add_map()
      .add_endpoints("X,Y[,Z]")
      .add_schema_option("timeout")
      .add_integer("--points", options.points, ValueRange::non_negative(),
                   "At most N points; 0 gives all [20]")
      .add_flag("--grid", options.grid_only,
                "The exact front of grid paths, without any-angle shortcuts")
      .add_image_options()
      .add_common_options();
  Command(app, options, "info", "Describe a map", "clearway info examples/office.yaml")
      .add_map()
      .add_scope(Scope::traffic)
      .add_image_options()
      .add_common_options();
  Command(app, options, "convert", "Save a map as a ROS map, an OctoMap or an array",
          "clearway convert examples/lab.pcd lab.yaml --resolution 0.1 --ground --slice 0.1,1.5")
      .add_map("IN")
      .add_positional("OUT", options.converted, ".yaml (with a .pgm beside it), .bt, .ot or .npy")
      .add_scope(Scope::load, "cells")
      .add_json_flag();
  Command(app, options, "bench", "Compare planners on many queries and write a report",
          "clearway bench examples/warehouse.yaml examples/office.yaml --out results")
      .add_repeated_option("MAP", options.inputs, "",
                           "Maps; or a run file, and optionally the directory of its maps")
      .add_option("--out", options.out, "DIR",
                  "The output directory; the same command resumes there")
      .add_repeated_option("--planner,--planners", options.planners, "NAME[,NAME]",
                           "Only these planners [all]")
      .add_repeated_option("--paths", options.paths, "NAME=FILE",
                           "Rank an external planner's paths with the rest")
      .add_option("--queries", options.queries, "FILE",
                  "A table of starts and goals, or a Moving AI scenario")
      .add_schema_options({"count", "seed"})
      .add_schema_option("timeout", "10")
      .add_scope(Scope::traffic)
      .add_scope(Scope::scoring)
      .add_common_options();
  Command(app, options, "planners", "List the planners with their parameters, defaults and limits",
          "clearway planners")
      .add_json_flag();
}

}  // namespace

void Options::set(std::string_view name, const Text& text) {
  if (!text) return configuration.erase(name);
  const bool enables_flag = text->empty() && get_option(name).type == Option::Type::flag;
  set_option(configuration, name, enables_flag ? Value(true) : Value(*text));
  // A pair sets two options, so every angle is checked.
  for (const auto& [option, value] : configuration.entries()) {
    if (option->unit == Option::Unit::radians) check_radians(*option, std::get<double>(value));
  }
}

Options::Text Options::get_text(std::string_view name) const {
  const OptionValue* value = configuration.find(name);
  return value != nullptr ? Text(format_option_value(*value)) : std::nullopt;
}

std::optional<Options> parse_arguments(int count, const char* const* arguments) {
  Options options;
  CLI::App app("Clearway plans short paths that keep clear of obstacles, and scores any path.",
               "clearway");
  app.set_version_flag("--version", "clearway " CLEARWAY_VERSION);
  app.footer(
      "Exit codes: 0 success; 1 no path, a path or a drive that violates a hard constraint, or a "
      "drive that does not arrive; 2 invalid arguments or files; 130 interrupted.");
  app.get_formatter()->column_width(36);
  app.require_subcommand(0, 1);
  define_commands(app, options);
  try {
    app.parse(count, arguments);
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() != 0) throw Error(std::string(error.what()) + "; see --help");
    app.exit(error);
    return std::nullopt;
  }
  if (options.command.empty())
    throw Error(
        "name a command: plan, drive, view, score, front, info, convert, bench or planners; see "
        "--help");
  if (options.configuration.is_enabled("unknown_map")) options.configuration.set("lidar", true);
  // A bench's run file may give the prerequisites.
  if (options.command != "bench") options.configuration.check_prerequisites();
  return options;
}

}  // namespace clearway::cli
