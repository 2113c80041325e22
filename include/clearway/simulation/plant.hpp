#pragma once

#include <deque>

#include "clearway/control/controller.hpp"
#include "clearway/robot/axis_response.hpp"
#include "clearway/robot/robot_model.hpp"
#include "clearway/simulation/pose_noise.hpp"

namespace clearway {

struct PlantOptions {
  /// In seconds: the duration of one step, during which one command is held.
  double period = 0.05;
  /// In seconds: the latency from a command to its execution. It is rounded to whole periods.
  double command_delay = 0;
  /// The kinematics and limits that the base enforces, in world units. If unset, the base executes
  /// every command exactly.
  std::optional<RobotModel> robot{};
  /// Applies after `command_delay` and before the limits of `robot`. Each delay is rounded to whole
  /// periods. If `robot` is a car, the turn axis is the steering curvature.
  BaseResponse response{};
  /// The standard deviation of each measured velocity component, in world units or radians per
  /// second. The measured pose also wanders, by that times 0.2 s.
  double odometry_noise = 0;
  std::uint64_t seed = 0;
};

/// A simulated ground robot's base: velocity commands in, ground-truth state out.
class Plant {
 public:
  /// Until the first command takes effect, the base holds the velocity of `start`. Throws Error for
  /// an option out of range.
  explicit Plant(PlantOptions options = {}, const DriveState& start = {});

  /// Issues `command`, and advances by one period under the command that is due.
  void step(const Twist& command);
  /// Returns the state after one step of `seconds` under `command`, without the delay and the
  /// response.
  [[nodiscard]] DriveState predict(const Twist& command, double seconds) const;

  [[nodiscard]] const DriveState& state() const { return state_; }
  /// Returns state() with the odometry noise, for Controller::update(), stamped with `time`.
  [[nodiscard]] RobotState measure(double time) const;
  [[nodiscard]] std::size_t step_count() const { return step_count_; }
  /// In seconds since construction.
  [[nodiscard]] double elapsed_time() const {
    return options_.period * static_cast<double>(step_count_);
  }
  /// PlantOptions::command_delay, as rounded.
  [[nodiscard]] double command_delay() const {
    return options_.period * static_cast<double>(pending_commands_.size());
  }

 private:
  /// One axis of PlantOptions::response.
  struct Axis {
    Axis(const AxisResponse& axis_response, double period, double start_output);
    /// Issues `command`, and returns the output during the next `period`.
    double step(double command, double period);

    AxisResponse response;
    std::deque<double> pending_commands;
    double output;
  };

  [[nodiscard]] DriveState apply_response(const Twist& command);

  PlantOptions options_;
  DriveState state_;
  /// The commands that have not taken effect yet, oldest first.
  std::deque<Twist> pending_commands_;
  std::array<Axis, 3> axes_;
  /// A car's last commanded curvature, which it keeps while the commanded speed is 0.
  double commanded_steering_;
  Random random_;
  PoseNoise pose_noise_;
  Twist velocity_error_;
  std::size_t step_count_ = 0;
};

}  // namespace clearway
