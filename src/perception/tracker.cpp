#include "clearway/perception/tracker.hpp"

#include <numbers>

#include "base/infinity.hpp"
#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/base/value_range.hpp"
#include "perception/tuning.hpp"

namespace clearway {
namespace {

void check_frame(const DetectionFrame& frame) {
  if (!(std::abs(frame.time) <= limits::max_track_time))
    throw Error("the detection frame's time is " + exact_text(frame.time) +
                ", but its magnitude must be at most " + exact_text(limits::max_track_time));
  if (frame.detections.size() > limits::max_detections)
    throw Error("the frame has " + std::to_string(frame.detections.size()) +
                " detections, but must have at most " + std::to_string(limits::max_detections));
  for (const Detection& detection : frame.detections) {
    if (!(norm(detection.position) <= limits::max_coordinate))
      throw Error("a detection's position is " + short_text(detection.position, 2) +
                  ", which is not finite or exceeds " + exact_text(limits::max_coordinate));
    if (detection.velocity && !(norm(*detection.velocity) <= limits::max_motion_limit))
      throw Error("a detection's velocity is " + short_text(*detection.velocity, 2) +
                  ", which is not finite or exceeds " + exact_text(limits::max_motion_limit));
    ValueRange::closed(0, limits::max_robot_size).check("a detection's radius", detection.radius);
  }
}

Point project_to_ground(const Point& point) { return {point[0], point[1], 0}; }

}  // namespace

TrackedObstacle TrackedObstacle::create(std::uint64_t number, const MotionFilter& motion,
                                        double radius) {
  return {number,
          motion.position,
          motion.velocity,
          radius,
          std::sqrt(motion.position_variance),
          std::sqrt(motion.velocity_variance)};
}

std::vector<TrackedObstacle> fuse_tracks(std::vector<TrackedObstacle> tracks,
                                         std::span<const TrackedObstacle> others) {
  // The trackers' errors are correlated through the motion model, so the smaller one remains.
  const auto fuse = [](Point& value, double& error, const Point& other, double other_error) {
    const double variance = error * error + other_error * other_error;
    value = between(value, other, variance > 0 ? error * error / variance : 0.5);
    error = std::min(error, other_error);
  };
  std::vector<bool> is_fused(tracks.size());
  for (const TrackedObstacle& other : others) {
    std::optional<std::size_t> match;
    double min_distance = infinity;
    for (std::size_t i = 0; i < is_fused.size(); ++i) {
      const double separation = distance(tracks[i].position, other.position);
      if (is_fused[i] || separation >= std::min(min_distance, tracks[i].radius + other.radius))
        continue;
      min_distance = separation;
      match = i;
    }
    if (!match) {
      tracks.push_back(other);
      continue;
    }
    is_fused[*match] = true;
    TrackedObstacle& track = tracks[*match];
    fuse(track.position, track.position_error, other.position, other.position_error);
    fuse(track.velocity, track.velocity_error, other.velocity, other.velocity_error);
    track.radius = std::max(track.radius, other.radius);
  }
  return tracks;
}

Tracker::Tracker(double scale) : scale_(scale), noise_(tuning::tracker.initial_noise * scale) {
  ValueRange::positive().check("scale", scale);
}

MotionFilter Tracker::predict(const Filter& filter, double time) const {
  return filter.motion.predict(time, tuning::tracker.acceleration_noise * scale_);
}

Tracker::Filter Tracker::create_filter(const Detection& detection, double time) {
  constexpr auto& config = tuning::tracker;
  const double speed_error =
      detection.velocity ? config.velocity_noise : config.initial_velocity_error;
  return {.motion = {.time = time,
                     .position = project_to_ground(detection.position),
                     .velocity = project_to_ground(detection.velocity.value_or(Point{})),
                     .position_variance = noise_ * noise_,
                     .velocity_variance = std::pow(speed_error * scale_, 2)},
          .number = next_track_number_++,
          .radius = detection.radius,
          .id = detection.id,
          .recent_detections = {TimedPose{time, project_to_ground(detection.position)}},
          .hit_count = 1};
}

// At constant velocity, the middle of three detections deviates from the line between the others
// only by noise. The estimate tracks the median of that residual, which is robust to turns and
// wrong associations.
void Tracker::update_noise_estimate(const Filter& filter, const TimedPose& latest) {
  constexpr auto& config = tuning::tracker;
  const auto& [middle, oldest] = filter.recent_detections;
  if (filter.hit_count < 2 || latest.time <= middle.time || middle.time <= oldest.time) return;
  const double fraction = (middle.time - oldest.time) / (latest.time - oldest.time);
  const double residual =
      distance(middle.position, between(oldest.position, latest.position, fraction));
  // The median norm of a 2D normal error is sqrt(2 ln 2) standard deviations.
  const double median =
      noise_ * std::sqrt(2 * std::numbers::ln2 *
                         (1 + fraction * fraction + (1 - fraction) * (1 - fraction)));
  noise_ = std::clamp(residual > median ? noise_ * config.noise_step : noise_ / config.noise_step,
                      config.min_noise * scale_, config.max_noise * scale_);
}

void Tracker::correct(Filter& filter, const Detection& detection, double time) {
  const TimedPose latest{time, project_to_ground(detection.position)};
  update_noise_estimate(filter, latest);
  if (time > filter.motion.time) filter.motion = predict(filter, time);
  filter.motion.correct_position(latest.position, time, noise_);
  if (detection.velocity)
    filter.motion.correct_velocity(project_to_ground(*detection.velocity),
                                   tuning::tracker.velocity_noise * scale_);
  filter.radius = detection.radius;
  if (!detection.id.empty()) filter.id = detection.id;
  filter.recent_detections = {latest, filter.recent_detections[0]};
  ++filter.hit_count;
}

void Tracker::update(const DetectionFrame& frame) {
  constexpr auto& config = tuning::tracker;
  check_frame(frame);
  std::erase_if(filters_, [&](const Filter& filter) {
    return frame.time - filter.motion.time > config.miss_timeout;
  });

  struct Match {
    double cost;
    std::size_t filter;
    std::size_t detection;
  };
  std::vector<Match> matches;
  for (std::size_t i = 0; i < filters_.size(); ++i) {
    const MotionFilter prediction = predict(filters_[i], frame.time);
    const double variance = prediction.position_variance + noise_ * noise_;
    const double gate = config.gate * std::sqrt(variance) + config.min_gate * scale_;
    for (std::size_t k = 0; k < frame.detections.size(); ++k) {
      const Detection& detection = frame.detections[k];
      const double innovation_distance =
          distance(prediction.position, project_to_ground(detection.position));
      const bool have_ids = !detection.id.empty() && !filters_[i].id.empty();
      if (innovation_distance > gate || (have_ids && detection.id != filters_[i].id)) continue;
      // Twice the negative log likelihood. Matching ids take priority.
      matches.push_back(
          {have_ids ? -infinity
                    : innovation_distance * innovation_distance / variance + 2 * std::log(variance),
           i, k});
    }
  }
  std::ranges::stable_sort(matches, {}, &Match::cost);
  std::vector<bool> has_detection(filters_.size());
  std::vector<bool> has_filter(frame.detections.size());
  for (const auto& [cost, filter, detection] : matches) {
    if (has_detection[filter] || has_filter[detection]) continue;
    has_detection[filter] = has_filter[detection] = true;
    correct(filters_[filter], frame.detections[detection], frame.time);
  }
  for (std::size_t k = 0; k < frame.detections.size(); ++k) {
    if (!has_filter[k]) filters_.push_back(create_filter(frame.detections[k], frame.time));
  }
  // Bound the memory that false detections can use.
  if (filters_.size() > 2 * limits::max_detections) {
    std::ranges::stable_sort(filters_, std::greater(),
                             [](const Filter& filter) { return filter.motion.time; });
    filters_.resize(2 * limits::max_detections);
  }
}

std::vector<TrackedObstacle> Tracker::tracks_at(double time, double lead_time) const {
  std::vector<TrackedObstacle> tracks;
  tracks.reserve(filters_.size());
  for (const Filter& filter : filters_) {
    if (time - filter.motion.time > tuning::tracker.max_age) continue;
    tracks.push_back(
        TrackedObstacle::create(filter.number, predict(filter, time + lead_time), filter.radius));
  }
  return tracks;
}

}  // namespace clearway
