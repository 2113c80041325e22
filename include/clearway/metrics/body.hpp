#pragma once

#include "clearway/base/notice.hpp"
#include "clearway/map/map.hpp"

namespace clearway {

/// The result of sweeping a robot's disc, sphere or footprint along a path. In world units.
struct BodyCheck {
  /// The minimum exact distance to a blocked cell as a whole square or cube; negative for an
  /// overlap. Where the centre passes through blocked cells, it is minus the radius, and at most
  /// minus half a cell. For a footprint it is minus the penetration depth, to within half a cell.
  double clearance = 0;
  /// A notice for an overlap with an obstacle, and one for leaving the map.
  std::vector<Notice> warnings{};
  /// The position of the robot's origin at the deepest overlap.
  std::optional<Point> overlap{};
  /// Whether that overlap is with the blocked border.
  bool overlaps_border = false;
};

/// `path` is in world units. A footprint has the headings of tangent_poses().
BodyCheck check_body(const Map& map, const Path& path, const Cancellation& cancellation = {});
/// BodyCheck::warnings of check_body(), computed much faster since no clearance is needed.
std::vector<Notice> body_warnings(const Map& map, const Path& path,
                                  const Cancellation& cancellation = {});

/// check_body() for poses with headings.
BodyCheck check_body_at(const Map& map, std::span<const Pose> poses,
                        const Cancellation& cancellation = {});

}  // namespace clearway
