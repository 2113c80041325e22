#pragma once

#include "clearway/core.hpp"

/// OMPL's planners for a sphere, with Clearway's exact collision check and its cost as their
/// objective.
namespace clearway::benchmarks {

enum class Sampler : std::uint8_t {
  /// With the path simplifier, restarted until the timeout. The cheapest path is returned.
  rrt_connect,
  bit_star
};

/// Returns a path in cell coordinates, or an empty one if none is found within `seconds`.
Path plan_with_sampler(Sampler sampler, const Map& map, const Point& start, const Point& goal,
                       double seconds);

}  // namespace clearway::benchmarks
