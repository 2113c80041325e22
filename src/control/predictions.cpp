#include "control/predictions.hpp"

#include "collision/moving_discs.hpp"
#include "control/tuning.hpp"

namespace clearway::control {
namespace {

/// Returns the track's velocity, shrunk towards 0 where noise could explain it. Otherwise a
/// stationary person would sometimes be predicted to leave the robot's path.
Vec2 get_significant_velocity(const TrackedObstacle& track, double scale) {
  constexpr auto& config = tuning::predictions;
  const Vec2 velocity = Vec2::from_point(track.velocity);
  const double noise =
      std::min(track.position_error / config.significance_time, config.max_noise_speed * scale);
  const double significance = std::pow(velocity.squared_norm() / (noise * noise + 1e-12), 2);
  return velocity * (significance / (1 + significance));
}

/// Extrapolates a track at constant velocity. Near a wall, the component into the wall is removed.
struct TrackPredictor {
  TrackPredictor(const TrackedObstacle& track, const StaticObstacles& obstacles, double scale)
      : position(Vec2::from_point(track.position)),
        velocity(get_significant_velocity(track, scale)),
        // A track inside an obstacle may be on the cells that it occupies itself.
        wall_distance(obstacles.get_distance(position).value <= 0
                          ? -infinity
                          : track.radius * tuning::predictions.wall_distance) {
    constexpr auto& config = tuning::predictions;
    const double speed = norm(track.velocity);
    error_growth = config.base_error_growth * scale + config.growth_per_speed * speed +
                   config.growth_per_error * track.velocity_error;
    motion_fraction = std::min(speed / (config.walking_speed * scale), 1.0);
  }

  void advance(double seconds, const StaticObstacles& obstacles) {
    const Vec2 step = velocity * seconds;
    position = position + step;
    const auto [clearance, gradient] = obstacles.get_distance(position);
    if (clearance >= wall_distance) return;
    const Vec2 wall_normal = gradient * (1 / std::max(gradient.norm(), 1e-9));
    const double inward_distance = -step.dot(wall_normal);
    if (inward_distance > 0) position = position + wall_normal * inward_distance;
  }

