#pragma once

#include "base/infinity.hpp"
#include "control/control_settings.hpp"
#include "control/static_obstacles.hpp"

namespace clearway::control {

/// The predicted positions of tracked and known obstacles at each rollout step, and the cost of
/// proximity to them. A prediction's error grows with time and speed, and its weight decreases.
class Predictions {
 public:
  /// `tracks` and `start` are valid at `start_time`, from which the step times count.
  Predictions(std::span<const TrackedObstacle> tracks, const Path& bystanders, const Traffic& known,
              const StaticObstacles& obstacles, const ControlSettings& settings,
              const DriveState& start, double start_time);

  /// Cost rates, in seconds per second.
  struct Risk {
    /// For proximity to an obstacle, a near miss of a moving one, and an overlap with a prediction.
    double proximity = 0;
    double near_miss = 0;
    double overlap = 0;
    /// The minimum gap to an obstacle within range, and that obstacle's position.
    double gap = infinity;
    Vec2 nearest{};
  };
  /// Evaluates rollout step `step`, which moves the robot by `shift` to `pose`.
  [[nodiscard]] Risk evaluate_risk(std::size_t step, const Pose2& pose, const Vec2& shift) const;
  /// The cost in seconds of ending a rollout at `position` in line with oncoming or stationary
  /// obstacles, which the robot then meets after the horizon. `direction` is that of the path.
  [[nodiscard]] double evaluate_pending_encounters(const Vec2& position,
                                                   const Vec2& direction) const;
  [[nodiscard]] bool empty() const { return discs_.empty(); }

 private:
  struct Disc {
    /// The position after the step, and the displacement during it.
    Vec2 position;
    Vec2 displacement;
    /// Includes the robot's half width.
    double radius;
    /// The standard deviation of the predicted position.
    double error;
    /// The gap beyond which the cost is 0.
    double range;
    /// The confidence in the prediction, in [0, 1].
    double weight;
    double proximity_weight;
    double near_miss_weight;
    /// 1 for a tracked obstacle at rest. It is 0 at walking speed, and for a known obstacle.
    double rest_fraction;
  };

  /// The end points of the robot's capsule axis, in the robot's frame.
  std::array<Vec2, 2> axis_;
  std::vector<Disc> discs_;
  /// The index in discs_ of each step's first disc.
  std::vector<std::size_t> step_offsets_{0};
};

/// Converts the `known` obstacles to tracks at `time`, with one disc each.
std::vector<TrackedObstacle> get_tracks(const Traffic& known, double time);

}  // namespace clearway::control
