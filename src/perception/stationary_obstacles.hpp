#pragma once

#include "clearway/map/map.hpp"
#include "clearway/perception/tracker.hpp"

namespace clearway {

/// Remembers where tracked obstacles stay, so that a global planner can avoid those that block the
/// robot. An obstacle is retained while it is beyond the sensing range. In world units.
class StationaryObstacles {
 public:
  /// `scale` is half a metre.
  StationaryObstacles(double scale, double sensing_range)
      : scale_(scale), sensing_range_(sensing_range) {}

  void update(std::span<const TrackedObstacle> tracks, const Point& robot_position, double time);
  /// Marks the obstacles that are stationary now, if one of them narrows a passage of `map`. The
  /// controller can go round any that stand in the open. Each stays marked until it leaves.
  void mark_as_blocking(const Map& map);

  /// The distance to the nearest stationary obstacle's edge. It is infinite if there is none.
  [[nodiscard]] double get_distance(const Point& position) const;
  /// The changes that add the marked obstacles to `map`.
  [[nodiscard]] std::vector<CellChange> get_blocking_cells(const Map& map) const;

 private:
  struct Obstacle {
    /// The position and the time at which the obstacle began to stay.
    Point first_position;
    double first_time;
    Point position;
    double radius;
    bool is_stationary = false;
    bool is_blocking = false;
  };

  double scale_;
  double sensing_range_;
  std::vector<Obstacle> obstacles_;
};

}  // namespace clearway
