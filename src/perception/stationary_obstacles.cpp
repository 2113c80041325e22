#include "perception/stationary_obstacles.hpp"

#include "base/infinity.hpp"
#include "collision/collision_checker.hpp"
#include "perception/tuning.hpp"

namespace clearway {

void StationaryObstacles::update(std::span<const TrackedObstacle> tracks,
                                 const Point& robot_position, double time) {
  constexpr auto& config = tuning::stationary_obstacles;
  const double max_shift = config.max_shift * scale_;
  std::vector<TrackedObstacle> unmatched(tracks.begin(), tracks.end());
  std::vector<Obstacle> retained;
  for (Obstacle obstacle : obstacles_) {
    const auto track = std::ranges::min_element(unmatched, {}, [&](const TrackedObstacle& other) {
      return distance(other.position, obstacle.position);
    });
    if (track != unmatched.end() &&
        distance(track->position, obstacle.first_position) <= max_shift) {
      obstacle.position = track->position;
      obstacle.is_stationary = time - obstacle.first_time >= config.min_time;
      unmatched.erase(track);
      retained.push_back(obstacle);
    } else if (obstacle.is_blocking &&
               distance(obstacle.position, robot_position) > sensing_range_ - max_shift) {
      retained.push_back(obstacle);
    }
  }
  for (const TrackedObstacle& track : unmatched)
    retained.push_back({track.position, time, track.position, track.radius});
  obstacles_ = std::move(retained);
}

void StationaryObstacles::mark_as_blocking(const Map& map) {
  const CollisionChecker checker(map);
  const double required_gap =
      2 * (map.world_robot().radius() + tuning::stationary_obstacles.margin * scale_);
  const auto closes_gap_to_wall = [&](const Obstacle& obstacle) {
    const Vec2 cell = Vec2::from_point(map.grid().to_cells(obstacle.position));
    return obstacle.is_stationary &&
           map.frame().length_to_world(checker.footprint().min_distance(cell)) - obstacle.radius <
               required_gap;
  };
  if (std::ranges::none_of(obstacles_, closes_gap_to_wall)) return;
  for (Obstacle& obstacle : obstacles_) obstacle.is_blocking = obstacle.is_stationary;
}

double StationaryObstacles::get_distance(const Point& position) const {
  double min_distance = infinity;
  for (const Obstacle& obstacle : obstacles_) {
    if (obstacle.is_stationary)
      min_distance =
          std::min(min_distance, distance(obstacle.position, position) - obstacle.radius);
  }
  return min_distance;
}

std::vector<CellChange> StationaryObstacles::get_blocking_cells(const Map& map) const {
  const Shape& shape = map.shape();
  std::vector<CellChange> changes;
  for (const Obstacle& obstacle : obstacles_) {
    if (!obstacle.is_blocking) continue;
    const Point position = map.grid().to_cells(obstacle.position);
    const double radius =
        map.frame().length_to_cells(obstacle.radius + tuning::stationary_obstacles.margin * scale_);
    Box::spanning(shape.nearest_cell(moved(position, {1, 1, 0}, -radius)),
                  shape.nearest_cell(moved(position, {1, 1, 0}, radius)))
        .for_each([&](const Cell& cell) {
          if (distance(centre(cell), position) <= std::max(radius, std::numbers::sqrt2 / 2))
            changes.push_back({cell, Occupancy::occupied});
        });
  }
  return changes;
}

}  // namespace clearway
