#pragma once

#include <algorithm>

namespace clearway::ground {

/// Thresholds that decide whether two sites belong to one surface. Lengths are in metres.
struct Continuity {
  /// Higher than a stair riser, and lower than a chair seat.
  static constexpr double default_step = 0.2;
  /// `step` is at least this multiple of max_step, so that traversable ground is one segment.
  static constexpr double step_margin = 1.25;
  static constexpr double max_default_robot_step = default_step / step_margin;
  /// About the thickness of a floor in a SLAM map.
  static constexpr double noise = 0.05;
  /// Maximum change of slope between adjacent blocks of rough ground.
  static constexpr double roughness = 0.15;
  /// Maximum slope error across a gap. Excludes a table top beyond its own occlusion.
  static constexpr double drift = 0.05;
  /// Maximum gap within one surface, such as that between distant lidar rings.
  static constexpr double max_gap = 5;

  double step = default_step;
  double block_size = 0;

  /// Maximum height error of a smooth surface, `distance` from where its plane was fitted.
  [[nodiscard]] double smooth_tolerance(double distance) const {
    return noise + roughness * std::min(distance, block_size) + drift * distance;
  }
  /// Like smooth_tolerance(), but allows for a step.
  [[nodiscard]] double tolerance(double distance) const {
    return step + roughness * block_size + drift * distance;
  }
};

}  // namespace clearway::ground
