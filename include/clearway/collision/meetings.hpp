#pragma once

#include "clearway/collision/traffic.hpp"
#include "clearway/map/map.hpp"

namespace clearway {

/// The closest approach of a robot to one moving obstacle. In world units.
struct Meeting {
  /// The obstacle's index in the Traffic.
  std::size_t obstacle = 0;
  double time = 0;
  /// The gap between the two bodies; negative for an overlap.
  double gap = 0;
  /// The positions of the robot and the obstacle at `time`.
  Point position{};
  Point obstacle_position{};
};

/// Returns the map's robot on `trajectory` as an obstacle for other robots.
MovingObstacle as_moving_obstacle(const Map& map, Trajectory trajectory, std::string id);

/// The gap between the map's robot and an obstacle, at the pose's time.
double gap_between(const Map& map, const TimedPose& pose, const MovingObstacle& obstacle);

/// Returns one Meeting per obstacle whose gap falls below `max_gap` during `track`, sorted by gap.
/// The check is continuous in time: exact for round bodies, and to 0.1% of their size for
/// footprints.
std::vector<Meeting> closest_meetings(const Map& map, std::span<const TimedPose> track,
                                      const Traffic& traffic, double max_gap,
                                      const Cancellation& cancellation = {});

/// Returns text such as: obstacle '7' at 2,3 at time 14.2.
std::string meeting_text(const Meeting& meeting, const Traffic& traffic, int dims);

}  // namespace clearway
