#pragma once

#include "cost/motion_model.hpp"
#include "planners/pilot/tuning.hpp"

namespace clearway {

/// Counts a path's gear changes, total turning and reverse length.
struct Manoeuvres {
  /// `previous_gear` is the gear before the first of `motions`.
  Manoeuvres(std::span<const Motion> motions, const MotionModel& motion_model,
             std::optional<Gear> previous_gear = {}) {
    for (const Motion& motion : motions) {
      const std::optional<Gear> gear = motion_model.gear(motion);
      gear_changes += previous_gear && previous_gear != gear ? 1 : 0;
      previous_gear = gear;
      total_turn += std::abs(motion.turn);
      reverse_length += gear == Gear::reverse ? motion.length() : 0;
    }
  }

  /// Returns the number of gear changes and loops in excess of `other`, which has about the same
  /// endpoints.
  [[nodiscard]] int count_excess_over(const Manoeuvres& other) const {
    const double excess_turning = total_turn - other.total_turn;
    const int loops = excess_turning > tuning::goal_region.loop_turning    ? 1
                      : excess_turning < -tuning::goal_region.loop_turning ? -1
                                                                           : 0;
    return gear_changes - other.gear_changes + loops;
  }

  /// A turn in place counts as a gear.
  int gear_changes = 0;
  /// The sum of absolute yaw changes, in radians.
  double total_turn = 0;
  double reverse_length = 0;
};

}  // namespace clearway
