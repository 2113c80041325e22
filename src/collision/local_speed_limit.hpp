#pragma once

#include "clearway/robot/motion_limits.hpp"
#include "collision/collision_checker.hpp"

namespace clearway {

/// The map's speed limit on a short step, from masks, zones and MotionLimits::slow_speed. In cell
/// coordinates. The map must outlive it.
class LocalSpeedLimit {
 public:
  /// `limits` are in cells. Zones and obstacles are inflated by `margin`.
  LocalSpeedLimit(const Map& map, const MotionLimits& limits, double margin);

  [[nodiscard]] bool is_uniform() const { return is_uniform_; }
  [[nodiscard]] double get_step_limit(const Pose& from, const Pose& to) const {
    return is_uniform_ ? max_speed_ : compute_step_limit(from, to);
  }

 private:
  [[nodiscard]] double compute_step_limit(const Pose& from, const Pose& to) const;

  /// Returns the minimum speed limit of the zones that the body intersects.
  [[nodiscard]] double compute_zone_limit(const Pose& from, const Pose& to) const;

  const Map& map_;
  /// Null unless a zone has a speed limit.
  const ZoneField* zones_;
  double max_speed_;
  double slow_speed_;
  double slow_distance_;
  double margin_;
  bool is_uniform_;
  CollisionChecker checker_;
};

}  // namespace clearway
