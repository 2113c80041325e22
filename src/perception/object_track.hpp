#pragma once

#include "clearway/perception/scan_tracker.hpp"
#include "perception/return_clusters.hpp"

namespace clearway::perception {

/// The clusters of one scan that belong to one object.
struct ObjectView {
  /// Adds `cluster` if it can be part of the same object: the other leg, a part that touches it, or
  /// a part within the object's known `radius`.
  bool try_add(const ReturnCluster& cluster, double radius, double scale);
  [[nodiscard]] bool is_isolated() const {
    return std::ranges::any_of(clusters, &ReturnCluster::is_isolated);
  }

  std::vector<const ReturnCluster*> clusters{};
  std::vector<Vec2> points{};
  Circle circle{};
};

/// An object in the scans. It is tentative until there is evidence that it moves.
class ObjectTrack {
 public:
  /// `scale` is half a metre.
  ObjectTrack(std::uint64_t number, const ObjectView& view, const ScanHistory& history,
              double scale);

  [[nodiscard]] bool is_confirmed() const { return is_confirmed_; }
  /// Whether its returns are to be kept out of the map.
  [[nodiscard]] bool is_moving() const;
  /// Whether it was free-standing in its last view.
  [[nodiscard]] bool is_isolated() const { return sightings_.back().is_isolated; }
  [[nodiscard]] double first_time() const { return first_time_; }
  /// The radius of its returns.
  [[nodiscard]] double extent() const { return extent_; }
  [[nodiscard]] MotionFilter predict(double time) const;
  /// Whether background returns may be on it.
  [[nodiscard]] bool may_be_at_rest() const;
  /// Whether it has not moved, but is free-standing and of the size of a person's legs.
  [[nodiscard]] bool may_be_bystander() const;
  [[nodiscard]] bool has_expired(double time) const;

  /// Applies a change of the world frame.
  void transform(const Pose2& frame_change);
  /// `view` is from the latest scan of `history`.
  void update(const ObjectView& view, const ScanHistory& history);
  /// Call this if the latest scan of `history` has no view of the object.
  void record_miss(const ScanHistory& history);
  /// Removes and appends the recent returns that were given to the map as static.
  void extract_mapped_returns(Path& returns);
  /// Takes over those returns from a duplicate track.
  void adopt_mapped_returns(const ObjectTrack& duplicate);
  void append_discs(double time, std::vector<TrackedObstacle>& discs) const;

 private:
  /// Whether the estimated velocity explains `displacement` in `duration` seconds.
  [[nodiscard]] bool matches_velocity(const Vec2& displacement, double duration) const;
  /// Whether it has moved steadily to `view`, by more than the errors.
  [[nodiscard]] bool is_displaced(const ObjectView& view, const ScanHistory& history) const;
  /// Whether a recent position is now free, and the object has moved from there to `view`.
  [[nodiscard]] bool has_vacated(const ObjectView& view, const ScanHistory& history) const;
  /// Returns whether `view` is evidence of motion.
  bool detect_motion(const ObjectView& view, const ScanHistory& history);
  void record_view(const ObjectView& view, const ScanHistory& history);

  struct Sighting {
    double time;
    Vec2 centre;
    double radius;
    /// The first, the middle and the last return of one cluster.
    std::array<Vec2, 3> returns;
    bool is_isolated;
    std::vector<Vec2> mapped_returns;
  };

  std::uint64_t number_;
  double scale_;
  MotionFilter motion_;
  double extent_;
  /// The mean change of the views' radius. It is near 0 for a rigid object.
  double size_jitter_;
  double first_time_;
  Vec2 first_position_;
  bool has_travelled_ = false;
  /// The centres of the discs that cover a large object, relative to its centre.
  std::vector<Vec2> parts_;
  /// Oldest first.
  std::deque<Sighting> sightings_;
  /// The number of consecutive scans with returns in space that was free, or the reverse.
  int arrival_scan_count_ = 0;
  /// The number of scans since the last view in which its position was free.
  int absence_count_ = 0;
  double last_motion_time_ = 0;
  bool is_confirmed_ = false;
};

}  // namespace clearway::perception
