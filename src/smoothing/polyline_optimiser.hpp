#pragma once

#include "cost/cost_field.hpp"

namespace clearway {

/// Polylines, each of which begins where the last one ends. The joints are via points.
using Legs = std::vector<Path>;

/// Concatenates `legs`, which must not be empty, into one polyline.
inline Path join_legs(const Legs& legs) {
  Path path{legs.front().front()};
  for (const Path& leg : legs) path.insert(path.end(), leg.begin() + 1, leg.end());
  return path;
}

/// Optimises a route into a locally optimal smooth curve, as polylines with short segments. The via
/// points are fixed, and the curve is tangent-continuous at them where that is collision-free.
///
/// It minimises PolylineEnergy by damped Newton steps. `legs` must be collision-free, and every
/// step keeps them so. The curve starts along `heading`, if that is given. `scale` is
/// length_scale(). Returns the number of Newton steps.
std::size_t optimise_polyline(Legs& legs, const std::optional<Point>& heading,
                              const CostField& cost_field, double scale,
                              const Cancellation& cancellation, bool allows_tight_bends = false);

}  // namespace clearway
