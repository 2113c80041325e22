#pragma once

#include <memory>

#include "clearway/perception/laser_scan.hpp"
#include "clearway/perception/tracker.hpp"

namespace clearway {

/// What a scan shows of moving obstacles. OccupancyMapper keeps it out of the map.
struct ScanMotion {
  /// For each beam, whether its return is on a moving obstacle. If empty, none is.
  std::vector<bool> is_moving{};
  /// Returns of earlier scans that are now known to be on moving obstacles, in the world frame.
  Path earlier_returns{};
};

/// Finds and tracks whatever moves in the scans of one or more lidars, up to 15 m away. It needs no
/// map and no trained model. docs/design/perception.md describes the method.
class ScanTracker {
 public:
  /// The numbers of the tracks from scans start here, so they differ from those of a Tracker.
  static constexpr std::uint64_t first_track_number = 1'000'000'000;

  /// `scale` is half a metre in world units.
  explicit ScanTracker(double scale = 0.5);
  ScanTracker(ScanTracker&&) noexcept;
  ScanTracker& operator=(ScanTracker&&) noexcept;
  ~ScanTracker();

  /// Throws Error for an invalid scan, and then leaves the tracker unchanged.
  ScanMotion add_scan(const LaserScan& scan);
  /// Adds a detector's frame, as Tracker::update() does. Its tracks are fused with the scans'.
  void add_detections(const DetectionFrame& frame);
  /// Returns the obstacles that move or have recently stopped, predicted to `time`. One that is
  /// larger than 1.3 m is covered by several discs with the same number.
  [[nodiscard]] std::vector<TrackedObstacle> tracks_at(double time) const;
  /// Returns the obstacles that have not moved, but may be people who stand: those of the size of
  /// legs, if they have just appeared or anything has moved in the last 10 s.
  [[nodiscard]] Path find_bystanders(double time) const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace clearway
