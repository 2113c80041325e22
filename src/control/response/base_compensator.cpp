#include "control/response/base_compensator.hpp"

#include <format>

#include "base/infinity.hpp"
#include "clearway/base/text.hpp"
#include "control/response/tuning.hpp"

namespace clearway::control {

void BaseCompensator::configure_axes(const RobotModel& robot, std::optional<double> known_delay) {
  const auto configure = [&](AxisIndex index, double range, double max_rate, double max_command) {
    const ResponseEstimator::Axis axis{range, max_rate, known_delay.value_or(0),
                                       known_delay.has_value()};
    if (has_axis(index) && axes_[index].estimator.axis() == axis) return;
    if (has_axis(index))
      axes_[index] = {axis, max_command};
    else
      axes_.emplace_back(axis, max_command);
    targets_.clear();
  };
  is_car_ = robot.is_car();
  configure(forward, robot.max_speed, robot.max_acceleration, robot.max_speed);
  // The steering has a mechanical stop, so a command beyond it is harmless.
  if (is_car_)
    configure(turn, 1 / robot.turning_radius, robot.max_steering_rate,
              1 / (robot.turning_radius * tuning::response_estimator.min_gain));
  else
    configure(turn,
              robot.limits.max_turn_rate.value_or(tuning::base_compensator.default_turn_range),
              robot.max_turn_acceleration, robot.max_turn_rate);
  if (robot.holonomic) {
    const double max_speed = robot.get_top_speed({0, 1});
    configure(left, max_speed, robot.max_acceleration, max_speed);
  } else if (has_axis(left)) {
    axes_.pop_back();
  }
}

BaseCompensator::AxisValues BaseCompensator::get_measured_values(const Twist& velocity) const {
  if (!is_car_) return {velocity.forward, velocity.turn, has_axis(left) ? velocity.left : 0};
  const double max_curvature = axes_[turn].estimator.axis().range;
  const bool is_moving = !axes_[forward].estimator.is_at_rest(velocity.forward);
  const double curvature = is_moving ? velocity.turn / velocity.forward : 0;
  return {velocity.forward, std::clamp(curvature, -max_curvature, max_curvature), 0};
}

Twist BaseCompensator::to_twist(const AxisValues& values) const {
  return {values[forward], values[left], is_car_ ? values[turn] * values[forward] : values[turn]};
}

void BaseCompensator::observe(const RobotState& measured, double now, const RobotModel& robot,
                              std::optional<double> known_delay, double period) {
  configure_axes(robot, known_delay);
  period_ = period;
  if (targets_.empty()) initial_values_ = get_measured_values(measured.velocity);
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    if (targets_.empty())
      axes_[i].restart(now, initial_values_[i]);
    else
      axes_[i].advance(now);
  }
  add_measurement(measured);
  delay_ = 0;
  for (const AxisCompensator& axis : axes_) {
    delay_ = std::max(delay_, axis.get_latency(period));
  }
  // A jump of the postponement would skip targets or repeat them, and so exceed the acceleration.
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    const double required = delay_ - axes_[i].get_latency(period);
    postponements_[i] = targets_.empty() ? required
                                         : std::clamp(required, postponements_[i] - period,
                                                      postponements_[i] + period);
  }
}

void BaseCompensator::add_measurement(const RobotState& measured) {
  const Twist& velocity = measured.velocity;
  // A car's turn rate is its curvature times its speed. Dividing would amplify the noise.
  const double max_speed = axes_[forward].estimator.axis().range;
  const AxisValues values{velocity.forward, is_car_ ? velocity.turn / max_speed : velocity.turn,
                          velocity.left};
  const AxisValues factors{1, is_car_ ? velocity.forward / max_speed : 1, 1};
  bool is_stationary = true;
  for (std::size_t i = 0; i < axes_.size(); ++i)
    is_stationary = is_stationary && axes_[i].estimator.is_at_rest(values[i]);
  bool is_driven = false;
  for (std::size_t i = 0; i < axes_.size() && is_stationary; ++i) {
    if (!is_car_ || i != turn)
      is_driven = is_driven || axes_[i].estimator.predicts_motion(measured.time);
  }
  is_held_ = is_stationary && (is_held_ || is_driven);
  for (std::size_t i = 0; i < axes_.size() && !is_held_; ++i) {
    axes_[i].estimator.add_measurement(measured.time, values[i], factors[i]);
  }
}

