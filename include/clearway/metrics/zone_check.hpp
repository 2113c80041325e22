#pragma once

#include "clearway/geometry/path.hpp"
#include "clearway/map/map.hpp"
#include "clearway/metrics/noise.hpp"
#include "clearway/metrics/violation.hpp"

namespace clearway {

/// One uninterrupted visit to a zone.
struct ZoneVisit {
  std::string id;
  ZoneKind kind = ZoneKind::blocked;
  /// The lengths of the path at which the robot enters and leaves.
  double from = 0;
  double to = 0;
};

/// The result of checking a path against a map's zones. In world units.
struct ZoneCheck {
  /// In the order of entry. The body counts for the kinds of Zone::counts_body().
  std::vector<ZoneVisit> entered;
  /// The length travelled in a direction beyond a lane's limit, including soft lanes.
  double wrong_way_length = 0;
  /// One violation for each such interval in a restricted or strict lane, located at its start.
  std::vector<Violation> faults{};
};

/// A direction is wrong from 5 degrees beyond the limit, and only if the mean direction over the
/// surrounding 0.1 m is wrong too. `noise`, the value passed to smooth_recording(), lengthens that
/// window.
ZoneCheck check_zones(const Map& map, std::span<const Pose> poses,
                      const Cancellation& cancellation = {}, const Noise& noise = {});

}  // namespace clearway
