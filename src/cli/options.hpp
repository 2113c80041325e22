#pragma once

#include "clearway/config/configuration.hpp"

namespace clearway::cli {

/// The parsed command line: the options of the schema, and the arguments that only the command has.
struct Options {
  using Text = std::optional<std::string>;

  /// Parses `text` into `configuration`, or erases the option if there is no `text`. An empty
  /// `text` enables a flag.
  void set(std::string_view name, const Text& text);
  /// The value of an option of the schema as on the command line, if it is set.
  [[nodiscard]] Text get_text(std::string_view name) const;

  Configuration configuration{Configuration::Spelling::flag};
  std::string command;
  std::string map;
  bool json = false;

  // The query. A position stays text until the map's dimension is known.
  Text start;
  Text goal;
  std::vector<std::string> via;
  Text queries;
  Text planner;
  std::vector<std::string> settings;
  Text previous;
  bool fleet = false;
  bool references = false;
  bool no_references = false;

  // Output files.
  Text output;
  Text format;
  Text image;
  Text shading;
  Text trace;
  Text stages;

  // score, view and convert.
  std::string path_file;
  Text topic;
  std::vector<std::string> paths;
  std::optional<std::int64_t> port;
  bool no_browser = false;
  std::string converted;

  // front.
  std::optional<std::int64_t> points;
  bool grid_only = false;

  // bench.
  std::vector<std::string> inputs;
  Text out;
  std::vector<std::string> planners;
};

/// Nothing, if the arguments only requested help or the version. Throws Error for invalid ones.
std::optional<Options> parse_arguments(int count, const char* const* arguments);

/// These return the exit code.
int run_plan(const Options& options);
int run_drive(const Options& options);
int run_score(const Options& options);
int run_front(const Options& options);
int run_info(const Options& options);
int run_convert(const Options& options);
int run_planners(const Options& options);
int run_bench(const Options& options);
int run_view(const Options& options);

}  // namespace clearway::cli