void BaseCompensator::restrict_limits(RobotModel& robot) const {
  const auto get_limit = [&](AxisIndex index, double configured_limit) {
    return std::min(axes_[index].get_max_output(),
                    configured_limit / axes_[index].get_gain_ratio());
  };
  if (has_axis(left))
    robot.limits.max_sideways_speed = get_limit(left, axes_[left].estimator.axis().range);
  const double max_speed = axes_[forward].estimator.axis().range;
  robot.cap_speed(get_limit(forward, max_speed));
  if (const ResponseEstimate& estimate = axes_[forward].estimator.estimate();
      estimate.is_rate_limited)
    robot.max_acceleration *= std::min(estimate.response.gain, 1.0);
  if (!is_car_)
    robot.max_turn_rate = get_limit(turn, robot.max_turn_rate);
  else
    robot.turning_radius = std::max(robot.turning_radius, 1 / axes_[turn].get_max_output());
}

double BaseCompensator::find_target(std::size_t axis, double time) const {
  // The target nearest in time, since the postponement is no whole number of periods.
  const double target_time = time - postponements_[axis] + period_ / 2;
  const auto next = std::ranges::upper_bound(targets_, target_time, {}, &Target::time);
  return next == targets_.begin() ? initial_values_[axis] : std::prev(next)->values[axis];
}

DriveState BaseCompensator::predict_state(const RobotState& measured, double now,
                                          const RobotModel& robot) const {
  constexpr auto& config = tuning::base_compensator;
  // The base may not execute a command, as when a collision monitor stops it, so velocities are
  // clamped to what is reachable from the measured velocity.
  const auto clamp_to_measurement = [&](const Twist& velocity, double seconds) {
    const auto clamp_component = [&](AxisIndex index, double requested, double observed,
                                     double acceleration, double limit) {
      if (!has_axis(index)) return 0.0;
      const AxisResponse& response = axes_[index].estimator.estimate().response;
      const double max_difference = acceleration * (seconds + config.measurement_slack) +
                                    config.velocity_tolerance * limit +
                                    (is_car_ && index == turn ? infinity : response.deadband);
      return std::clamp(requested, observed - max_difference, observed + max_difference);
    };
    const Twist& observed = measured.velocity;
    return Twist{clamp_component(forward, velocity.forward, observed.forward,
                                 robot.max_acceleration, robot.max_speed),
                 clamp_component(left, velocity.left, observed.left, robot.max_acceleration,
                                 robot.max_speed),
                 clamp_component(turn, velocity.turn, observed.turn, robot.max_turn_acceleration,
                                 robot.max_turn_rate)};
  };

  DriveState state{Pose2::create({measured.position, measured.yaw})};
  const double duration = std::max(now + delay_ - measured.time, 0.0);
  const double step_count = std::min(
      std::ceil(duration / std::min(period_, config.max_step) - 1e-6), config.max_step_count);
  const double step = duration / step_count;
  AxisValues outputs{};
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    outputs[i] = axes_[i].estimator.get_output(measured.time);
  }
  for (int step_index = 0; step_index < static_cast<int>(step_count); ++step_index) {
    const double time = measured.time + (step_index + 0.5) * step;
    for (std::size_t i = 0; i < axes_.size(); ++i) {
      const ResponseEstimator& estimator = axes_[i].estimator;
      const AxisResponse& response = estimator.estimate().response;
      const double command_time = time - response.delay;
      outputs[i] = command_time < now
                       ? estimator.get_output(time)
                       : std::lerp(outputs[i], find_target(i, command_time - step / 2),
                                   response.get_convergence(step));
    }
    state.pose = state.pose.advance(
        clamp_to_measurement(to_twist(outputs), step_index * step).to_motion(step));
  }
  const AxisValues& target = targets_.empty() ? initial_values_ : targets_.back().values;
  state.velocity = clamp_to_measurement(to_twist(target), std::max(duration - period_, 0.0));
  if (is_car_) {
    state.steering = target[turn];
    state.velocity.turn = state.steering * state.velocity.forward;
  }
  return state;
}

