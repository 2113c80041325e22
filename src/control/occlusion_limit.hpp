#pragma once

#include <deque>

#include "control/control_settings.hpp"

namespace clearway::control {

/// What the occlusions around the robot require of it.
struct OcclusionLimit {
  /// At this speed, the robot stops before a pedestrian who emerges now can get in front of it.
  double max_speed = std::numeric_limits<double>::infinity();
  /// The corners that cast the occlusions.
  std::vector<Vec2> corners{};
  /// At this gap to a corner, the robot could pass it at full speed.
  double free_gap = 0;
};

/// Someone who may stand in an occlusion.
struct HiddenPedestrian {
  Vec2 position;
  /// From here on, no corner is between them and the robot's course. They first walk `detour`.
  Vec2 exit;
  double detour;
  /// Whether an obstacle has been seen here. It may then walk in any direction.
  bool has_emerged = false;
};

/// Computes the OcclusionLimit of successive updates.
class OcclusionMonitor {
 public:
  struct Context {
    /// Without the cells of `tracks`.
    const Map& map;
    std::span<const TrackedObstacle> tracks;
    /// Obstacles that may be people, but have no track.
    const Path& bystanders;
    /// The robot observes the map from here at `time`. It can first brake `delay` seconds later,
    /// in the state `start`.
    Vec2 viewpoint;
    double time;
    double delay;
    const DriveState& start;
    const ControlSettings& settings;
  };

  OcclusionLimit update(const Context& context);

 private:
  struct Snapshot {
    double time;
    std::vector<HiddenPedestrian> pedestrians;
  };
  /// Oldest first. Someone who emerges fills their hiding position, and is not tracked reliably at
  /// first, so a position counts for a while, until it is seen to be empty.
  std::deque<Snapshot> snapshots_;
};

}  // namespace clearway::control
