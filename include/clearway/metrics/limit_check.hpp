#pragma once

#include "clearway/geometry/trajectory.hpp"
#include "clearway/map/map.hpp"
#include "clearway/metrics/noise.hpp"
#include "clearway/metrics/violation.hpp"

namespace clearway {

/// The result of checking a timed track against a robot's limits. In world units.
struct LimitCheck {
  /// The maximum of each quantity on the track, stored in the field of its limit.
  MotionLimits peaks;
  /// The length driven faster than the maximum speed, a zone's limit or the slow speed.
  double speeding_length = 0;
  /// One violation for each interval in which a limit is exceeded.
  std::vector<Violation> faults{};
};

/// Computes speeds and rates by finite differences over about 0.1 s or more. A limit is violated if
/// it is exceeded by more than 2% plus the error due to `noise`, the value passed to
/// smooth_recording(). TimedPose::speed is ignored. Without `has_yaws`, the headings are tangent to
/// the track.
///
/// Throws Error unless the times are finite and non-decreasing.
LimitCheck check_limits(const Map& map, std::span<const TimedPose> track,
                        const MotionLimits& limits, bool has_yaws = true,
                        const Cancellation& cancellation = {}, const Noise& noise = {});

}  // namespace clearway
