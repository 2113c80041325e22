#pragma once

#include "clearway/io/value.hpp"
#include "clearway/planners/registry.hpp"
#include "cli/inputs.hpp"

/// The page's controls are command-line options, keyed by flag name, so the page plans exactly as
/// `clearway plan` does and can print the equivalent command.
namespace clearway::cli::view {

/// Returns `options` with the robot options of `robot`. File options are not read, so a request
/// cannot name a file.
Options with_robot(Options options, const Value& robot);
/// Returns `options` with the endpoints, planner and planning options of `query`.
Options with_query(Options options, const Value& query);
/// Returns `options` with the lidar of `query`. With a lidar, their command is "drive".
Options with_lidar(Options options, const Value& query);
/// Appends `file` to the option `name`, which must be a list of files.
void append_file(Options& options, std::string_view name, std::string file);
bool has_headings(const Options& options);
const PlannerInfo& get_planner_info(const Options& options);
/// Removes the options that the planner does not support, and returns their labels.
std::vector<std::string> remove_unsupported_options(Options& options);

/// The form's initial values, from the command line and the robot file.
Record make_initial_values(Options options, const Map& map);

}  // namespace clearway::cli::view
