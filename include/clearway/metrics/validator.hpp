#pragma once

#include "clearway/collision/risk.hpp"
#include "clearway/collision/traffic.hpp"
#include "clearway/metrics/noise.hpp"
#include "clearway/metrics/start_motion.hpp"
#include "clearway/metrics/violation.hpp"

// The validator of the hard constraints, which docs/reference/constraints.md defines.
namespace clearway {

/// The motion to validate, in world units. Set `poses` or `path`, a `trajectory`, or both kinds.
struct Course {
  /// A polyline with tangent headings. It is read only if `poses` is empty.
  std::span<const Point> path{};
  std::span<const Pose> poses{};
  std::span<const TimedPose> trajectory{};
  /// False if the trajectory's yaws are unknown, so that the robot faces along it.
  bool has_yaws = true;
  /// The value passed to smooth_recording(), if that produced the course. It widens the tolerances.
  Noise noise{};
};

/// The constraints in addition to the map's obstacles, robot, masks and zones. In world units.
struct Constraints {
  /// The limits of the trajectory. An absent one defaults to the map's.
  MotionLimits limits{};
  Traffic moving{};
  /// `max_risk` needs a position error, which by default is the map's.
  std::optional<double> position_error{};
  std::optional<double> max_risk{};
  /// The robot's motion at the start, with which the trajectory must be continuous.
  std::optional<StartMotion> start_motion{};
  /// The length of a planned escape from a blocked start, within which keep-out zones are ignored.
  double escape_length = 0;
  /// As Request::always_escape: the escape may deepen an overlap by a cell.
  bool always_escape = false;
  /// The course's estimate_path_risk(), if the caller has it. It is then not estimated again.
  std::optional<CollisionRisk> known_risk{};
};

/// Every violation, ordered by time or else along the path; at most 100 of each constraint. An
/// initial violation is exempt if it ends without ever increasing.
///
/// Throws Error for moving obstacles without a trajectory or on another clock, and for decreasing
/// times.
std::vector<Violation> find_violations(const Map& map, const Course& course,
                                       const Constraints& constraints = {},
                                       const Cancellation& cancellation = {});

}  // namespace clearway
