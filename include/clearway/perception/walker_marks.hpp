#pragma once

#include <deque>
#include <functional>

#include "clearway/map/map.hpp"
#include "clearway/perception/tracker.hpp"

namespace clearway {

/// Removes the cells that pedestrians occupy from a sensor-derived map. It is for a global planner
/// whose controller avoids pedestrians, since they will have moved when the robot arrives.
class WalkerMarks {
 public:
  /// `scale` is half a metre in world units.
  explicit WalkerMarks(double scale = 0.5) : scale_(scale), tracker_(scale) {}

  /// `frame` is in the map's frame. Throws Error as Tracker::update() does.
  void update(const DetectionFrame& frame);
  /// Clears a connected component of occupied cells only if pedestrians have swept all of it in the
  /// last 5 s. Walls, shelves and stationary people therefore remain. If `is_sensed` is set, it
  /// must also be true at each cell's world position, which retains thin obstacles of a static map.
  [[nodiscard]] Map without_marks(const Map& map, double now,
                                  const std::function<bool(const Point&)>& is_sensed = {},
                                  const Cancellation& cancellation = {}) const;

 private:
  struct Snapshot {
    double time;
    std::vector<TrackedObstacle> tracks;
  };

  double scale_;
  Tracker tracker_;
  /// Oldest first.
  std::deque<Snapshot> snapshots_;
};

}  // namespace clearway