  Vec2 position;
  Vec2 velocity;
  /// The clearance below which a wall deflects the track.
  double wall_distance;
  /// The growth of the position error per second.
  double error_growth;
  /// 0 for a stationary obstacle, and 1 at walking_speed or above.
  double motion_fraction;
};

}  // namespace

Predictions::Predictions(std::span<const TrackedObstacle> tracks, const Path& bystanders,
                         const Traffic& known, const StaticObstacles& obstacles,
                         const ControlSettings& settings, const DriveState& start,
                         double start_time) {
  constexpr auto& config = tuning::predictions;
  const std::vector<CoverDisc> body = compute_disc_cover(settings.robot.body);
  axis_ = {body.front().centre, body.back().centre};
  const double axis_extent = std::max(axis_[0].norm(), axis_[1].norm());
  const double top_speed = std::max(settings.robot.max_speed, start.velocity.speed());
  std::vector<std::pair<const MovingObstacle*, std::vector<CoverDisc>>> covers;
  for (std::size_t i = 0; i < known.size(); ++i) {
    const double max_distance = top_speed * settings.horizon() + settings.bounding_radius +
                                known[i].radius + config.max_range * settings.scale;
    if (known.extent(i).distance_to(
            {start.pose.position.to_point(), start.pose.position.to_point()}) < max_distance)
      covers.emplace_back(&known[i], compute_disc_cover(known[i].footprint, known[i].radius));
  }

  const auto neighbour_count = std::ranges::count_if(tracks, [&](const TrackedObstacle& track) {
    return (Vec2::from_point(track.position) - start.pose.position).norm() <
           config.crowd_radius * settings.scale;
  });
  const double proximity_weight =
      config.proximity_weight /
      std::max(static_cast<double>(neighbour_count) / config.crowd_size, 1.0);

  std::vector<TrackPredictor> predictors;
  predictors.reserve(tracks.size());
  for (const TrackedObstacle& track : tracks)
    predictors.emplace_back(track, obstacles, settings.scale);
  double last_time = 0;
  for (const double time : settings.step_times) {
    const double period = time - std::exchange(last_time, time);
    const double discount = std::exp(-time / config.discount_time);
    const auto add_disc = [&](const Vec2& from, const Vec2& position, double obstacle_radius,
                              double error, double motion_fraction, double rest_fraction) {
      const double radius = obstacle_radius + body.front().radius;
      const double range =
          std::min(config.min_range * settings.scale + config.range_per_error * error,
                   config.max_range * settings.scale);
      // A prediction with a larger error has a lower probability density.
      const double weight = discount * radius * radius /
                            (radius * radius + config.error_weight_factor * error * error + 1e-12);
      if ((position - start.pose.position).norm() < top_speed * time + axis_extent + radius + range)
        discs_.push_back(
            {position, position - from, radius, error, range, weight,
             std::lerp(config.stationary_fraction, 1.0, motion_fraction) * proximity_weight,
             motion_fraction * config.near_miss_weight, rest_fraction});
    };
    for (std::size_t i = 0; i < tracks.size(); ++i) {
      TrackPredictor& predictor = predictors[i];
      const Vec2 from = predictor.position;
      predictor.advance(period, obstacles);
      add_disc(from, predictor.position, tracks[i].radius,
               tracks[i].position_error + predictor.error_growth * time, predictor.motion_fraction,
               1 - predictor.motion_fraction);
    }
    for (const Point& bystander : bystanders) {
      const Vec2 position = Vec2::from_point(bystander);
      const double range = config.bystander_radius * settings.scale;
      // The near-miss cost decays, so a gap between two posts remains passable.
      if ((position - start.pose.position).norm() <
          top_speed * time + settings.bounding_radius + range)
        discs_.push_back({position,
                          {},
                          body.front().radius,
                          range,
                          range,
                          discount,
                          0,
                          config.bystander_weight,
                          0});
    }
    for (const auto& [obstacle, cover] : covers) {
      if (!obstacle->lifetime().holds(start_time + time)) continue;
      const TimedPose pose = pose_at(obstacle->rows, start_time + time);
      const TimedPose before = pose_at(obstacle->rows, start_time + time - period);
      for (const CoverDisc& part : cover)
        add_disc(Vec2::from_point(part.centre_at(before.position, before.yaw)),
                 Vec2::from_point(part.centre_at(pose.position, pose.yaw)), part.radius,
                 (config.known_error + config.known_growth * time) * settings.scale, 0, 0);
    }
    step_offsets_.push_back(discs_.size());
  }
}

Predictions::Risk Predictions::evaluate_risk(std::size_t step, const Pose2& pose,
                                             const Vec2& shift) const {
  constexpr auto& config = tuning::predictions;
  const Vec2 from = pose.transform(axis_[0]);
  const Vec2 to = pose.transform(axis_[1]);
  const bool is_round = axis_[0] == axis_[1];
  Risk risk;
  for (std::size_t i = step_offsets_[step]; i < step_offsets_[step + 1]; ++i) {
    const Disc& disc = discs_[i];
    const Vec2 nearest =
        is_round ? from : from + (to - from) * project_onto_segment(disc.position, from, to);
    const Vec2 displacement = disc.position - nearest;
    if (displacement.squared_norm() >= (disc.radius + disc.range) * (disc.radius + disc.range))
      continue;
    double gap = displacement.norm() - disc.radius;
    const double closeness = 1 - std::max(gap, 0.0) / disc.range;
    // The robot and the obstacle can pass within one step, so use the step's minimum gap.
    const Vec2 relative_shift = shift - disc.displacement;
    if (gap < disc.error + std::abs(relative_shift.x) + std::abs(relative_shift.y))
      gap = (displacement +
             relative_shift * project_onto_segment({}, displacement, displacement + relative_shift))
                .norm() -
            disc.radius;
    risk.proximity +=
        disc.weight * disc.proximity_weight * closeness * closeness * closeness * closeness;
    if (gap < disc.error)
      risk.near_miss += disc.weight * disc.near_miss_weight * std::min(1 - gap / disc.error, 1.0);
    if (gap < 0)
      risk.overlap +=
          disc.weight * config.overlap_weight * (config.min_overlap_fraction - gap / disc.radius);
    if (gap < risk.gap) {
      risk.gap = gap;
      risk.nearest = disc.position;
    }
  }
  return risk;
}

double Predictions::evaluate_pending_encounters(const Vec2& position, const Vec2& direction) const {
  constexpr auto& config = tuning::predictions;
  double cost = 0;
  for (const Disc& disc : std::span(discs_).subspan(step_offsets_[step_offsets_.size() - 2])) {
    const Vec2 displacement = (disc.position - position).rotate_inverse(direction);
    if (displacement.x <= 0) continue;
    const double approach =
        std::max(-disc.displacement.dot(direction), 0.0) / std::max(disc.displacement.norm(), 1e-9);
    const double motion_fraction = disc.near_miss_weight / config.near_miss_weight;
    cost += config.pending_cost * (disc.rest_fraction + motion_fraction * approach) *
            std::max(1 - std::abs(displacement.y) / (config.pending_range * disc.radius), 0.0);
  }
  return cost;
}

std::vector<TrackedObstacle> get_tracks(const Traffic& known, double time) {
  // In seconds: the interval of the finite difference for the velocity.
  constexpr double step = 0.2;
  std::vector<TrackedObstacle> tracks;
  for (std::size_t i = 0; i < known.size(); ++i) {
    if (!known[i].lifetime().holds(time)) continue;
    const Point position = pose_at(known[i].rows, time).position;
    tracks.push_back(
        {i, position,
         moved({}, offset(pose_at(known[i].rows, time - step).position, position), 1 / step),
         known[i].radius});
  }
  return tracks;
}

}  // namespace clearway::control