Twist BaseCompensator::compute_command(double now, const DriveState& target) {
  const Twist& velocity = target.velocity;
  const double max_age = std::max(delay_, std::ranges::max(postponements_)) + period_;
  while (targets_.size() > 1 && targets_[1].time < now - max_age) targets_.pop_front();
  targets_.push_back(
      {now, {velocity.forward, is_car_ ? target.steering : velocity.turn, velocity.left}});
  AxisValues commands{};
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    const double last_command = axes_[i].command();
    commands[i] = axes_[i].compute_command(now, find_target(i, now), period_);
    // A twist without a speed holds no curvature, so the steering keeps its angle.
    if (is_car_ && i == turn && commands[forward] == 0) axes_[i].set_command(last_command);
  }
  return to_twist(commands);
}

double BaseCompensator::get_stopping_margin(const Twist& velocity, const RobotModel& robot) const {
  const AxisCompensator& axis = axes_[velocity.speed() > 0 || is_car_ ? forward : turn];
  return axis.estimator.estimate().get_latency_error() +
         (axis.get_gain_ratio() - 1) * (delay_ + robot.get_stopping_time(velocity) / 2);
}

double BaseCompensator::get_drift_bound(const Twist& velocity,
                                        const ControlSettings& settings) const {
  if (std::ranges::all_of(axes_, &ResponseEstimator::is_ideal, &AxisCompensator::estimator))
    return 0;
  const double body_speed = velocity.speed() + std::abs(velocity.turn) * settings.bounding_radius;
  const double distance = body_speed * (delay_ + settings.robot.get_stopping_time(velocity) / 2);
  constexpr auto& config = tuning::base_compensator;
  return std::min(config.drift_fraction * distance, config.max_drift * settings.scale);
}

BaseResponse BaseCompensator::get_response() const {
  const auto get_axis = [&](AxisIndex index) {
    return has_axis(index) ? axes_[index].estimator.estimate().response : AxisResponse{};
  };
  return {get_axis(forward), get_axis(left), get_axis(turn)};
}

std::string BaseCompensator::describe_saturation(const RobotModel& robot) const {
  constexpr auto& config = tuning::base_compensator;
  std::vector<std::string> shortfalls;
  const auto check_axis = [&](AxisIndex index, std::string_view name, double limit) {
    if (!has_axis(index) || !axes_[index].estimator.estimate().is_gain_known()) return;
    const ResponseEstimator& estimator = axes_[index].estimator;
    const double maximum = std::min(axes_[index].get_max_output(),
                                    estimator.estimate().response.get_steady_output(infinity));
    if (maximum >= config.warning_fraction * estimator.axis().range) return;
    shortfalls.push_back(std::format("{} is {}, but the base reaches only {:.2g}", name,
                                     short_text(limit),
                                     is_car_ && index == turn ? 1 / maximum : maximum));
  };
  check_axis(forward, "max_speed", robot.max_speed);
  check_axis(left, "max_sideways_speed", robot.get_top_speed({0, 1}));
  if (is_car_)
    check_axis(turn, "turning_radius", robot.turning_radius);
  else if (robot.limits.max_turn_rate)
    check_axis(turn, "max_turn_rate", robot.max_turn_rate);
  if (shortfalls.empty()) return {};
  return joined(shortfalls, "; ") + ". The controller has adapted; check the velocity smoother " +
         "and the base's own limits";
}

}  // namespace clearway::control
