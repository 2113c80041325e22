#include "perception/pedestrian_groups.hpp"

#include "clearway/geometry/vec2.hpp"
#include "perception/tuning.hpp"

namespace clearway::perception {

std::vector<TrackedObstacle> average_group_velocities(std::span<const TrackedObstacle> tracks,
                                                      double scale,
                                                      const Cancellation& cancellation) {
  constexpr auto& config = tuning::pedestrian_groups;
  std::vector<TrackedObstacle> grouped(tracks.begin(), tracks.end());
  for (TrackedObstacle& track : grouped) {
    cancellation.check();
    Vec2 weighted_difference;
    double weight_sum = 0;
    for (const TrackedObstacle& other : tracks) {
      const Vec2 scaled_offset =
          (Vec2::from_point(other.position) - Vec2::from_point(track.position)) *
          (1 / (config.position_deviation * scale));
      if (scaled_offset.squared_norm() > config.cutoff * config.cutoff) continue;
      const Vec2 difference = Vec2::from_point(other.velocity) - Vec2::from_point(track.velocity);
      const Vec2 scaled_difference = difference * (1 / (config.velocity_deviation * scale));
      const double weight =
          std::exp(-(scaled_offset.squared_norm() + scaled_difference.squared_norm()) / 2);
      weighted_difference = weighted_difference + difference * weight;
      weight_sum += weight;
    }
    // weight_sum >= 1, since it includes the track itself.
    track.velocity = moved(track.velocity, weighted_difference.to_point(), 1 / weight_sum);
  }
  return grouped;
}

}  // namespace clearway::perception
