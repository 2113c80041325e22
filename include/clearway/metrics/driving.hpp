#pragma once

#include "clearway/geometry/path.hpp"
#include "clearway/map/map.hpp"
#include "clearway/metrics/noise.hpp"
#include "clearway/metrics/violation.hpp"

// Whether a robot can steer along poses on a 2D map. In world units.
namespace clearway {

/// The steering metrics of poses. Between poses the robot translates linearly, and rotates at a
/// constant rate through the smaller angle.
struct Driving {
  /// False if the headings are derived from the path's tangent.
  bool has_own_headings = false;
  /// The number of changes between forward and reverse.
  std::size_t cusps = 0;
  double reverse_length = 0;
  double turn_in_place_deg = 0;
  /// The minimum over any one cell of travel. It is 0 with a turn in place, and infinite without
  /// any turn.
  double min_turning_radius = std::numeric_limits<double>::infinity();
  /// The maximum angle between the travel and the heading, over any one cell of travel.
  double max_slip_deg = 0;

  /// The violations of the vehicle's steering constraints.
  std::vector<Violation> faults{};
};

/// Poses tangent to `path`. A small corner is treated as part of a bend, and a large one as a turn
/// in place. Where the path reverses direction, a robot that can reverse changes gear.
std::vector<Pose> tangent_poses(const Map& map, const Path& path);

/// Pose::direction is ignored. `noise` is the value passed to smooth_recording().
Driving check_driving(const Map& map, std::span<const Pose> poses, const Noise& noise = {});

}  // namespace clearway
