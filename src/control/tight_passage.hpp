#pragma once

#include "control/reference_path.hpp"
#include "control/static_obstacles.hpp"
#include "control/tuning.hpp"

namespace clearway::control {

/// The gap that the error of normal tracking may use up.
inline double get_tight_gap(const ControlSettings& settings) {
  constexpr auto& config = tuning::tight_passage;
  return config.position_error * settings.scale + config.heading_error * settings.bounding_radius;
}

/// Whether the poses of `path` within `range` of `position` must be tracked precisely. That is so
/// if they are drivable and collision-free, and have a gap below
/// get_tight_gap() that the elastic band cannot widen. `path_frame` is the path's frame in the
/// map's.
bool has_tight_passage(const InputPath& path, const Pose2& path_frame, const Vec2& position,
                       double range, const ControlSettings& settings,
                       const StaticObstacles& obstacles);

/// If `path` ends in a tight turn in place, returns it with its end shifted away from the obstacle,
/// by at most `max_shift`. A base that slips would otherwise miss that position repeatedly.
std::optional<InputPath> widen_final_turn(const InputPath& path, const Pose2& path_frame,
                                          double max_shift, const ControlSettings& settings,
                                          const StaticObstacles& obstacles);

}  // namespace clearway::control
