#pragma once

#include "clearway/collision/meetings.hpp"

namespace clearway {

/// The moving obstacles that are so near the robot's start that its first moves must be checked
/// against the exact bodies. Near the start, the gap to each must not fall below the gap that the
/// robot would have by standing still. In world units. The map must outlive it.
class StartGaps {
 public:
  /// An obstacle counts if the discs that cover the two bodies are nearer than `cover_margin`, or
  /// if the gap is under tuning::start_gaps.near_gap. With `has_free_yaw`, the planner chose the
  /// start's yaw, so an overlap that depends on the yaw is forbidden.
  StartGaps(const Map& map, const Traffic& traffic, const TimedPose& start, double cover_margin,
            bool has_free_yaw);

  /// The obstacles' indices in the Traffic.
  [[nodiscard]] std::span<const std::size_t> obstacles() const { return indices_; }
  /// Whether a position is near the start. The gaps apply until the robot first leaves that region.
  [[nodiscard]] bool contains(const Point& position) const {
    return distance(position, start_.position) < radius_;
  }
  /// Returns the distance from `position` to the obstacles' nearest circumscribed circle, at the
  /// start time.
  [[nodiscard]] double get_distance(const Point& position) const;

  /// Appends the times at which a robot at this pose has too small a gap. They are in seconds after
  /// the start, up to `horizon`.
  void add_unsafe_times(const Point& position, double yaw, double horizon,
                        std::vector<Range>& times) const;
  /// Whether a trajectory from the start respects the gaps, and never begins a new overlap with one
  /// of these obstacles.
  [[nodiscard]] bool are_respected_by(std::span<const TimedPose> rows,
                                      const Cancellation& cancellation) const;

 private:
  struct Entry {
    /// Contains only this entry's obstacle.
    Traffic traffic;
    /// Negative if the robot starts in an overlap.
    double gap;
    double tolerance;

    /// Returns `gap` minus `tolerance_count` tolerances. A non-negative gap stays non-negative.
    [[nodiscard]] double get_min_gap(int tolerance_count) const;
  };

  const Map& map_;
  TimedPose start_;
  double radius_ = 0;
  std::vector<std::size_t> indices_;
  std::vector<Entry> entries_;
};

}  // namespace clearway
