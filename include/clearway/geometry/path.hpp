#pragma once

#include <span>

#include "clearway/geometry/gear.hpp"
#include "clearway/geometry/point.hpp"

namespace clearway {

/// A waypoint with the robot's heading and direction of travel.
struct Pose {
  Point position{};
  /// In radians, in [-pi, pi].
  double yaw = 0;
  /// The motion from the previous pose: 1 forward, -1 backward, 0 turning in place.
  int direction = 1;

  [[nodiscard]] Gear gear() const { return to_gear(direction); }
  void set_gear(Gear gear) { direction = get_sign(gear); }

  bool operator==(const Pose&) const = default;
};

/// Combines `path` and `yaws` into poses, and derives their directions. Throws Error unless there
/// is one finite yaw per waypoint.
std::vector<Pose> poses_with(const Path& path, std::span<const double> yaws);

/// Wraps `angle`, in radians, to [-pi, pi].
double wrapped_angle(double angle);

/// The length of a Path or a CellPath.
template <typename Polyline>
double length(const Polyline& path) {
  double sum = 0;
  for (std::size_t i = 1; i < path.size(); ++i) sum += distance(path[i - 1], path[i]);
  return sum;
}

/// Returns the cumulative arc length at each waypoint.
std::vector<double> lengths_along(const Path& path);

Path centres(const CellPath& cells);
Path positions(std::span<const Pose> poses);

/// The point of segment `a`-`b` nearest to `point`.
Point nearest_on_segment(const Point& point, const Point& a, const Point& b);

/// Removes duplicate and collinear waypoints.
Path corners(const Path& path);
CellPath corners(const CellPath& path);

/// Returns `segment_count` + 1 points at equal arc length steps. They do not preserve corners.
Path resample(const Path& path, std::size_t segment_count);

/// Inserts waypoints so that no segment is longer than `spacing`.
Path subdivide(const Path& path, double spacing);

/// Douglas-Peucker: the waypoints needed to stay within `tolerance` of the path.
Path simplify(const Path& path, double tolerance);

}  // namespace clearway
