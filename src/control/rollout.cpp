#include "control/rollout.hpp"

#include "clearway/map/comfort.hpp"
#include "control/trajectory_row.hpp"
#include "control/tuning.hpp"

namespace clearway::control {
namespace {

/// Returns 0 if the robot moves away from `position`.
double get_closing_speed(const DriveState& state, const Vec2& position) {
  const Vec2 displacement = state.pose.inverse_transform(position);
  return std::max(displacement.dot({state.velocity.forward, state.velocity.left}), 0.0) /
         std::max(displacement.norm(), 1e-9);
}

}  // namespace

Setpoint Rollouts::compute_setpoint(const Manoeuvre::Phase* phase, const DriveState& state,
                                    const LocalPath::Projection& projection, double period,
                                    TargetOffset& target_offset) const {
  if (phase == nullptr) return scene_.follower.follow_path(state, projection, infinity, period);
  const double speed = std::clamp(phase->speed, -scene_.settings.robot.max_reverse_speed,
                                  scene_.settings.robot.max_speed);
  if (phase->target && phase->keeps_offset) {
    const std::size_t index = projection.index;
    if (target_offset.phase != phase || index < target_offset.min_index ||
        index > target_offset.max_index) {
      const LocalPath::Projection target = scene_.path.project(*phase->target, index);
      target_offset = {phase, std::min(index, target.index), std::max(index, target.index),
                       target.lateral};
    }
    LocalPath::Projection offset_projection = projection;
    offset_projection.lateral -= target_offset.lateral;
    return scene_.follower.follow_path(state, offset_projection, std::abs(speed), period);
  }
  return phase->target
             ? scene_.follower.drive_to_point(state, projection, *phase->target, speed, period)
             : scene_.follower.follow_path(state, projection, std::abs(speed), period);
}

bool Rollouts::allows_sidestep(const Vec2& from, const Vec2& to,
                               const LocalPath::Projection& projection) const {
  constexpr auto& config = tuning::rollouts;
  const ControlSettings& settings = scene_.settings;
  const RobotModel& robot = settings.robot;
  const LocalPath& path = scene_.path;
  const LaneConstraints& lanes = scene_.lanes;
  if (std::abs(path.get_deviation(projection)) >
      std::max(settings.max_deviation - config.deviation_margin * settings.scale,
               std::abs(path.get_deviation(start_projection_))))
    return false;
  if (lanes.empty()) return true;
  if (lanes.find_violated_lane(from, to, tuning::lane_constraints.sidestep_tolerance) != nullptr)
    return false;
  // The robot must be able to return to the path before the leg ends.
  if (scene_.end_lane_limit < half_turn / 2 &&
      std::abs(projection.lateral) - config.end_offset * settings.scale >
          std::tan(scene_.end_lane_limit - 2 * tuning::lane_constraints.margin) *
              std::max(path.get_remaining_length(projection) + scene_.remaining_leg_length, 0.0))
    return false;
  // The body must not extend farther into an oncoming lane than at the start, or on the path.
  const LocalPath::Sample& sample = path.samples()[projection.index];
  const auto get_distance = [&](const Vec2& position) {
    return lanes.get_oncoming_distance(position, sample.tangent, robot.radius());
  };
  const double distance = get_distance(to);
  return distance >= robot.radius() || distance >= get_distance(start_.pose.position) ||
         distance >= get_distance(sample.position) - config.deviation_margin * settings.scale;
}

bool Rollouts::is_on_precise_path(const Pose2& pose,
                                  const LocalPath::Projection& projection) const {
  const LocalPath& path = scene_.path;
  if (!path.is_precise() || path.is_blocked()) return false;
  const double yaw_error =
      normalise_angle(pose.yaw - path.interpolate(projection, 0, &LocalPath::Sample::yaw));
  return std::abs(projection.lateral) + std::abs(yaw_error) * scene_.settings.bounding_radius <=
         tuning::rollouts.precise_tolerance * scene_.settings.scale;
}

bool Rollouts::may_leave_map(const LocalPath::Projection& projection) const {
  // A wall that reaches the edge of a rolling window probably continues beyond it.
  const bool may_bypass_wall =
      scene_.path.is_blocked() &&
      std::abs(projection.lateral) > tuning::rollouts.max_off_map_offset * scene_.settings.scale;
  // A coarse step may overshoot a goal at the edge.
  const bool is_beyond_end =
      scene_.path.ends_at_stop() && scene_.path.get_remaining_length(projection) <= 0;
  return (scene_.path.leaves_map() || is_beyond_end) && !may_bypass_wall;
}

double Rollouts::compute_wall_weight(double gap, const LocalPath::Projection& projection) const {
  constexpr auto& config = tuning::rollouts;
  const ComfortBand comfort_band{0, scene_.settings.comfort_gap};
  const ComfortBand close_band{0, config.close_gap * scene_.settings.scale};
  const auto get_weight = [&](double clearance) {
    return config.wall_weight * comfort_band.exposure(clearance) +
           config.close_weight * close_band.exposure(clearance);
  };
  return std::max(
      get_weight(gap) -
          (scene_.path.is_blocked() ? 0 : get_weight(scene_.path.samples()[projection.index].gap)),
      0.0);
}

double Rollouts::estimate_remaining_time(const DriveState& state,
                                         const LocalPath::Projection& projection) const {
  constexpr auto& config = tuning::rollouts;
  const ControlSettings& settings = scene_.settings;
  const RobotModel& robot = settings.robot;
  const LocalPath& path = scene_.path;
  const double speed = path.samples()[projection.index].speed;
  const double rejoin_length =
      std::min(config.rejoin_length * settings.scale,
               path.ends_at_stop() ? std::abs(path.get_remaining_length(projection)) : infinity);
  const double detour = Vec2{rejoin_length, projection.lateral}.norm() - rejoin_length;
  const double error =
      robot.holonomic ? 0 : std::abs(scene_.follower.compute_heading_error(state, projection));
  const double seconds_per_radian =
      std::max(1 / robot.max_turn_rate, config.car_turn_factor * robot.turning_radius / speed);
  const Vec2 velocity =
      Vec2{state.velocity.forward, state.velocity.left}.rotate(state.pose.heading);
  const double speed_deficit =
      std::max(speed - velocity.dot(path.samples()[projection.index].tangent), 0.0);
  return std::abs(path.get_remaining_time(projection)) + detour / speed +
         seconds_per_radian * error * error / half_turn +
         speed_deficit * speed_deficit / (2 * robot.max_acceleration * speed);
}

RolloutResult Rollouts::run(const Manoeuvre& manoeuvre, const RolloutOptions& options) const {
  const auto& [cost_limit, committed, rows, constraints] = options;
  constexpr auto& config = tuning::rollouts;
  const ControlSettings& settings = scene_.settings;
  const RobotModel& robot = settings.robot;
  const LocalPath& path = scene_.path;
  const PathFollower& follower = scene_.follower;
  const StaticObstacles& obstacles = scene_.obstacles;
  const ProximityWeightDecay& weight_decay = scene_.weight_decay;
  const bool is_sidestep = manoeuvre.is_sidestep(start_time_);
  if (is_sidestep && !scene_.may_sidestep) return {};
  const double max_gap = std::max(settings.comfort_gap, settings.scale);
  const double max_offset =
      std::max(settings.max_deviation,
               std::abs(start_projection_.lateral) + config.deviation_tolerance * settings.scale);
  const std::span<const double> times = settings.step_times;
  RolloutResult result;
  DriveState state = start_;
  LocalPath::Projection projection = start_projection_;
  double gap = obstacles.estimate_gap(state.pose, max_gap);
  double min_gap = infinity;
  double time = 0;
  bool has_planned_gap = false;
  TargetOffset target_offset;
  if (rows != nullptr) *rows = {make_row(state, start_time_, robot)};
  for (std::size_t step = 0; step < times.size() && !follower.is_at_end(projection); ++step) {
    const double period = times[step] - time;
    const DriveState from = state;
    const Manoeuvre::Phase* phase = manoeuvre.phase_at(start_time_ + time);
    const Setpoint setpoint = compute_setpoint(phase, from, projection, period, target_offset);
    state = robot.apply_setpoint(from, setpoint, period);
    // Real commands change several times per step, so integrate the mean velocity.
    const Motion motion =
        Twist{from.velocity.forward + state.velocity.forward,
              from.velocity.left + state.velocity.left,
              std::lerp(from.velocity.turn, state.velocity.turn, config.end_turn_rate_weight) * 2}
            .to_motion(period / 2);
    state.pose = from.pose.advance(motion);
    time = times[step];
    projection = path.project(state.pose.position, projection.index);
    result.progress =
        path.get_remaining_time(start_projection_) - path.get_remaining_time(projection);

    if (path.get_remaining_length(projection) - path.get_remaining_length(start_projection_) >
        constraints.max_retreat)
      return result;

    // The executed motion has shorter steps, so it tracks a tight passage that a rollout may graze.
    // A rollout that has joined the passage therefore counts as staying on it.
    has_planned_gap = has_planned_gap || (!is_sidestep && time > config.exact_time &&
                                          is_on_precise_path(state.pose, projection));
    const double last_gap =
        std::exchange(gap, has_planned_gap ? path.samples()[projection.index].gap
                                           : obstacles.estimate_gap(state.pose, max_gap));
    if ((!has_planned_gap && std::min(gap, last_gap) < obstacles.get_safe_gap(motion) &&
         !obstacles.is_motion_free(from.pose, motion)) ||
        (!obstacles.covers(state.pose.position) && !may_leave_map(projection))) {
      result.collision = make_row(state, time, robot);
      return result;
    }
    if (is_sidestep ? !allows_sidestep(from.pose.position, state.pose.position, projection)
                    : std::abs(projection.lateral) > max_offset)
      return result;
    const Predictions::Risk risk = scene_.predictions.evaluate_risk(
        step, state.pose, state.pose.position - from.pose.position);
    if (risk.gap < 0 && !result.first_overlap)
      result.first_overlap = {time, risk.nearest.to_point(), 0,
                              get_closing_speed(state, risk.nearest)};
    if (risk.gap < constraints.min_gap) return result;
    if (risk.gap < min_gap) {
      min_gap = risk.gap;
      result.nearest_obstacle = risk.nearest;
    }
    const double scaled_offset = projection.lateral / settings.scale;
    result.penalties += period * (risk.proximity / weight_decay.proximity +
                                  risk.near_miss / weight_decay.near_miss + risk.overlap +
                                  compute_wall_weight(gap, projection) +
                                  config.deviation_weight * scaled_offset * scaled_offset);
    // A sidestep must not merely evade the path's speed limit. Among people, it may need the speed.
    if (!has_planned_gap && !path.is_blocked() && scene_.predictions.empty()) {
      const double excess =
          std::max(state.velocity.speed() - get_gap_speed_limit(gap, settings), 0.0) /
          settings.scale;
      result.penalties += period * config.gap_speed_weight * excess * excess;
    }
    if (phase != nullptr)
      result.penalties += config.speed_change_cost *
                              std::abs(state.velocity.speed() - from.velocity.speed()) /
                              robot.max_speed +
                          config.turn_cost * std::abs(motion.turn);
    if (step + 1 < committed.size() && time <= config.commitment_time)
      result.change_cost +=
          period * config.change_weight *
          (state.pose.position - Vec2::from_point(committed[step + 1].position)).norm() /
          settings.scale;
    if (rows != nullptr) rows->push_back(make_row(state, start_time_ + time, robot));
    if (result.penalties + result.change_cost + time + path.get_remaining_time(projection) >=
        cost_limit)
      return result;
  }
  // Reject a final velocity from which the robot cannot stop before an obstacle.
  const Twist& last = state.velocity;
  const Motion braking =
      Twist{last.forward, last.left}.to_motion(last.speed() / (2 * robot.max_acceleration));
  if (path.is_blocked() && !obstacles.is_motion_free(state.pose, braking)) {
    result.collision = make_row(state, time, robot);
    return result;
  }
  if (!follower.is_at_end(projection)) {
    if (scene_.corridor)
      result.penalties += scene_.predictions.evaluate_pending_encounters(
          state.pose.position, path.samples()[projection.index].tangent);
  } else if (is_sidestep && robot.is_car() &&
             std::abs(projection.lateral) > tuning::path_task.car_tolerance * settings.scale) {
    // A car that arrives beside the end of its leg needs a loop to return.
    result.penalties += config.car_turn_factor * full_turn * robot.turning_radius / robot.max_speed;
  }
  result.cost = result.penalties + result.change_cost + time +
                (follower.is_at_end(projection) ? 0 : estimate_remaining_time(state, projection));
  return result;
}

}  // namespace clearway::control
