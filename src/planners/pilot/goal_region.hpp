#pragma once

#include "cost/footprint_cost.hpp"

namespace clearway {

/// The poses at which a leg may end. In cell coordinates.
struct GoalRegion {
  Vec2 position{};
  /// If nullopt, the heading is unconstrained.
  std::optional<double> yaw{};
  /// In cells and radians.
  double distance_tolerance = 0;
  double yaw_tolerance = 0;

  [[nodiscard]] bool has_tolerance() const {
    return distance_tolerance > 0 || (yaw && yaw_tolerance > 0);
  }
  [[nodiscard]] bool contains(const Pose2& pose) const;
  /// The subregion that a plan may target; the remainder is reserved for tracking errors.
  [[nodiscard]] GoalRegion get_inner_region() const;
};

enum class Arrival : std::uint8_t { exact, within_tolerance, missed };

/// Corrects `path` to end at `goal`, or as near as its gear sequence allows. Ignores obstacles.
Arrival steer_into(ArcPath& path, const GoalRegion& goal, const MotionModel& motion_model);

/// For a `start` close to `goal`: returns a short single-gear path into the region, if the exact
/// goal would need a loop or a gear change even in open space.
std::optional<ArcPath> find_direct_arrival(const Pose2& start, const GoalRegion& goal,
                                           const FootprintCost& cost);

/// Replaces the end of `path` by a cheaper one into `goal`, if that eliminates a loop or a gear
/// change. Returns whether `path` changed.
bool eliminate_last_manoeuvre(ArcPath& path, const GoalRegion& goal, const FootprintCost& cost);

}  // namespace clearway
