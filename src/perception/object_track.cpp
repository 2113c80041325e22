#include "perception/object_track.hpp"

#include <ranges>

#include "perception/tuning.hpp"

namespace clearway::perception {

bool ObjectView::try_add(const ReturnCluster& cluster, double radius, double scale) {
  constexpr auto& config = tuning::object_track;
  const auto touches = [&](const ReturnCluster* other) {
    const double gap = std::min((other->points.back() - cluster.points.front()).norm(),
                                (other->points.front() - cluster.points.back()).norm());
    return gap < config.max_part_gap * scale && !cluster.is_background &&
           std::max(other->circle.radius, cluster.circle.radius) > config.max_leg_radius * scale;
  };
  const double max_radius =
      std::max({config.max_stride_radius * scale, radius, circle.radius, cluster.circle.radius});
  const bool is_attached = clusters.empty() || std::ranges::any_of(clusters, touches);
  if (!is_attached && (cluster.circle.centre - circle.centre).norm() > 2 * max_radius) return false;
  points.insert(points.end(), cluster.points.begin(), cluster.points.end());
  const Circle joint_circle = fit_circle(points);
  if (!is_attached && joint_circle.radius > max_radius + config.radius_tolerance * scale) {
    points.resize(points.size() - cluster.points.size());
    return false;
  }
  circle = joint_circle;
  clusters.push_back(&cluster);
  return true;
}

ObjectTrack::ObjectTrack(std::uint64_t number, const ObjectView& view, const ScanHistory& history,
                         double scale)
    : number_(number),
      scale_(scale),
      motion_{.time = history.last_time(),
              .position = view.circle.centre.to_point(),
              .position_variance = std::pow(tuning::object_track.initial_position_error * scale, 2),
              .velocity_variance = std::pow(tuning::tracker.initial_velocity_error * scale, 2)},
      extent_(view.circle.radius),
      size_jitter_(tuning::object_track.initial_position_error * scale / 2),
      first_time_(history.last_time()),
      first_position_(view.circle.centre) {
  record_view(view, history);
}

bool ObjectTrack::is_moving() const {
  return is_confirmed_ && motion_.time - last_motion_time_ < tuning::object_track.settling_time;
}

MotionFilter ObjectTrack::predict(double time) const {
  return motion_.predict(time, tuning::object_track.acceleration_noise * scale_);
}

bool ObjectTrack::may_be_at_rest() const {
  return norm(motion_.velocity) < tuning::object_track.max_rest_speed * scale_;
}

bool ObjectTrack::may_be_bystander() const {
  constexpr auto& config = tuning::object_track;
  return !is_confirmed_ && is_isolated() && extent_ > config.min_bystander_radius * scale_ &&
         extent_ < config.max_bystander_radius * scale_;
}

bool ObjectTrack::has_expired(double time) const {
  constexpr auto& config = tuning::object_track;
  if (!is_confirmed_) return time - motion_.time > config.tentative_timeout;
  return time - motion_.time > config.occlusion_timeout || absence_count_ >= config.max_absences ||
         time - last_motion_time_ > config.rest_timeout;
}

void ObjectTrack::transform(const Pose2& frame_change) {
  motion_.position = frame_change.transform(Vec2::from_point(motion_.position)).to_point();
  motion_.velocity = Vec2::from_point(motion_.velocity).rotate(frame_change.heading).to_point();
  first_position_ = frame_change.transform(first_position_);
  // The mapped returns stay where the map has them.
  for (Sighting& sighting : sightings_) {
    sighting.centre = frame_change.transform(sighting.centre);
    for (Vec2& point : sighting.returns) point = frame_change.transform(point);
  }
}

bool ObjectTrack::matches_velocity(const Vec2& displacement, double duration) const {
  return (displacement - Vec2::from_point(motion_.velocity) * duration).norm() <
         displacement.norm() / 2;
}

bool ObjectTrack::has_vacated(const ObjectView& view, const ScanHistory& history) const {
  return std::ranges::any_of(sightings_, [&](const Sighting& sighting) {
    const Vec2 displacement = view.circle.centre - sighting.centre;
    return displacement.norm() > tuning::object_track.min_displacement * scale_ &&
           matches_velocity(displacement, history.last_time() - sighting.time) &&
           std::ranges::any_of(sighting.returns, [&](const Vec2& point) {
             const double width = (sighting.returns.back() - sighting.returns.front()).norm();
             return history.is_vacated({point, width}, sighting.time);
           });
  });
}

bool ObjectTrack::is_displaced(const ObjectView& view, const ScanHistory& history) const {
  constexpr auto& config = tuning::object_track;
  const double range = (view.circle.centre - history.pose().position).norm();
  // A track may also slide along a static surface, as other parts of it come into view. So
  // background counts only nearby, where beams without a return do not show free space.
  const bool accepts_background =
      range > history.image().reliable_range() && range < config.near_range * scale_;
  if (!is_confirmed_ &&
      (!view.is_isolated() ||
       4 * std::ranges::count(sightings_, true, &Sighting::is_isolated) <
           3 * std::ssize(sightings_) ||
       (!accepts_background && std::ranges::all_of(view.clusters, &ReturnCluster::is_background))))
    return false;
  const double min_distance = config.min_displacement * scale_ + extent_ / 2 +
                              tuning::scan_history.deviations * history.get_position_error(range);
  Vec2 later_centre = view.circle.centre;
  double max_step = 0;
  std::size_t step_count = 0;
  for (const Sighting& sighting : sightings_ | std::views::reverse) {
    max_step = std::max(max_step, (later_centre - sighting.centre).norm());
    later_centre = sighting.centre;
    const Vec2 displacement = view.circle.centre - sighting.centre;
    const double distance = displacement.norm();
    // One long step is a change of association, as between two posts.
    if (++step_count < config.min_sightings ||
        (!is_confirmed_ &&
         (!sighting.is_isolated || max_step > config.max_step_fraction * distance)))
      continue;
    // The centre also shifts as other sides come into view.
    if (distance > min_distance + 2 * std::abs(view.circle.radius - sighting.radius) &&
        matches_velocity(displacement, history.last_time() - sighting.time))
      return true;
  }
  return false;
}

bool ObjectTrack::detect_motion(const ObjectView& view, const ScanHistory& history) {
  std::size_t arrival_count = 0;
  for (const ReturnCluster* cluster : view.clusters) arrival_count += cluster->arrival_count;
  const bool has_arrivals = arrival_count >= 2 && static_cast<double>(arrival_count) >=
                                                      tuning::object_track.min_arrival_fraction *
                                                          static_cast<double>(view.points.size());
  arrival_scan_count_ = has_arrivals || has_vacated(view, history) ? arrival_scan_count_ + 1 : 0;
  return arrival_scan_count_ >= 2 || is_displaced(view, history);
}

void ObjectTrack::record_view(const ObjectView& view, const ScanHistory& history) {
  constexpr auto& config = tuning::object_track;
  const double time = history.last_time();
  while (!sightings_.empty() && time - sightings_.front().time > config.sighting_time)
    sightings_.pop_front();
  if (detect_motion(view, history)) {
    is_confirmed_ = true;
    last_motion_time_ = time;
  }
  has_travelled_ = has_travelled_ || (view.circle.centre - first_position_).norm() >
                                         config.min_travel * scale_ + extent_;
  if (!has_travelled_ && !is_moving()) is_confirmed_ = false;
  const std::vector<Vec2>& points = view.clusters.front()->points;
  sightings_.push_back({time,
                        view.circle.centre,
                        view.circle.radius,
                        {points.front(), points[points.size() / 2], points.back()},
                        view.is_isolated(),
                        is_moving() ? std::vector<Vec2>{} : view.points});
  absence_count_ = 0;

  parts_.clear();
  if (view.circle.radius <= config.max_disc_radius * scale_) return;
  for (const Vec2& point : view.points) {
    const Vec2 part = point - view.circle.centre;
    if (std::ranges::none_of(parts_, [&](const Vec2& other) {
          return (other - part).norm() < config.part_radius * scale_;
        }))
      parts_.push_back(part);
  }
}

void ObjectTrack::update(const ObjectView& view, const ScanHistory& history) {
  constexpr auto& config = tuning::object_track;
  const double time = history.last_time();
  const double elapsed = std::max(time - motion_.time, 0.0);
  if (elapsed > 0) motion_ = predict(time);
  const double range = (view.circle.centre - history.pose().position).norm();
  // If a part is hidden or added, the centre shifts by up to the change of the radius.
  const double size_change = view.circle.radius - extent_;
  // A partly hidden object is assumed to be as near to its prediction as the view permits.
  const bool is_partial = is_confirmed_ && size_change < 0 && !view.is_isolated();
  const Vec2 to_prediction = Vec2::from_point(motion_.position) - view.circle.centre;
  const Vec2 centre =
      view.circle.centre +
      to_prediction * (is_partial ? std::min(-size_change / to_prediction.norm(), 1.0) : 0);
  motion_.correct_position(centre.to_point(), time,
                           norm({config.centre_noise * scale_,
                                 config.noise_per_size_change * std::abs(size_change) +
                                     config.noise_per_size_jitter * size_jitter_,
                                 config.noise_per_pose_error * history.get_position_error(range)}));
  if (!is_partial) {
    size_jitter_ =
        std::lerp(size_jitter_, std::abs(size_change), std::min(elapsed / config.jitter_time, 1.0));
    extent_ += size_change *
               std::min(elapsed / (size_change > 0 ? config.growth_time : config.shrink_time), 1.0);
  }
  record_view(view, history);
}

void ObjectTrack::record_miss(const ScanHistory& history) {
  const MotionFilter prediction = predict(history.last_time());
  const Vec2 local = history.pose().inverse_transform(Vec2::from_point(prediction.position));
  const double radius = tuning::object_track.min_radius * scale_;
  // Another sensor may have the object in its field of view.
  if (history.image().find_beam(local) < static_cast<double>(history.image().size()))
    arrival_scan_count_ = 0;
  if (history.image().get_visibility(local, radius, radius) == RangeImage::Visibility::free)
    ++absence_count_;
}

void ObjectTrack::extract_mapped_returns(Path& returns) {
  for (Sighting& sighting : sightings_) {
    for (const Vec2& point : sighting.mapped_returns) returns.push_back(point.to_point());
    sighting.mapped_returns.clear();
  }
}

void ObjectTrack::adopt_mapped_returns(const ObjectTrack& duplicate) {
  std::vector<Vec2>& returns = sightings_.back().mapped_returns;
  for (const Sighting& sighting : duplicate.sightings_)
    returns.insert(returns.end(), sighting.mapped_returns.begin(), sighting.mapped_returns.end());
}

void ObjectTrack::append_discs(double time, std::vector<TrackedObstacle>& discs) const {
  constexpr auto& config = tuning::object_track;
  const double radius = parts_.empty()
                            ? std::max(std::min(extent_, config.max_disc_radius * scale_) +
                                           config.radius_margin * scale_,
                                       config.min_radius * scale_)
                            : config.part_radius * scale_;
  const TrackedObstacle disc = TrackedObstacle::create(number_, predict(time), radius);
  if (parts_.empty()) discs.push_back(disc);
  for (const Vec2& part : parts_)
    discs.emplace_back(disc).position = moved(disc.position, part.to_point(), 1);
}

}  // namespace clearway::perception
