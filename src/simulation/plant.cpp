#include "clearway/simulation/plant.hpp"

#include "clearway/base/limits.hpp"
#include "clearway/base/value_range.hpp"

namespace clearway {

namespace {

/// In seconds: the pose error's deviation per deviation of the measured velocity.
constexpr double pose_noise_time = 0.2;
/// A lagging axis stops once its output is within this of a target of 0.
constexpr double rest_output = 1e-3;

PlantOptions validate_options(PlantOptions options) {
  ValueRange::positive().check("period", options.period);
  const ValueRange delays = ValueRange::closed(0, options.period * limits::max_trajectory_rows);
  delays.check("command_delay", options.command_delay);
  ValueRange::non_negative().check("odometry_noise", options.odometry_noise);
  const BaseResponse& base = options.response;
  for (const AxisResponse& axis : {base.forward, base.left, base.turn}) {
    delays.check("base_delay", axis.delay);
    ValueRange::positive().check("base_gain", axis.gain);
    ValueRange::non_negative().check("base_lag", axis.lag);
    ValueRange::non_negative().check("base_deadband", axis.deadband);
    ValueRange::non_negative().check("base_friction", axis.friction);
    ValueRange::positive_or_infinite().check("base_saturation", axis.saturation);
  }
  return options;
}

bool is_car(const PlantOptions& options) { return options.robot && options.robot->is_car(); }

}  // namespace

Plant::Axis::Axis(const AxisResponse& axis_response, double period, double start_output)
    : response(axis_response),
      pending_commands(std::lround(response.delay / period), start_output / response.gain),
      output(start_output) {}

double Plant::Axis::step(double command, double period) {
  pending_commands.push_back(command);
  const double target = response.get_steady_output(pending_commands.front());
  pending_commands.pop_front();
  output = std::lerp(output, target, response.get_convergence(period));
  if (target == 0 && std::abs(output) < rest_output) output = 0;
  return output;
}

Plant::Plant(PlantOptions options, const DriveState& start)
    : options_(validate_options(std::move(options))),
      state_(start),
      pending_commands_(std::lround(options_.command_delay / options_.period), start.velocity),
      axes_{{{options_.response.forward, options_.period, start.velocity.forward},
             {options_.response.left, options_.period, start.velocity.left},
             {options_.response.turn, options_.period,
              is_car(options_) ? start.steering : start.velocity.turn}}},
      commanded_steering_(start.steering),
      random_(options_.seed),
      pose_noise_(options_.odometry_noise * pose_noise_time, options_.seed + 1) {}

void Plant::step(const Twist& command) {
  pending_commands_.push_back(command);
  const Twist due = pending_commands_.front();
  pending_commands_.pop_front();
  state_ =
      options_.response == BaseResponse{} ? predict(due, options_.period) : apply_response(due);
  ++step_count_;
  if (options_.odometry_noise == 0) return;
  pose_noise_.advance(options_.period);
  velocity_error_ =
      Twist{random_.normal(), random_.normal(), random_.normal()} * options_.odometry_noise;
}

DriveState Plant::apply_response(const Twist& command) {
  const double period = options_.period;
  auto& [forward, left, turn] = axes_;
  const double speed = forward.step(command.forward, period);
  if (!options_.robot || !options_.robot->is_car())
    return predict({speed, left.step(command.left, period), turn.step(command.turn, period)},
                   period);
  if (command.forward != 0) commanded_steering_ = command.turn / command.forward;
  return options_.robot->integrate(state_, {{speed}, turn.step(commanded_steering_, period)},
                                   period);
}

RobotState Plant::measure(double time) const {
  if (options_.odometry_noise == 0)
    return {time, state_.pose.position.to_point(), state_.pose.yaw, state_.velocity};
  const Pose2 pose = pose_noise_.apply_to(state_.pose);
  const auto& [forward, left, turn] = state_.velocity;
  return {time,
          pose.position.to_point(),
          pose.yaw,
          {forward + velocity_error_.forward, left + velocity_error_.left,
           turn + velocity_error_.turn}};
}

DriveState Plant::predict(const Twist& command, double seconds) const {
  if (!options_.robot) return {state_.pose.advance(command.to_motion(seconds)), command};
  const RobotModel& robot = *options_.robot;
  Setpoint setpoint{command};
  if (!robot.holonomic) setpoint.twist.left = 0;
  if (robot.is_car()) {
    // A car steers for the commanded turn rate at the speed that it reaches in this step.
    const double speed = robot.apply_setpoint(state_, setpoint, seconds).velocity.forward;
    setpoint.steering = speed == 0 ? 0 : command.turn / speed;
  }
  return robot.integrate(state_, setpoint, seconds);
}

}  // namespace clearway
