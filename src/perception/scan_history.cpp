#include "perception/scan_history.hpp"

#include "perception/tuning.hpp"

namespace clearway::perception {
namespace {

Pose2 invert_pose(const Pose2& pose) {
  return {pose.inverse_transform({}), -pose.yaw, {pose.heading.x, -pose.heading.y}};
}

PoseError get_max_error(const PoseError& first, const PoseError& second) {
  return {std::max(first.position, second.position), std::max(first.yaw, second.yaw)};
}

}  // namespace

bool ScanHistory::is_continued_by(const LaserScan& scan) const {
  constexpr auto& config = tuning::scan_history;
  if (scan.sensor != sensor_) return false;
  if (!sensor_.empty()) return true;
  const double elapsed = scan.time - last_time();
  const Pose2& last_pose = keyframes_.back().input_pose;
  return elapsed > 0 && std::abs(scan.angle_min - angle_min_) < config.max_angle_change &&
         std::abs(wrapped_angle(scan.sensor_pose.yaw - last_pose.yaw)) <
             config.max_angle_change + config.max_turn_rate * elapsed;
}

void ScanHistory::drop_redundant_keyframes(double now) {
  constexpr auto& config = tuning::scan_history;
  double last_retained_time = -std::numeric_limits<double>::infinity();
  for (auto keyframe = keyframes_.begin(); keyframe != keyframes_.end();) {
    const double age = now - keyframe->time;
    const bool is_redundant = keyframe->time != reference_time_ &&
                              keyframe->time - last_retained_time <
                                  std::max(config.interval_per_age * age, config.min_interval);
    if (age > config.max_age || age <= 0 || is_redundant) {
      keyframe = keyframes_.erase(keyframe);
    } else {
      last_retained_time = (keyframe++)->time;
    }
  }
}

Pose2 ScanHistory::register_keyframe(Keyframe& latest, double min_error_factor) {
  constexpr auto& config = tuning::scan_history;
  const Keyframe& reference = *std::ranges::find(keyframes_, reference_time_, &Keyframe::time);
  // A scan whose stamp is off has a pose error in proportion to the velocity.
  const Registration prior{
      invert_pose(reference.input_pose).compose(latest.input_pose),
      {config.position_error * scale_ +
           config.stamp_error * (latest.velocity - reference.velocity).norm(),
       config.yaw_error + config.stamp_error * std::abs(latest.turn_rate - reference.turn_rate)}};
  const std::optional<Registration> result =
      register_scan(latest.scan, reference.scan, prior, scale_);
  const Registration registration = result.value_or(prior);
  if (result && result->error.yaw < prior.error.yaw) {
    const double deviations =
        std::max((result->pose.position - prior.pose.position).norm() / prior.error.position,
                 std::abs(wrapped_angle(result->pose.yaw - prior.pose.yaw)) / prior.error.yaw);
    error_factor_ =
        std::lerp(error_factor_, config.error_factor_margin * deviations, config.error_factor_gain);
  }
  const double factor = std::clamp(error_factor_, min_error_factor, 1.0);
  latest.error = result ? PoseError{std::min(result->error.position, factor * prior.error.position),
                                    std::min(result->error.yaw, factor * prior.error.yaw)}
                        : PoseError{config.mismatch_factor * prior.error.position,
                                    config.mismatch_factor * prior.error.yaw};
  return latest.pose.compose(invert_pose(reference.pose.compose(registration.pose)));
}

Pose2 ScanHistory::add_scan(const LaserScan& scan, double min_error_factor) {
  constexpr auto& config = tuning::scan_history;
  sensor_ = scan.sensor;
  angle_min_ = scan.angle_min;
  const Pose2 pose = Pose2::create(scan.sensor_pose);
  Keyframe latest{
      scan.time, {RangeImage(scan, config.max_range * scale_, scale_), scale_}, pose, pose};
  if (const double period = keyframes_.empty() ? 0 : scan.time - last_time(); period > 0) {
    const Keyframe& last = keyframes_.back();
    const double weight = std::min(period / config.velocity_time, 1.0);
    latest.velocity = last.velocity * (1 - weight) +
                      (pose.position - last.input_pose.position) * (weight / period);
    latest.turn_rate =
        std::lerp(last.turn_rate, wrapped_angle(pose.yaw - last.input_pose.yaw) / period, weight);
  }
  if (!keyframes_.empty() && scan.time - reference_time_ > config.reference_age) {
    // The older keyframes are related to later scans through the new reference.
    const Keyframe& reference = keyframes_.back();
    reference_time_ = reference.time;
    for (Keyframe& keyframe : keyframes_)
      keyframe.error = get_max_error(keyframe.error, reference.error);
    keyframes_.back().error = {};
  }
  drop_redundant_keyframes(scan.time);
  if (std::ranges::find(keyframes_, reference_time_, &Keyframe::time) == keyframes_.end()) {
    keyframes_.clear();
    reference_time_ = scan.time;
  }
  Pose2 frame_change;
  if (!keyframes_.empty()) {
    frame_change = register_keyframe(latest, min_error_factor);
    for (Keyframe& keyframe : keyframes_) {
      const Pose2 moved_pose = frame_change.compose(keyframe.pose);
      keyframe.pose = Pose2::create(moved_pose.position, moved_pose.yaw);
    }
  }
  keyframes_.push_back(std::move(latest));
  return frame_change;
}

RangeImage::Visibility ScanHistory::get_visibility(const Keyframe& viewer, const Keyframe& source,
                                                   const Surface& surface) const {
  constexpr auto& config = tuning::scan_history;
  const RangeImage& image = viewer.scan.image;
  const Vec2 local = viewer.pose.inverse_transform(surface.position);
  const double range = local.norm();
  const double source_range = (surface.position - source.pose.position).norm();
  const PoseError error = get_max_error(source.error, viewer.error);
  const double position_tolerance = config.deviations * error.position;
  const double yaw_tolerance = config.deviations * error.yaw + config.beam_error +
                               config.sweep_time * std::abs(source.turn_rate - viewer.turn_rate);
  // The yaw error turns one of the two scans about its own sensor, so it has a component along
  // the other's beam.
  const double baseline = (viewer.pose.position - source.pose.position).norm();
  const RangeImage::Visibility visibility = image.get_visibility(
      local,
      config.range_noise * scale_ + config.relative_range_noise * source_range +
          position_tolerance + yaw_tolerance * baseline / 2,
      config.lateral_noise * scale_ + position_tolerance +
          yaw_tolerance * std::max(range, source_range));
  // A thinner surface may be between two beams.
  return visibility == RangeImage::Visibility::free &&
                 surface.width < config.min_width_per_spacing * range * image.increment()
             ? RangeImage::Visibility::hidden
             : visibility;
}

ScanHistory::Label ScanHistory::label_surface(const Surface& surface) const {
  const Keyframe& latest = keyframes_.back();
  int free_count = 0;
  int occupied_count = 0;
  for (auto keyframe = keyframes_.begin(); keyframe + 1 != keyframes_.end(); ++keyframe) {
    const RangeImage::Visibility visibility = get_visibility(*keyframe, latest, surface);
    if (visibility == RangeImage::Visibility::free) {
      ++free_count;
    } else if (visibility == RangeImage::Visibility::occupied &&
               latest.time - keyframe->time >= tuning::scan_history.min_background_age) {
      ++occupied_count;
    }
    if (occupied_count >= 2 && free_count == 0) break;
  }
  if (free_count > occupied_count) return Label::new_arrival;
  return occupied_count > 0 ? Label::background : Label::unknown;
}

bool ScanHistory::is_vacated(const Surface& surface, double time) const {
  const auto source = std::ranges::min_element(
      keyframes_, {}, [&](const Keyframe& keyframe) { return std::abs(keyframe.time - time); });
  return get_visibility(keyframes_.back(), *source, surface) == RangeImage::Visibility::free;
}

std::vector<ScanHistory::Label> ScanHistory::label_returns() const {
  const double squared_spacing = std::pow(tuning::scan_history.label_spacing * scale_, 2);
  std::vector<Label> labels(image().size());
  for (const RangeImage::Segment& segment : image().segments()) {
    std::size_t last_tested = segment.first;
    for (std::size_t beam = segment.first; beam < segment.end; ++beam) {
      const Vec2 local = image().get_return(beam);
      if (beam == segment.first ||
          (local - image().get_return(last_tested)).squared_norm() > squared_spacing) {
        labels[beam] = label_surface({pose().transform(local), segment.width});
        last_tested = beam;
      }
      labels[beam] = labels[last_tested];
    }
  }
  return labels;
}

void ScanHistory::exclude_beams(const std::vector<bool>& is_moving) {
  std::vector<Vec2>& normals = keyframes_.back().scan.normals;
  for (std::size_t beam = 0; beam < normals.size(); ++beam) {
    if (is_moving[beam]) normals[beam] = {};
  }
}

}  // namespace clearway::perception
