#pragma once

#include "clearway/geometry/point.hpp"

namespace clearway {

/// A quadratic B-spline's three weights for a position `t` from the middle cell's centre, and their
/// derivatives.
struct QuadraticBSpline {
  explicit QuadraticBSpline(double t = 0)
      : value{(0.5 - t) * (0.5 - t) / 2, 0.75 - t * t, (0.5 + t) * (0.5 + t) / 2},
        first{t - 0.5, -2 * t, t + 0.5} {}
  Point value;
  Point first;
  static constexpr Point second{1, -2, 1};
};

}  // namespace clearway
