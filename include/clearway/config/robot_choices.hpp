#pragma once

#include "clearway/map/map.hpp"

namespace clearway {

/// What a user states one by one, in world units. Each wins over a robot's file.
struct RobotChoices {
  std::optional<double> radius{};
  std::optional<double> comfort{};
  std::optional<Path> footprint{};
  std::optional<double> turning_radius{};
  std::optional<bool> reverses{};
  std::optional<bool> holonomic{};
  MotionLimits limits{};
  std::optional<double> position_error{};
  std::optional<Keep> keep{};

  /// Whether they give a footprint or steering.
  [[nodiscard]] bool describe_a_robot() const {
    return footprint || turning_radius || reverses.value_or(false) || holonomic.value_or(false);
  }
  /// Throws Error for choices that contradict each other.
  [[nodiscard]] MapOptions applied_to(MapOptions options) const;
};

}  // namespace clearway
