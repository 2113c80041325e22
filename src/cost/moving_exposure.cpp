#include "cost/moving_exposure.hpp"

#include "cost/tuning.hpp"

namespace clearway {

double compute_moving_exposure(const Map& map, std::span<const TimedPose> track,
                               const Traffic& traffic, std::span<const Meeting> meetings,
                               const ComfortBand& band, const Cancellation& cancellation) {
  constexpr auto& params = tuning::moving_exposure;

  if (meetings.empty()) return 0;
  const ClearanceField& static_field = map.obstacle_clearance(cancellation);
  double sum = 0;
  for (std::size_t row = 1; row < track.size(); ++row) {
    cancellation.check_sometimes(row);
    const double span = distance(track[row - 1].position, track[row].position);
    const double period = track[row].time - track[row - 1].time;
    const double samples = std::min(std::ceil(period / params.period), params.max_samples);
    for (int sample = 0; span > 0 && sample < static_cast<int>(samples); ++sample) {
      const TimedPose pose =
          pose_at(track, track[row - 1].time + period * (sample + 0.5) / samples);
      const double static_clearance = clearance_of(
          static_field.at(map.shape().nearest_cell(map.grid().to_cells(pose.position))));
      double min_clearance = static_clearance;
      for (const Meeting& meeting : meetings) {
        const MovingObstacle& obstacle = traffic[meeting.obstacle];
        if (obstacle.lifetime().holds(pose.time))
          min_clearance =
              std::min(min_clearance,
                       band.radius + map.frame().length_to_cells(gap_between(map, pose, obstacle)));
      }
      sum += (band.exposure(min_clearance) - band.exposure(static_clearance)) * span / samples;
    }
  }
  return sum;
}

}  // namespace clearway
