#include "control/occlusion_limit.hpp"

#include "control/tuning.hpp"
#include "perception/occlusions.hpp"

namespace clearway::control {
namespace {

/// A stop on the current arc, after a reaction time. Its frame has x along the direction of travel.
class EmergencyStop {
 public:
  EmergencyStop(const DriveState& start, double delay, const ControlSettings& settings)
      : settings_(settings), delay_(delay) {
    const RobotModel& robot = settings.robot;
    const Twist& velocity = start.velocity;
    const double speed = velocity.speed();
    const Vec2 direction = speed > tuning::occlusion_limit.min_direction_speed * settings.scale
                               ? Vec2{velocity.forward, velocity.left} * (1 / speed)
                               : Vec2{1, 0};
    frame_ = Pose2::create(start.pose.position, start.pose.yaw + direction.angle());
    curvature_ = velocity.turn / std::max(speed, settings.scale);
    for (const Vec2& corner : robot.body.corners()) {
      const Vec2 local = corner.rotate_inverse(direction);
      body_corner_ = {std::max(body_corner_.x, local.x),
                      std::max(body_corner_.y, std::abs(local.y))};
    }
    contact_distance_ = tuning::occlusion_limit.pedestrian_radius * settings.scale +
                        (robot.is_round() ? robot.radius() : 0);
  }

  [[nodiscard]] const Pose2& frame() const { return frame_; }
  /// How far a pedestrian walks until the robot has stopped from `speed`.
  [[nodiscard]] double get_walking_distance(double speed) const {
    return settings_.occlusion_speed * (delay_ + get_duration(speed));
  }
  /// A pedestrian who starts farther away cannot meet the robot.
  [[nodiscard]] double get_range(double speed) const {
    return get_walking_distance(speed) + get_travel(speed, get_duration(speed)) + speed * delay_ +
           body_corner_.norm() + contact_distance_;
  }

  /// Whether none of `pedestrians` can reach the robot's front half while it moves.
  [[nodiscard]] bool is_safe(double speed, std::span<const HiddenPedestrian> pedestrians) const {
    constexpr int sample_count = tuning::occlusion_limit.sample_count;
    for (int sample = sample_count; sample > 0; --sample) {
      const double time = get_duration(speed) * sample / sample_count;
      const double travel = get_travel(speed, time);
      const Pose2 pose = frame_.advance(
          {travel, 0, std::clamp(curvature_ * travel, -half_turn / 2, half_turn / 2)});
      for (const HiddenPedestrian& pedestrian : pedestrians) {
        const double walk = settings_.occlusion_speed * (delay_ + time) - pedestrian.detour;
        if (walk <= 0) continue;
        const Vec2 local = pose.inverse_transform(pedestrian.exit);
        const double side = std::abs(local.y) - body_corner_.y;
        const double gap =
            local.x < 0
                ? Vec2{local.x, side - contact_distance_}.norm()
                : Vec2{std::max(local.x - body_corner_.x, 0.0), std::max(side, 0.0)}.norm() -
                      contact_distance_;
        const double approach = std::max(local.x - body_corner_.x - contact_distance_, -local.x);
        if (gap < walk && (pedestrian.has_emerged ||
                           approach < tuning::occlusion_limit.max_approach_fraction * walk))
          return false;
      }
    }
    return true;
  }

 private:
  [[nodiscard]] double get_duration(double speed) const {
    return tuning::occlusion_limit.reaction_time +
           std::max(speed - tuning::path_task.min_collision_speed * settings_.scale, 0.0) /
               settings_.robot.max_acceleration;
  }
  [[nodiscard]] double get_travel(double speed, double time) const {
    const double braking_time = std::max(time - tuning::occlusion_limit.reaction_time, 0.0);
    return speed * time - settings_.robot.max_acceleration * braking_time * braking_time / 2;
  }

