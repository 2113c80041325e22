#include "control/local_path.hpp"

#include "control/tight_passage.hpp"
#include "control/tuning.hpp"
#include "trajectory/speed_profile.hpp"

namespace clearway::control {

double get_gap_speed_limit(double gap, const ControlSettings& settings) {
  constexpr auto& config = tuning::local_path;
  return config.creep_speed * settings.scale + std::max(gap, 0.0) / config.gap_time;
}

LocalPath::LocalPath(const LegWindow& window, const ControlSettings& settings,
                     const StaticObstacles& obstacles, const MapSpeedLimit& speed_limit)
    : spacing_(window.leg.spacing),
      gear_(window.leg.gear),
      ends_at_stop_(window.reaches_end()),
      is_precise_(window.leg.is_precise) {
  samples_.reserve(window.end - window.first);
  for (std::size_t i = window.first; i < window.end; ++i) {
    const PathLeg::Knot& knot = window.leg.knots[i];
    samples_.push_back(
        {.position = window.frame.transform(knot.position + knot.normal * knot.shift),
         .yaw = knot.yaw + window.frame.yaw,
         .offset = knot.shift + knot.inherited_offset});
  }
  add_courses();
  if (is_precise_ && !settings.robot.holonomic) use_planned_courses();
  const bool holds_yaw = settings.robot.holonomic && window.leg.has_headings;
  const double max_gap = std::max(settings.comfort_gap, settings.scale);
  const double tight_gap = get_tight_gap(settings);
  for (std::size_t i = 0; i < samples_.size(); ++i) {
    Sample& sample = samples_[i];
    const Sample& next = samples_[std::min(i + 1, samples_.size() - 1)];
    if (!holds_yaw) sample.yaw = sample.course + (gear_ == Gear::reverse ? half_turn : 0);
    sample.yaw_slope = holds_yaw ? (next.yaw - sample.yaw) / spacing_ : sample.curvature;
    const Pose2 pose{sample.position, sample.yaw,
                     holds_yaw ? Vec2::from_angle(sample.yaw) : sample.tangent * get_sign(gear_)};
    sample.gap = std::min(obstacles.estimate_gap(pose, max_gap), max_gap);
    if (is_precise_ && sample.gap < tight_gap + obstacles.get_safe_gap({})) {
      PathLeg::Knot& knot = window.leg.knots[window.first + i];
      if (std::exchange(knot.estimated_gap, sample.gap) != sample.gap)
        knot.exact_gap = obstacles.measure_gap(pose, tight_gap);
      if (knot.exact_gap > 0)
        sample.gap = knot.exact_gap < tight_gap ? knot.exact_gap : std::max(sample.gap, tight_gap);
    }
    is_blocked_ = is_blocked_ || sample.gap < 0;
    leaves_map_ = leaves_map_ || !obstacles.covers(sample.position);
  }
  add_speeds(settings, speed_limit);
  apply_braking_limit(tuning::local_path.limit_fraction * settings.robot.max_acceleration);
}

void LocalPath::add_courses() {
  const std::size_t last = samples_.size() - 1;
  // The unwrapped angle of the chord that ends at each sample.
  std::vector<double> chord_angles(samples_.size());
  for (std::size_t i = 1; i <= last; ++i) {
    const Vec2 step = samples_[i].position - samples_[i - 1].position;
    chord_angles[i] = chord_angles[i - 1] + wrapped_angle(step.angle() - chord_angles[i - 1]);
    samples_[i].arc_length = samples_[i - 1].arc_length + std::max(step.norm(), 1e-9);
  }
  for (std::size_t i = 1; i < last; ++i) {
    samples_[i].course = (chord_angles[i] + chord_angles[i + 1]) / 2;
    samples_[i].curvature = 2 * (chord_angles[i + 1] - chord_angles[i]) /
                            (samples_[i + 1].arc_length - samples_[i - 1].arc_length);
  }
  samples_.front().curvature = samples_[1].curvature;
  samples_.back().curvature = samples_[last - 1].curvature;
  samples_.front().course = chord_angles[1] - samples_.front().curvature * spacing_ / 2;
  samples_.back().course = chord_angles[last] + samples_.back().curvature * spacing_ / 2;
  for (Sample& sample : samples_) sample.tangent = Vec2::from_angle(sample.course);
}

void LocalPath::use_planned_courses() {
  for (std::size_t i = 0; i < samples_.size(); ++i) {
    Sample& sample = samples_[i];
    const Sample& before = samples_[i - std::min<std::size_t>(i, 1)];
    const Sample& next = samples_[std::min(i + 1, samples_.size() - 1)];
    sample.course = sample.yaw + (gear_ == Gear::reverse ? half_turn : 0);
    sample.tangent = Vec2::from_angle(sample.course);
    sample.curvature = (next.yaw - before.yaw) / (next.arc_length - before.arc_length);
  }
}

void LocalPath::add_speeds(const ControlSettings& settings, const MapSpeedLimit& speed_limit) {
  const RobotModel& robot = settings.robot;
  constexpr auto& config = tuning::local_path;
  const double lateral_acceleration =
      config.limit_fraction *
      std::min(robot.max_lateral_acceleration, robot.holonomic ? robot.max_acceleration : infinity);
  double limit_after = infinity;
  for (std::size_t i = samples_.size(); i-- > 0;) {
    Sample& sample = samples_[i];
    const Sample& before = samples_[i - std::min<std::size_t>(i, 1)];
    const Sample& next = samples_[std::min(i + 1, samples_.size() - 1)];
    const double top_speed =
        robot.get_top_speed(robot.holonomic ? Vec2::from_angle(sample.course - sample.yaw)
                                            : Vec2{1.0 * get_sign(gear_), 0});
    const double min_speed = std::min(config.creep_speed * settings.scale, top_speed);
    const double yaw_slope_change =
        std::abs(next.yaw_slope - before.yaw_slope) / (next.arc_length - before.arc_length);
    const double kinematic_limit = std::min(
        {top_speed, config.limit_fraction * robot.max_turn_rate / std::abs(sample.yaw_slope),
         std::sqrt(lateral_acceleration / std::abs(sample.curvature)),
         std::sqrt(config.limit_fraction * robot.max_turn_acceleration / yaw_slope_change),
         robot.is_car() ? config.limit_fraction * robot.max_steering_rate / yaw_slope_change
                        : infinity});
    sample.speed =
        std::min(std::max(kinematic_limit, config.min_speed_fraction * min_speed),
                 sample.gap < 0 ? top_speed
                                : std::min(top_speed, get_gap_speed_limit(sample.gap, settings)));
    if (!speed_limit.is_uniform()) {
      const double limit_before = speed_limit.get_limit(Pose2::create(before.position, before.yaw),
                                                        Pose2::create(sample.position, sample.yaw));
      sample.speed = std::min({sample.speed, limit_before, limit_after});
      limit_after = limit_before;
    }
  }
}

void LocalPath::apply_braking_limit(double deceleration) {
  const auto get_segment = [&](std::size_t i) {
    return SpeedSegment{samples_[i + 1].arc_length - samples_[i].arc_length, samples_[i].speed};
  };
  const auto store = [&](std::size_t i, double squared_speed) {
    Sample& sample = samples_[i];
    const Sample& next = samples_[i + 1];
    sample.speed = std::sqrt(squared_speed);
    sample.remaining_time = next.remaining_time +
                            compute_traversal_time(get_segment(i).length, sample.speed, next.speed);
    return sample.speed * sample.speed;
  };
  run_backward_pass(samples_.size() - 1, samples_.back().speed, deceleration, get_segment, store);
}

}  // namespace clearway::control
