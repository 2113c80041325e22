#pragma once

#include "clearway/geometry/trajectory.hpp"
#include "clearway/map/map.hpp"

namespace clearway {

/// A path sample at which retiming selects a speed. In world units.
struct Station {
  Point position{};
  /// Unwrapped.
  double yaw = 0;
  /// The time-optimal speed. Any lower speed also respects the curve and zone limits.
  double max_speed = 0;
  /// The length, minimum duration and gear of the step that ends here.
  double length = 0;
  double min_period = 0;
  Gear gear = Gear::forward;
  /// Whether the time-optimal trajectory has a row here, and whether the speed limit changes here.
  bool is_row = true;
  bool is_at_new_limit = false;
};

/// Subdivides the rows of `fastest`, so that no point within `max_lever_arm` of the robot's origin
/// moves farther than `spacing` between consecutive stations.
std::vector<Station> make_stations(const Map& map, std::span<const TimedPose> fastest,
                                   const MotionLimits& limits, double spacing,
                                   double max_lever_arm);

/// The time and speed at which the robot passes a station. Two visits to one station are a wait.
struct Visit {
  std::size_t station = 0;
  double time = 0;
  double speed = 0;
};

/// Returns rows at most 0.1 s apart, which are free of static obstacles if the stations are. With
/// `has_inertia`, the acceleration is constant between consecutive visits.
Trajectory sample_rows(const Map& map, std::span<const Station> stations,
                       std::span<const Visit> visits, bool has_inertia,
                       const Cancellation& cancellation);

}  // namespace clearway
