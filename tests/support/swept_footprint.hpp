#pragma once

#include "support/grids.hpp"

/// A test oracle for a body with a heading against solid cells. In world units.
namespace clearway::testing {

/// Returns the distance from the map's robot to a blocked cell or a blocked border, capped at
/// `limit`. It is 0 if they intersect.
double compute_gap_at(const Map& map, const Pose& pose, double limit);
/// Returns the minimum of compute_gap_at() over `sample_count` samples of each step between
/// `poses`.
double compute_gap_along(const Map& map, const std::vector<Pose>& poses, double limit,
                         int sample_count = 6);

/// Returns the pose after a line, an arc or an in-place rotation.
Pose advance_pose(const Pose& pose, double forward, double sideways, double turn);

/// A box, an off-centre box, a fork, a triangle, a bar beside the origin, or none, with any
/// steering. Its size is a few cells.
Vehicle random_vehicle(Random& random);

/// A fully occupied map, except for the area that a robot sweeps on a random drive, inflated by
/// `margin`.
struct Tunnel {
  /// The gap is `margin` at poses one cell apart, and up to half a cell less between them.
  Tunnel(Random& random, double margin);

  [[nodiscard]] Map map() const { return Map(grid, {.robot_radius = radius, .vehicle = vehicle}); }

  static constexpr double radius = 3;
  Vehicle vehicle;
  Grid grid{Shape(160, 160), Frame::cells()};
  Request request;

 private:
  Pose carve(const Map& solid, Pose pose, const Point& motion, double margin);
};

/// Checks all of `pilot`'s guarantees for a successful result.
void expect_steerable(const Map& map, const Request& request, const Result& result);

}  // namespace clearway::testing