  const ControlSettings& settings_;
  double delay_;
  Pose2 frame_;
  double curvature_;
  /// The front left corner of the footprint's bounding box. It is 0 for a round body.
  Vec2 body_corner_;
  /// From that box to the centre of a pedestrian in contact.
  double contact_distance_;
};

/// Appends a pedestrian for each hiding position of `occlusion`, for a robot that travels along the
/// unit vector `course`.
void append_pedestrians(const perception::Occlusion& occlusion, const Vec2& course, double scale,
                        std::vector<HiddenPedestrian>& pedestrians) {
  const Vec2 opening = course * std::copysign(1, course.dot(occlusion.outward));
  const Vec2 gate =
      occlusion.corner + opening * (tuning::occlusion_limit.pedestrian_radius * scale);
  for (const Vec2& position : occlusion.hiding_positions) {
    const Vec2 exit = (position - gate).dot(opening) < 0 ? gate : position;
    pedestrians.push_back({position, exit, (position - exit).norm()});
  }
}

}  // namespace

OcclusionLimit OcclusionMonitor::update(const Context& context) {
  const ControlSettings& settings = context.settings;
  constexpr auto& config = tuning::occlusion_limit;
  double safe_speed = config.min_speed * settings.scale;
  double unsafe_speed = settings.robot.max_speed;
  if (settings.occlusion_speed == 0 || unsafe_speed <= safe_speed) return {};
  const EmergencyStop stop(context.start, context.delay, settings);
  const Map map = context.map.without_keepout();
  const double range = std::min(stop.get_range(unsafe_speed), config.max_range * settings.scale);
  OcclusionLimit limit{.free_gap = stop.get_walking_distance(unsafe_speed)};
  std::vector<HiddenPedestrian> pedestrians;
  for (const perception::Occlusion& occlusion :
       perception::find_occlusions(map, {context.viewpoint, stop.frame().yaw, stop.frame().heading},
                                   range, settings.scale)) {
    limit.corners.push_back(occlusion.corner);
    append_pedestrians(occlusion, stop.frame().heading, settings.scale, pedestrians);
  }
  std::erase_if(snapshots_, [&](const Snapshot& snapshot) {
    return std::abs(context.time - snapshot.time) > config.memory_time;
  });
  if (snapshots_.empty() || context.time - snapshots_.back().time >= config.snapshot_period)
    snapshots_.push_back({context.time, pedestrians});
  // Someone beside a hiding position may just have left it, and has no reliable velocity yet.
  Path emerged = context.bystanders;
  for (const TrackedObstacle& track : context.tracks) emerged.push_back(track.position);
  const auto is_beside = [&](const Point& position, const HiddenPedestrian& pedestrian) {
    return distance(position, pedestrian.position.to_point()) < config.track_range * settings.scale;
  };
  std::erase_if(emerged, [&](const Point& position) {
    return std::ranges::none_of(snapshots_, [&](const Snapshot& snapshot) {
      return std::ranges::any_of(snapshot.pedestrians, std::bind_front(is_beside, position));
    });
  });
  for (const Point& position : emerged)
    pedestrians.push_back({Vec2::from_point(position), Vec2::from_point(position), 0, true});
  const auto is_obsolete = [&](const HiddenPedestrian& pedestrian) {
    return std::ranges::none_of(
               emerged, [&](const Point& position) { return is_beside(position, pedestrian); }) &&
           perception::is_visibly_empty(map, context.viewpoint, pedestrian.position,
                                        settings.scale);
  };
  for (Snapshot& snapshot : snapshots_) {
    std::erase_if(snapshot.pedestrians, is_obsolete);
    // One who is out of range is retained only to recognise someone who emerges there.
    for (HiddenPedestrian& pedestrian : snapshot.pedestrians) {
      if (stop.is_safe(unsafe_speed, {&pedestrian, 1})) pedestrian.detour = infinity;
    }
    pedestrians.insert(pedestrians.end(), snapshot.pedestrians.begin(), snapshot.pedestrians.end());
  }
  // Someone whom the robot has passed can only walk into it.
  std::erase_if(pedestrians, [&](const HiddenPedestrian& pedestrian) {
    return stop.frame().inverse_transform(pedestrian.exit).x < 0;
  });
  if (pedestrians.empty() || stop.is_safe(unsafe_speed, pedestrians)) return limit;
  for (int step = 0; step < config.bisection_steps; ++step) {
    const double speed = (safe_speed + unsafe_speed) / 2;
    (stop.is_safe(speed, pedestrians) ? safe_speed : unsafe_speed) = speed;
  }
  limit.max_speed = safe_speed;
  return limit;
}

}  // namespace clearway::control
