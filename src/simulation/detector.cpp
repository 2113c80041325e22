#include "clearway/simulation/detector.hpp"

#include "clearway/base/limits.hpp"
#include "clearway/base/value_range.hpp"
#include "simulation/tuning.hpp"

namespace clearway {

void SensorOptions::validate() const {
  ValueRange::non_negative().check("sensing_range", range);
  ValueRange::non_negative().check("detection_noise", noise);
  ValueRange::non_negative().check("detection_delay", delay);
  ValueRange::closed(0, 1).check("dropout", dropout);
}

SimulatedDetector::SimulatedDetector(Traffic traffic, const SensorOptions& options,
                                     std::uint64_t seed, double scale)
    : traffic_(std::move(traffic)),
      options_(options),
      range_(options.range.value_or(tuning::drive.sensing_range * scale)),
      random_(seed) {
  options.validate();
}

std::vector<DetectionFrame> SimulatedDetector::observe(double time, const Point& position) {
  constexpr double time_tolerance = tuning::drive.time_tolerance;
  if (!last_frame_time_ || time >= *last_frame_time_ + period - time_tolerance) {
    last_frame_time_ = time;
    DetectionFrame& frame = pending_frames_.emplace_back(DetectionFrame{time});
    for (std::size_t i = 0; i < traffic_.size() && frame.detections.size() < limits::max_detections;
         ++i) {
      if (!traffic_[i].lifetime().holds(time)) continue;
      const Point obstacle_position = pose_at(traffic_[i].rows, time).position;
      if (distance(obstacle_position, position) > range_ || random_.uniform() < options_.dropout)
        continue;
      frame.detections.push_back(
          {moved(obstacle_position, {random_.normal(), random_.normal(), 0}, options_.noise),
           traffic_[i].radius});
    }
  }
  const auto first_pending =
      std::ranges::find_if(pending_frames_, [&](const DetectionFrame& frame) {
        return frame.time + options_.delay > time + time_tolerance;
      });
  std::vector<DetectionFrame> arrived(std::make_move_iterator(pending_frames_.begin()),
                                      std::make_move_iterator(first_pending));
  pending_frames_.erase(pending_frames_.begin(), first_pending);
  return arrived;
}

}  // namespace clearway
