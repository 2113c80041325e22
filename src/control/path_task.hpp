#pragma once

#include "control/manoeuvre_search.hpp"

namespace clearway::control {

/// The next action, before StopCheck filters it.
struct Decision {
  /// If unset, the robot brakes.
  std::optional<Setpoint> setpoint{};
  ControlStatus status = ControlStatus::no_path;
  std::string message{};
  Trajectory rows{};
  std::size_t rollouts = 0;
};

/// Follows successive global paths: one leg at a time, around obstacles, and to the goal pose.
class PathTask {
 public:
  /// The inputs of one update.
  struct Context {
    /// The state at which the next command takes effect.
    const DriveState& start;
    double time;
    double period;
    const ControlSettings& settings;
    const ControllerOptions& options;
    /// The map without the cells of tracked obstacles.
    const Map& map;
    const StaticObstacles& obstacles;
    const Predictions& predictions;
    const OcclusionLimit& occlusions;
    std::span<const TrackedObstacle> tracks;
    Pose2 path_frame;
    bool is_in_keepout;
    const Cancellation& cancellation;
  };

  /// Throws Error for a non-finite value.
  void set_path(InputPath path);
  [[nodiscard]] const InputPath& path() const { return input_path_; }
  /// Discards the current manoeuvre and the timers, as after a gap between updates.
  void reset_manoeuvre() {
    manoeuvre_ = {};
    delayed_time_ = stalled_time_ = 0;
  }

  Decision decide(const Context& context);

 private:
  /// Builds the reference if the path, the vehicle or the required precision has changed.
  ReferencePath& update_reference(const Context& context, const Pose2& pose_in_path_frame);
  /// Counts a miss if `next` replaces the end of `previous` with a longer route to the same goal.
  void count_miss(const ReferencePath& previous, const ReferencePath& next,
                  const ControlSettings& settings);
  /// Returns a decision only if the robot is within the goal's position tolerance.
  std::optional<Decision> approach_goal(const Context& context, ReferencePath& reference);
  /// Returns nullopt if the leg is complete. The next one has then started, or is_at_end_ is set.
  std::optional<Decision> follow_leg(const Context& context, ReferencePath& reference,
                                     PathLeg& leg);
  Decision make_decision(const SearchResult& search_result, const Rollouts& rollouts,
                         const Context& context);

  InputPath input_path_;
  std::optional<ReferencePath> reference_;
  /// The previous path's reference, retained until the new one has inherited its offsets.
  std::optional<ReferencePath> previous_reference_;
  /// The vehicle for which reference_ was built.
  Vehicle vehicle_;
  /// Whether the reference ends beside the goal, by widen_final_turn().
  bool is_widened_ = false;
  bool is_band_new_ = true;
  bool is_finishing_ = false;
  /// Whether the robot has arrived at the end of input_path_, and whether that path was set again
  /// before then.
  bool has_arrived_ = false;
  bool is_resent_ = false;
  /// Whether the robot has reached the end of the reference in this update, or since it began to
  /// finish.
  bool is_at_end_ = false;
  /// How often a car has missed missed_goal_, which is in the path's frame.
  int miss_count_ = 0;
  Vec2 missed_goal_;
  /// The robot's position in the path's frame at the last check for a tight passage.
  Vec2 checked_position_;
  Manoeuvre manoeuvre_;
  /// In seconds: the recent time for which moving obstacles have delayed the robot.
  double delayed_time_ = 0;
  /// In seconds: the recent time for which static obstacles have stalled the robot.
  double stalled_time_ = 0;
  Random random_{0};
};

}  // namespace clearway::control
