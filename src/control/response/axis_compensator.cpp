#include "control/response/axis_compensator.hpp"

#include "control/response/tuning.hpp"

namespace clearway::control {

void AxisCompensator::restart(double time, double value) {
  estimator.restart(time, value);
  command_ = value / estimator.estimate().response.gain;
  modulation_error_ = probe_excess_ = 0;
}

double AxisCompensator::compute_command(double time, double target, double period) {
  const AxisResponse& response = estimator.estimate().response;
  constexpr auto& config = tuning::base_compensator;
  const double required = target == 0 ? 0 : std::abs(target) / response.gain + response.friction;
  // At a constant command, a higher gain would explain away the excess over a false saturation.
  probe_excess_ =
      required > response.saturation
          ? std::min(probe_excess_ + config.probe_rate * period, config.max_probe_excess)
          : 0;
  const double magnitude = std::min(required * (1 + probe_excess_), max_command_);
  command_ = std::copysign(magnitude, target);
  if (magnitude == 0 || magnitude >= response.deadband) {
    modulation_error_ = 0;
    return command_;
  }
  // Between pulses the small command is issued, so that a false deadband is refuted.
  constexpr double rounding_margin = 1.001;
  const double pulse = std::copysign(response.deadband * rounding_margin, target);
  modulation_error_ += target * period;
  if (modulation_error_ / pulse > response.gain * period / 2) command_ = pulse;
  // The lag only postpones the output, so it does not count as an error.
  const double output = estimator.get_output(time + response.delay);
  const double change = estimator.simulate_step(output, command_, period) - output;
  modulation_error_ -= (output + change / response.get_convergence(period)) * period;
  return command_;
}

double AxisCompensator::get_latency(double period) const {
  const AxisResponse& response = estimator.estimate().response;
  return response.delay + period * (1 / response.get_convergence(period) - 1);
}

double AxisCompensator::get_max_output() const {
  const AxisResponse& response = estimator.estimate().response;
  const double command =
      std::min(max_command_, response.saturation * tuning::base_compensator.saturation_probe);
  return response.gain * (command - response.friction);
}

double AxisCompensator::get_gain_ratio() const {
  const ResponseEstimate& estimate = estimator.estimate();
  return estimate.is_gain_known() && estimate.response.gain <= 1
             ? 1
             : std::max(estimate.max_gain / estimate.response.gain, 1.0);
}

}  // namespace clearway::control
