#pragma once

#include "clearway/base/notice.hpp"
#include "search/any_angle/lazy_theta_star.hpp"

namespace clearway {

/// Explains why no route was found: names the bottleneck and, for a circular robot, a feasible
/// radius. `scale` is length_scale().
Notice explain_bottleneck(const Map& map, const Point& start, const Point& goal, bool is_proven,
                          double scale, const Cancellation& cancellation);

}  // namespace clearway
