#pragma once

#include "clearway/map/line_of_sight.hpp"
#include "clearway/planners/parameters.hpp"

/// Helpers for planners that use Request::previous. In cell coordinates.
namespace clearway {

inline Parameter make_switch_margin_parameter() {
  return Parameter::real("switch_margin", 10, 0, 100,
                         "Percent by which another route must be better than the previous one");
}

/// Splits `path` at the successive projections of `waypoints` onto it.
std::vector<Path> split_at_waypoints(const Path& path, const Path& waypoints);

/// Whether no obstacle lies between `a` and `b`, which have the same endpoints.
bool are_homotopic(const Path& a, const Path& b, const LineOfSight& line_of_sight,
                   const Cancellation& cancellation);

/// Whether `a` and `b`, sampled at equal fractions of their lengths, are always less than
/// `max_distance` cells apart.
bool stay_within_distance(const Path& a, const Path& b, double max_distance);

}  // namespace clearway
