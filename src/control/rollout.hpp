#pragma once

#include "control/corridor.hpp"
#include "control/path_follower.hpp"
#include "control/predictions.hpp"

namespace clearway::control {

/// Up to two phases, after which the robot follows the path at full speed. It uses the map's frame
/// and the robot's clock, so it remains valid at the next update and for a new path.
struct Manoeuvre {
  struct Phase {
    double end_time = -infinity;
    /// The maximum speed. With a target, a negative value reverses.
    double speed = 0;
    /// If unset, the robot follows the path.
    std::optional<Vec2> target{};
    /// If true, the robot follows the path at the target's lateral offset.
    bool keeps_offset = false;
  };
  std::array<Phase, 2> phases{};

  /// Whether a phase that has not ended at `time` leaves the path.
  [[nodiscard]] bool is_sidestep(double time) const {
    return std::ranges::any_of(
        phases, [&](const Phase& phase) { return phase.target && time < phase.end_time; });
  }
  /// Returns null after both phases have ended.
  [[nodiscard]] const Phase* phase_at(double time) const {
    const auto* found =
        std::ranges::find_if(phases, [&](const Phase& phase) { return time < phase.end_time; });
    return found == phases.end() ? nullptr : found;
  }
};

/// The simulated result of a manoeuvre. Costs are in seconds.
struct RolloutResult {
  /// The time to the end of the local path plus the penalties. Infinite if the rollout was aborted.
  double cost = infinity;
  double penalties = 0;
  /// The cost of deviating from the current manoeuvre. It is included in `cost`.
  double change_cost = 0;
  /// The progress along the path in seconds, up to the horizon or a collision.
  double progress = 0;
  /// The time and pose of a collision with a static obstacle.
  std::optional<TimedPose> collision{};
  /// The first overlap with a moving obstacle: its time, the obstacle's position, and the robot's
  /// closing speed.
  std::optional<TimedPose> first_overlap{};
  /// The position of the nearest moving obstacle at the closest approach.
  std::optional<Vec2> nearest_obstacle{};
};

/// A rollout that violates one of these is aborted.
struct RolloutConstraints {
  /// The maximum distance backwards along the path.
  double max_retreat = infinity;
  /// The minimum gap to a moving obstacle's prediction.
  double min_gap = -infinity;
};

struct RolloutOptions {
  /// The rollout is aborted once a lower bound on its cost reaches this.
  double cost_limit = infinity;
  /// The trajectory of the current manoeuvre. Deviation from it adds change_cost.
  std::span<const TimedPose> committed{};
  /// If not null, receives the simulated trajectory.
  Trajectory* rows = nullptr;
  RolloutConstraints constraints{};
};

/// Divisors, at least 1, of the proximity and near-miss costs. The overlap cost does not decay.
struct ProximityWeightDecay {
  double proximity = 1;
  double near_miss = 1;
};

/// Simulates manoeuvres from one state, with the feedback laws that will execute them. All
/// references must outlive it.
class Rollouts {
 public:
  struct Scene {
    const ControlSettings& settings;
    const LocalPath& path;
    const PathFollower& follower;
    const StaticObstacles& obstacles;
    const Predictions& predictions;
    const LaneConstraints& lanes;
    /// False while the robot leaves a violation that it started in. It then stays on its path.
    bool may_sidestep;
    /// The direction limit of the lane at the leg's end, and the leg's length beyond the local
    /// path.
    double end_lane_limit;
    double remaining_leg_length;
    ProximityWeightDecay weight_decay;
    /// Set only if moving obstacles are near.
    std::optional<Corridor> corridor;
  };

  Rollouts(const Scene& scene, const DriveState& start,
           const LocalPath::Projection& start_projection, double start_time)
      : scene_(scene),
        start_(start),
        start_projection_(start_projection),
        start_time_(start_time) {}

  [[nodiscard]] const Scene& scene() const { return scene_; }
  [[nodiscard]] const DriveState& start() const { return start_; }
  [[nodiscard]] const LocalPath::Projection& start_projection() const { return start_projection_; }
  [[nodiscard]] double start_time() const { return start_time_; }

  RolloutResult run(const Manoeuvre& manoeuvre, const RolloutOptions& options) const;
  [[nodiscard]] Setpoint compute_first_setpoint(const Manoeuvre& manoeuvre, double period) const {
    TargetOffset target_offset;
    return compute_setpoint(manoeuvre.phase_at(start_time_), start_, start_projection_, period,
                            target_offset);
  }

 private:
  /// The cached lateral offset of `phase`'s target. LocalPath::project() descends to the same
  /// sample from every start index in [min_index, max_index].
  struct TargetOffset {
    const Manoeuvre::Phase* phase = nullptr;
    std::size_t min_index = 0;
    std::size_t max_index = 0;
    double lateral = 0;
  };

  [[nodiscard]] Setpoint compute_setpoint(const Manoeuvre::Phase* phase, const DriveState& state,
                                          const LocalPath::Projection& projection, double period,
                                          TargetOffset& target_offset) const;
  /// Whether one step of a sidestep respects max_deviation and the lanes' limits.
  [[nodiscard]] bool allows_sidestep(const Vec2& from, const Vec2& to,
                                     const LocalPath::Projection& projection) const;
  /// Whether `pose` differs from a collision-free precise path by no more than the error of the
  /// rollout's long steps.
  [[nodiscard]] bool is_on_precise_path(const Pose2& pose,
                                        const LocalPath::Projection& projection) const;
  [[nodiscard]] bool may_leave_map(const LocalPath::Projection& projection) const;
  /// The cost rate at a clearance of `gap`, minus the cost rate on the path.
  [[nodiscard]] double compute_wall_weight(double gap,
                                           const LocalPath::Projection& projection) const;
  /// Includes the time to rejoin the path and to accelerate.
  [[nodiscard]] double estimate_remaining_time(const DriveState& state,
                                               const LocalPath::Projection& projection) const;

  Scene scene_;
  DriveState start_;
  LocalPath::Projection start_projection_;
  double start_time_;
};

}  // namespace clearway::control
