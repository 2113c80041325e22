#pragma once

#include <vector>

#include "clearway/geometry/pose2.hpp"
#include "planners/endpoints/tuning.hpp"

namespace clearway {

/// Escape end poses, or substitute goals, from which planning failed, each with an excluded
/// neighbourhood. In cell coordinates.
class DeadEnds {
 public:
  /// `body_radius` is the robot's circumscribed radius.
  void add(const Pose2& pose, double body_radius) {
    // The radius grows geometrically, so that a few attempts also cover a large dead end.
    const double fraction =
        tuning::dead_ends.initial_radius *
        std::pow(tuning::dead_ends.radius_growth, static_cast<double>(neighbourhoods_.size()));
    neighbourhoods_.emplace_back(pose, std::max(fraction * body_radius, 1.0));
  }
  [[nodiscard]] bool excludes(const Pose2& pose) const {
    return std::ranges::any_of(neighbourhoods_, [&](const std::pair<Pose2, double>& neighbourhood) {
      return (neighbourhood.first.position - pose.position).norm() <= neighbourhood.second &&
             std::abs(normalise_angle(neighbourhood.first.yaw - pose.yaw)) <=
                 tuning::dead_ends.max_turn;
    });
  }

 private:
  std::vector<std::pair<Pose2, double>> neighbourhoods_;
};

}  // namespace clearway
