#include "control/path_follower.hpp"

#include "control/tuning.hpp"
#include "trajectory/speed_profile.hpp"

namespace clearway::control {
namespace {

using Sample = LocalPath::Sample;

}  // namespace

double compute_turn_rate(double error, const RobotModel& robot, double period) {
  const double magnitude = std::abs(error);
  return std::copysign(
      std::min(magnitude * std::min(tuning::path_follower.heading_gain, 1 / period),
               std::sqrt(2 * tuning::local_path.limit_fraction * robot.max_turn_acceleration *
                         magnitude)),
      error);
}

double PathFollower::get_settling_length(const DriveState& state) const {
  constexpr auto& config = tuning::path_follower;
  return std::max({state.velocity.speed() / config.heading_gain,
                   config.min_settling_length * settings_.scale,
                   config.car_settling_length * robot_.turning_radius});
}

bool PathFollower::aims_at_end(const LocalPath::Projection& projection) const {
  // In a tight passage, the turn that removes a small offset would swing the body into an obstacle.
  return path_.ends_at_stop() && !robot_.is_car() &&
         (!path_.is_precise() || robot_.holonomic ||
          std::abs(projection.lateral) >
              tuning::path_follower.precise_end_offset * settings_.scale);
}

double PathFollower::get_distance_to_end(const LocalPath::Projection& projection) const {
  const double remaining_length = path_.get_remaining_length(projection);
  return aims_at_end(projection) ? Vec2{remaining_length, projection.lateral}.norm()
                                 : remaining_length;
}

bool PathFollower::is_at_end(const LocalPath::Projection& projection) const {
  constexpr auto& config = tuning::path_follower;
  if (!path_.ends_at_stop()) return false;
  const bool is_precise = path_.is_precise() && !aims_at_end(projection);
  return get_distance_to_end(projection) <=
         (is_precise ? config.precise_end_distance : config.end_distance) * settings_.scale;
}

PathFollower::Course PathFollower::compute_course(const DriveState& state,
                                                  const LocalPath::Projection& projection) const {
  constexpr auto& config = tuning::path_follower;
  double lookahead = config.lookahead * get_settling_length(state) +
                     config.lookahead_per_offset * std::abs(projection.lateral);
  // With a shorter lookahead, correcting an offset would move the body's far end by more than that.
  if (path_.is_precise() && !robot_.holonomic)
    lookahead = std::max(lookahead, settings_.bounding_radius);
  // A robot that can turn in place aims at the end point, also after overshooting it.
  if (aims_at_end(projection))
    lookahead = std::min(lookahead, path_.get_remaining_length(projection));
  const double path_course = path_.interpolate(projection, 0, &Sample::course);
  const double course = path_course - std::atan2(projection.lateral, lookahead);
  if (lanes_.empty()) return {course, false};
  const double clamped = lanes_.clamp_course(state.pose.position, course, path_course,
                                             config.lookahead * get_settling_length(state));
  return {clamped, clamped != course};
}

double PathFollower::compute_yaw_error(const DriveState& state,
                                       const LocalPath::Projection& projection,
                                       double course) const {
  const double target_yaw = robot_.holonomic
                                ? path_.interpolate(projection, 0, &Sample::yaw)
                                : course + (path_.gear() == Gear::reverse ? half_turn : 0);
  const double error = normalise_angle(target_yaw - state.pose.yaw);
  return error * forced_turn_ < -tuning::path_follower.min_forced_turn
             ? error + forced_turn_ * full_turn
             : error;
}

double PathFollower::compute_heading_error(const DriveState& state,
                                           const LocalPath::Projection& projection) const {
  return compute_yaw_error(state, projection, compute_course(state, projection).angle);
}

double PathFollower::get_turning_speed_limit(double error, double max_lateral_offset) const {
  if (robot_.is_car()) return infinity;
  // On an arc, the offset is the radius times 1 - cos(error), or about error² / 2.
  const double magnitude = std::max(std::abs(error), 1e-6);
  const double rate =
      std::min(robot_.max_turn_rate, std::sqrt(robot_.max_turn_acceleration * magnitude / 2));
  return magnitude >= half_turn / 2 ? 0 : rate * max_lateral_offset / (magnitude * magnitude / 2);
}

double PathFollower::get_zone_speed_limit(const DriveState& state, double period) const {
  if (speed_limit_.is_uniform()) return infinity;
  const double speed =
      state.velocity.speed() + std::min(robot_.max_acceleration * period, robot_.max_speed);
  const double stopping_distance =
      speed * (period + speed / (2 * tuning::local_path.limit_fraction * robot_.max_acceleration));
  const Vec2 velocity{state.velocity.forward, state.velocity.left};
  const Vec2 stop_position =
      state.pose.transform(velocity == Vec2{} ? Vec2{stopping_distance * get_sign(path_.gear()), 0}
                                              : velocity * (stopping_distance / velocity.norm()));
  return speed_limit_.get_limit(state.pose, {stop_position, state.pose.yaw, state.pose.heading});
}

Setpoint PathFollower::make_setpoint(const DriveState& state, double speed, Gear gear,
                                     double curvature, double error, double period) const {
  const int sign = get_sign(gear);
  speed = std::min(speed, get_zone_speed_limit(state, period));
  if (!robot_.is_car()) {
    const double forward_speed = std::max(state.velocity.forward * sign, 0.0);
    return {
        {sign * speed, 0, curvature * forward_speed + compute_turn_rate(error, robot_, period)}};
  }
  const double length = std::max(get_settling_length(state), state.velocity.speed() * period);
  const double commanded_curvature =
      std::clamp(curvature + error / length, -1 / robot_.turning_radius, 1 / robot_.turning_radius);
  const double magnitude = std::abs(commanded_curvature);
  speed = std::min({speed, robot_.max_turn_rate / magnitude,
                    std::sqrt(robot_.max_lateral_acceleration / magnitude)});
  // The car accelerates only once its steering has caught up, as after a cusp.
  const double steering_error = sign * commanded_curvature - state.steering;
  if (robot_.max_steering_rate < infinity)
    speed = std::min(
        speed, std::max(state.velocity.forward * sign,
                        2 * robot_.max_steering_rate * tuning::path_follower.steering_lag_error /
                            (steering_error * steering_error)));
  return {{sign * speed}, sign * commanded_curvature};
}

Setpoint PathFollower::follow_path(const DriveState& state, const LocalPath::Projection& projection,
                                   double speed, double period) const {
  constexpr auto& config = tuning::path_follower;
  const double step = state.velocity.speed() * period;
  speed = std::min(speed, path_.interpolate(projection, step, &Sample::speed));
  if (path_.ends_at_stop())
    speed =
        std::min(speed, compute_stoppable_speed(
                            get_distance_to_end(projection),
                            tuning::local_path.limit_fraction * robot_.max_acceleration, period));
  const auto [course, is_clamped] = compute_course(state, projection);
  const double error = compute_yaw_error(state, projection, course);
  const double gap = std::max(path_.samples()[projection.index].gap, 0.0);
  double max_lateral_offset = config.turn_offset_fraction * (gap + std::abs(projection.lateral)) +
                              config.min_turn_offset * settings_.scale;
  // A wider turn would orbit the end point.
  if (aims_at_end(projection))
    max_lateral_offset = std::min(
        max_lateral_offset, config.end_turn_offset_fraction * get_distance_to_end(projection));
  // The robot slows down or turns in place while its heading error uses up the gap.
  if (!robot_.is_round() && !robot_.is_car() && (robot_.holonomic || path_.is_precise()))
    speed *= std::clamp(2 - std::abs(error) * settings_.bounding_radius /
                                std::max(gap / (path_.is_precise() ? 4 : 2), max_lateral_offset),
                        0.0, 1.0);
  // The curvature feedforward fades with the lateral offset from the path.
  const double feedforward_weight = 1 / (1 + std::pow(projection.lateral / settings_.scale, 2));
  if (!robot_.holonomic) {
    double curvature =
        feedforward_weight * path_.interpolate(projection, step / 2, &Sample::curvature);
    // A clamped course does not turn with the path.
    if (is_clamped && curvature * error <= 0) curvature = 0;
    if (!robot_.is_car() && !lanes_.empty()) {
      // The robot turns in place until its heading is within the lane's limit.
      const Vec2 probe = state.pose.transform(
          {get_sign(path_.gear()) * config.min_turn_offset * settings_.scale, 0});
      if (lanes_.find_violated_lane(state.pose.position, probe,
                                    tuning::lane_constraints.tolerance) != nullptr &&
          std::abs(error) > tuning::lane_constraints.margin)
        speed = 0;
    }
    return make_setpoint(state, std::min(speed, get_turning_speed_limit(error, max_lateral_offset)),
                         path_.gear(), curvature, error, period);
  }
  const double course_change =
      is_clamped
          ? 0
          : feedforward_weight * path_.interpolate(projection, 0, &Sample::curvature) * step / 2;
  const Vec2 velocity = Vec2::from_angle(course + course_change - state.pose.yaw) *
                        std::min(speed, get_zone_speed_limit(state, period));
  return {{velocity.x, velocity.y,
           feedforward_weight * path_.interpolate(projection, 0, &Sample::yaw_slope) *
                   state.velocity.speed() +
               compute_turn_rate(error, robot_, period)}};
}

Setpoint PathFollower::drive_to_point(const DriveState& state,
                                      const LocalPath::Projection& projection, const Vec2& target,
                                      double speed, double period) const {
  constexpr auto& config = tuning::path_follower;
  const Gear gear = speed < 0 ? Gear::reverse : Gear::forward;
  const Vec2 displacement = state.pose.inverse_transform(target) * get_sign(gear);
  const double distance = displacement.norm();
  const double target_radius = config.target_distance * settings_.scale;
  if (distance < target_radius ||
      (robot_.is_car() && displacement.x < 0 && distance < robot_.turning_radius))
    return follow_path(state, projection, 0, period);
  speed = std::min(
      std::abs(speed),
      compute_stoppable_speed(distance - target_radius / 2,
                              tuning::local_path.limit_fraction * robot_.max_acceleration, period));
  if (robot_.holonomic) {
    const Vec2 velocity =
        displacement * (std::min(speed, get_zone_speed_limit(state, period)) / distance);
    return {{velocity.x, velocity.y,
             compute_turn_rate(compute_yaw_error(state, projection, 0), robot_, period)}};
  }
  const double error = displacement.angle();
  return make_setpoint(state,
                       std::min(speed, get_turning_speed_limit(
                                           error, config.target_turn_offset_fraction * distance)),
                       gear, 0, error, period);
}

}  // namespace clearway::control
