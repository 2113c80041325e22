#pragma once

#include "control/response/response_estimator.hpp"

namespace clearway::control {

/// Converts the outputs that one axis should have into commands, by inverting its identified
/// static response.
class AxisCompensator {
 public:
  /// Commands stay within +-`max_command`.
  AxisCompensator(const ResponseEstimator::Axis& axis, double max_command)
      : estimator(axis), max_command_(max_command) {}

  /// Discards the past commands. The axis has had the output `value` until `time`.
  void restart(double time, double value);
  /// Records that the last command was held until `time`.
  void advance(double time) { estimator.add_command(time, command_); }

  /// Returns the command for a mean output of `target` during the next `period`. A target within
  /// the deadband is produced by pulses, as in delta-sigma modulation.
  double compute_command(double time, double target, double period);
  /// Replaces the last command with the one that was really issued.
  void set_command(double command) { command_ = command; }
  [[nodiscard]] double command() const { return command_; }

  /// In seconds: the mean time from a command to its effect, at updates every `period`.
  [[nodiscard]] double get_latency(double period) const;
  /// The highest steady output within the bound on commands and the identified saturation.
  [[nodiscard]] double get_max_output() const;
  /// The ratio of the highest plausible gain to the estimate, or 1 if that is negligible and
  /// no command within the bound exceeds the limit.
  [[nodiscard]] double get_gain_ratio() const;

  ResponseEstimator estimator;

 private:
  double max_command_;
  double command_ = 0;
  /// The integral of the target minus the output, while the target is within the deadband.
  double modulation_error_ = 0;
  /// The fraction by which a saturated command is raised.
  double probe_excess_ = 0;
};

}  // namespace clearway::control
