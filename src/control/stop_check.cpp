#include "control/stop_check.hpp"

#include "base/float_tolerances.hpp"
#include "control/trajectory_row.hpp"
#include "control/tuning.hpp"

namespace clearway::control {

StopCheck::StopCheck(const Map& map, const ControlSettings& settings,
                     const KeepoutExit& keepout_exit, const std::optional<BitGrid>& observed,
                     const BaseCompensator& base, const DriveState& start, double period)
    : map_(map),
      settings_(settings),
      keepout_exit_(keepout_exit),
      base_(base),
      start_(start),
      period_(period),
      obstacle_map_(keepout_exit.is_inside() ? map.without_keepout() : map),
      obstacles_(obstacle_map_, start.pose),
      lanes_(map, settings.robot, obstacles_, start),
      speed_limit_(map, settings.robot, tuning::stop_check.speed_limit_margin * settings.scale) {
  if (obstacles_.overlaps_at_start() && obstacle_map_.grid().keepout())
    walls_.emplace(wall_map_.emplace(map.without_keepout()), start.pose);
  if (observed) observed_.emplace(map_, *observed);
}

bool StopCheck::is_motion_free(const Pose2& from, const Motion& motion) const {
  return obstacles_.is_motion_free(from, motion) &&
         (!walls_ || walls_->is_motion_free(from, motion));
}

bool StopCheck::can_stop(const DriveState& state, bool is_observed) const {
  // Penetration is compared only at the ends of a motion, so check the command separately too.
  if (obstacles_.overlaps_at_start() &&
      !is_motion_free(state.pose, state.velocity.to_motion(period_)))
    return false;
  // At constant deceleration, the robot covers half the distance of its current velocity.
  const Motion motion = state.velocity.to_motion(period_ + tuning::stop_check.reaction_time +
                                                 base_.get_stopping_margin(state.velocity, robot_) +
                                                 robot_.get_stopping_time(state.velocity) / 2);
  // Steps are under a quarter turn, so five of them cover a full circle.
  const double part_count = std::floor(std::abs(motion.turn) / (half_turn / 2)) + 1;
  const Motion step = motion * (1 / part_count);
  Pose2 pose = state.pose;
  for (int part = 0; part < static_cast<int>(std::min(part_count, 5.0)); ++part) {
    if (!is_motion_free(pose, step) ||
        (is_observed && observed_ && !observed_->contains_motion(pose, step)))
      return false;
    pose = pose.advance(step);
    if (!obstacles_.covers(pose.position) && !motion.is_in_place()) return false;
  }
  return motion.is_in_place() || keepout_exit_.allows(map_, pose.position);
}

bool StopCheck::can_stop_with_drift(const DriveState& state) const {
  if (!can_stop(state)) return false;
  const double drift = base_.get_drift_bound(state.velocity, settings_);
  // The margin must not block a robot: one at rest can start, and one in an obstacle can leave.
  if (drift == 0 || start_.velocity == Twist{} || obstacles_.overlaps_at_start()) return true;
  return std::ranges::all_of(
      std::array<Vec2, 4>{{{drift, 0}, {-drift, 0}, {0, drift}, {0, -drift}}},
      [&](const Vec2& shift) {
        DriveState shifted = state;
        shifted.pose.position = state.pose.transform(shift);
        return can_stop(shifted, false);
      });
}

DriveState StopCheck::brake(DriveState state, double seconds, Braking braking) const {
  if (braking == Braking::straightening) return robot_.apply_setpoint(state, {}, seconds);
  state.velocity = robot_.brake(state.velocity, seconds);
  return state;
}

StopCheck::RuleViolations StopCheck::simulate_stop(DriveState state, double hold_time,
                                                   Braking braking) const {
  constexpr auto& config = tuning::stop_check;
  const double step_time =
      std::max(period_, robot_.get_stopping_time(state.velocity) / config.max_steps);
  RuleViolations violations;
  while (state.velocity.speed() > float_error) {
    const double seconds = hold_time > float_error ? std::min(hold_time, period_) : step_time;
    const Pose2 next = state.pose.advance(state.velocity.to_motion(seconds));
    violations.is_too_fast =
        violations.is_too_fast ||
        state.velocity.speed() > (1 + float_error) * speed_limit_.get_limit(state.pose, next);
    violations.lane = lanes_.find_violated_lane(state.pose.position, next.position,
                                                tuning::lane_constraints.tolerance);
    if (violations.lane != nullptr) break;
    state.pose = next;
    hold_time -= seconds;
    if (hold_time <= float_error) state = brake(state, step_time, braking);
  }
  return violations;
}

StopCheck::RuleViolations StopCheck::check_rules(const DriveState& state, double hold_time) const {
  if (lanes_.empty() && speed_limit_.is_uniform()) return {};
  const RuleViolations on_arc = simulate_stop(state, hold_time, Braking::on_arc);
  // On a curve into a lane, braking on the arc would turn beyond the lane's limit.
  return on_arc.lane == nullptr ? on_arc : simulate_stop(state, hold_time, Braking::straightening);
}

DriveState StopCheck::select_braking(double elapsed) const {
  const DriveState on_arc = brake(start_, elapsed, Braking::on_arc);
  if (lanes_.empty() || simulate_stop(on_arc, period_, Braking::on_arc).lane == nullptr)
    return on_arc;
  const DriveState straightened = brake(start_, elapsed, Braking::straightening);
  return can_stop(straightened) && check_rules(straightened, period_).lane == nullptr ? straightened
                                                                                      : on_arc;
}

StopCheck::Command StopCheck::filter_command(const std::optional<Setpoint>& setpoint,
                                             double elapsed) const {
  constexpr auto& config = tuning::stop_check;
  if (!setpoint) return {select_braking(elapsed)};
  const double hold_time = period_ + config.reaction_time;
  const DriveState requested = robot_.apply_setpoint(start_, *setpoint, elapsed);
  const bool would_collide = !can_stop_with_drift(requested);
  const RuleViolations violations =
      would_collide ? RuleViolations{} : check_rules(requested, hold_time);
  if (!would_collide && !violations.any()) return {requested};

  Setpoint zero_speed_setpoint = *setpoint;
  zero_speed_setpoint.twist.forward = zero_speed_setpoint.twist.left = 0;
  const DriveState slowed = robot_.apply_setpoint(start_, zero_speed_setpoint, elapsed);
  bool is_accepted = can_stop_with_drift(slowed);
  if (is_accepted) {
    const RuleViolations remaining = check_rules(slowed, hold_time);
    // If every braking mode exceeds the speed limit, the robot keeps steering while it decelerates.
    is_accepted =
        remaining.lane == nullptr &&
        (!remaining.is_too_fast || check_rules(select_braking(elapsed), period_).is_too_fast);
  }
  const DriveState next = is_accepted ? slowed : select_braking(elapsed);
  const bool is_stationary =
      next.velocity.speed() == 0 && std::abs(next.velocity.turn) < config.min_turn_rate;
  if (violations.lane != nullptr && is_stationary)
    return {next, "the robot would drive the wrong way in " +
                      map_.grid().zones().all()[violations.lane->zone].name()};
  // The drift margin alone only slows the robot.
  if (would_collide && !can_stop(requested) &&
      (is_stationary || (!is_accepted && !can_stop(slowed))))
    return {next, can_stop(requested, false)
                      ? "the robot could not stop within the space that it has observed"
                  : keepout_exit_.is_inside()
                      ? "the robot would drive deeper into a keep-out zone, or into an obstacle"
                      : "the robot's stopping distance would exceed the distance to an obstacle"};
  return {next};
}

Trajectory make_stopping_trajectory(DriveState state, double time,
                                    const ControlSettings& settings) {
  const RobotModel& robot = settings.robot;
  Trajectory rows{make_row(state, time, robot)};
  while (state.velocity != Twist{} && rows.size() < settings.step_times.size()) {
    const double period =
        std::min(tuning::rollouts.fine_step, robot.get_stopping_time(state.velocity));
    const Twist next_velocity = robot.brake(state.velocity, period);
    state.pose = state.pose.advance(robot.brake(state.velocity, period / 2).to_motion(period));
    state.velocity = next_velocity;
    rows.push_back(make_row(state, rows.back().time + period, robot));
  }
  return rows;
}

}  // namespace clearway::control
