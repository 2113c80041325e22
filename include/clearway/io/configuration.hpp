#pragma once

#include "clearway/config/configuration.hpp"
#include "clearway/io/map_file.hpp"
#include "clearway/io/path_file.hpp"
#include "clearway/io/traffic_file.hpp"
#include "clearway/io/value.hpp"

namespace clearway {

/// Configuration::set() for a value from JSON, Python or the command line. Null erases the option.
/// A polygon is "LxW", [length, width], or a list of corners, which may be JSON text.
void set_option(Configuration& configuration, std::string_view name, const Value& value);

/// From the options of Option::Scope::load and masks.
LoadOptions make_load_options(const Configuration& configuration,
                              Wording formatter = plain_wording);
/// The part of `options` that applies to a point cloud.
CloudOptions make_cloud_options(const LoadOptions& options);
/// From the options of Option::Scope::traffic, except for the files in `moving`.
TrafficOptions make_traffic_options(const Configuration& configuration, const Grid& grid);

/// `request` with the endpoints and headings of `query`, and its start time if it has one.
Request apply_query(Request request, const StartGoal& query);

}  // namespace clearway
