#include "clearway/robot/robot_model.hpp"

#include "base/infinity.hpp"

namespace clearway {
namespace {

/// In seconds: the duration of a velocity change without a limit. It is less than one control
/// period.
constexpr double unlimited_ramp_time = 0.01;
/// In radians per second: the turn rate without a limit. No feedback law requests more.
constexpr double unlimited_turn_rate = 15;

Outline make_outline(const Vehicle& vehicle, double disc_radius, double resolution) {
  vehicle.validate();
  if (vehicle.footprint.empty()) return {{}, disc_radius, resolution};
  const Path footprint = checked_footprint(vehicle.footprint);
  return {footprint, inscribed_radius(footprint), resolution};
}

double step_towards(double from, double to, double max_change) {
  return from + std::clamp(to - from, -max_change, max_change);
}

/// Reduces the `change` of a holonomic robot's body-frame `velocity`, so that its component normal
/// to the direction of travel is at most `max_lateral`. That includes the body's `turn`, which also
/// rotates the velocity. Braking is not reduced.
Vec2 limit_lateral_change(const Vec2& velocity, const Vec2& change, double turn,
                          double max_lateral) {
  const double speed = velocity.norm();
  const Vec2 direction = velocity * (1 / speed);
  const auto [longitudinal, lateral] = change.rotate_inverse(direction);
  const double lower_speed = std::clamp(speed + longitudinal, 0.0, speed);
  const double allowed = std::max(max_lateral - std::copysign(lower_speed, lateral) * turn, 0.0);
  if (std::abs(lateral) <= allowed) return change;
  const double fraction = allowed / std::abs(lateral);
  return Vec2{longitudinal < 0 ? longitudinal : longitudinal * fraction, lateral * fraction}.rotate(
      direction);
}

}  // namespace

RobotModel::RobotModel(const Vehicle& vehicle, double disc_radius, const MotionLimits& world_limits,
                       double resolution)
    : body(make_outline(vehicle, disc_radius, resolution)),
      turning_radius(vehicle.turning_radius / resolution),
      reverses(vehicle.reverses),
      holonomic(vehicle.holonomic) {
  set_limits(world_limits.scaled(1 / resolution));
}

void RobotModel::set_limits(const MotionLimits& new_limits,
                            std::optional<double> turn_acceleration) {
  limits = new_limits;
  max_speed = limits.max_speed.value_or(infinity);
  max_reverse_speed = std::min(limits.max_reverse_speed.value_or(infinity), max_speed);
  max_acceleration = limits.max_acceleration.value_or(max_speed / unlimited_ramp_time);
  max_lateral_acceleration = limits.max_lateral_acceleration.value_or(infinity);
  max_turn_rate = limits.max_turn_rate.value_or(unlimited_turn_rate);
  max_turn_acceleration = turn_acceleration.value_or(2 * max_turn_rate / unlimited_ramp_time);
  max_steering_rate = limits.max_steering_rate.value_or(infinity);
}

Twist RobotModel::brake(const Twist& velocity, double seconds) const {
  const double stopping_time = get_stopping_time(velocity);
  return stopping_time <= seconds ? Twist{} : velocity * (1 - seconds / stopping_time);
}

DriveState RobotModel::apply_setpoint(DriveState state, const Setpoint& setpoint,
                                      double seconds) const {
  const Twist last = state.velocity;
  Twist& next = state.velocity;
  Vec2 target{setpoint.twist.forward, setpoint.twist.left};
  // Scaling preserves the direction of travel. The permitted velocities form a convex set, so
  // intermediate velocities are permitted too.
  if (holonomic && target != Vec2{})
    target = target * std::min(get_top_speed(target) / target.norm(), 1.0);
  const Vec2 velocity{last.forward, last.left};
  const double max_turn_change = max_turn_acceleration * seconds;
  double max_change = max_acceleration * seconds;
  // At a constant steering angle, a change of speed is a change of the turn rate too.
  if (is_car() && max_steering_rate < infinity && state.steering != 0)
    max_change = std::min(max_change, max_turn_change / std::abs(state.steering));
  const double max_curvature = 1 / turning_radius;
  // The turn rate and the steering change gradually, so they bound the speed.
  double speed_bound =
      max_lateral_acceleration / std::max(std::abs(last.turn) - max_turn_change, 1e-12);
  if (is_car()) {
    state.steering =
        step_towards(state.steering, std::clamp(setpoint.steering, -max_curvature, max_curvature),
                     max_steering_rate * seconds);
    const double curvature = std::abs(state.steering);
    speed_bound = std::min(
        {speed_bound, max_turn_rate / curvature, std::sqrt(max_lateral_acceleration / curvature)});
  }
  if (target.norm() > speed_bound) target = target * (speed_bound / target.norm());
  Vec2 change = target - velocity;
  change = change * std::min(max_change / std::max(change.norm(), 1e-12), 1.0);
  const double speed = (velocity + change).norm();
  const double turn_bound =
      speed > 0 ? std::min(max_turn_rate, max_lateral_acceleration / speed) : max_turn_rate;
  const auto limit_turn_rate = [&](double requested) {
    return step_towards(last.turn, std::clamp(requested, -turn_bound, turn_bound), max_turn_change);
  };
  if (!is_car()) next.turn = limit_turn_rate(setpoint.twist.turn);
  if (holonomic && last.speed() > 0 && max_lateral_acceleration < infinity)
    change = limit_lateral_change(velocity, change, (last.turn + next.turn) / 2 * seconds,
                                  max_lateral_acceleration * seconds);
  next.forward += change.x;
  next.left += change.y;
  if (!is_car()) return state;
  next.turn = std::clamp(limit_turn_rate(state.steering * next.forward), -max_curvature * speed,
                         max_curvature * speed);
  if (speed > 0) state.steering = next.turn / next.forward;
  return state;
}

}  // namespace clearway
