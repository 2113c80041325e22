#pragma once

#include <array>
#include <cstddef>
#include <limits>

/// Tuning constants of the base's identification and compensation. A range is an axis's limit.
namespace clearway::tuning {

inline constexpr struct ResponseEstimator {
  /// [count, seconds] The candidate delays, from 0 to 0.5 s.
  std::size_t delay_count = 11;
  double delay_step = 0.05;
  /// [seconds] The candidate lags, without and with a downstream acceleration limit.
  std::array<double, 6> lags{0, 0.04, 0.08, 0.14, 0.22, 0.35};
  std::array<double, 2> rate_limited_lags{0, 0.1};
  /// [ranges] The candidate deadbands, frictions and saturations.
  std::array<double, 10> deadbands{0.03, 0.06, 0.1, 0.14, 0.18, 0.22, 0.26, 0.31, 0.37, 0.45};
  std::array<double, 4> frictions{0.04, 0.1, 0.17, 0.25};
  std::array<double, 8> saturations{
      std::numeric_limits<double>::infinity(), 1, 0.85, 0.7, 0.55, 0.42, 0.3, 0.2};
  /// [factors] The bounds on the gain.
  float min_gain = 0.3F;
  float max_gain = 2.2F;
  /// [squared ranges] The information of the prior gain of 1, and the maximum information. The
  /// maximum is 2 s at full range, so that the gain follows a change of the floor.
  float prior_information = 0.02F;
  float max_information = 40;
  /// [fraction] How far the gain may exceed its prior. It falls with the root of the information.
  float gain_uncertainty = 0.25F;
  /// [ranges, fraction, seconds, factor] The output is steady if it exceeds min_steady_output and
  /// has changed by under steady_tolerance in steady_time. steady_forgetting applies per such
  /// sample.
  double min_steady_output = 0.25;
  double steady_tolerance = 0.03;
  double steady_time = 0.2;
  double steady_forgetting = 0.8;
  /// [ranges, samples, ranges] The prior measurement noise, its weight, and its minimum.
  double prior_noise = 0.02;
  double prior_sample_count = 2;
  double min_noise = 0.004;
  /// [variances] The evidence that each step of delay, and each other effect, needs to be selected.
  float delay_penalty = 0.3F;
  float lag_penalty = 3;
  float deadband_penalty = 8;
  float saturation_penalty = 12;
  /// [variances] The evidence that replaces the selected model, and that which excludes a model.
  float switch_threshold = 1;
  float exclusion_threshold = 9;
  /// [seconds] The time constant of forgetting while the axis moves.
  double memory_time = 60;
  /// [ranges, deviations] A measurement below both counts as rest.
  double rest_threshold = 0.02;
  double rest_deviations = 2.5;
  /// [squared ranges] The maximum evidence of a measurement at rest. A robot that is held would
  /// otherwise favour the models with the lowest saturation.
  float max_rest_error = 0.005F;
  /// [count, deviations] Once the response is known, only one in so many measurements is used,
  /// unless it differs from the prediction by surprise_deviations.
  std::size_t decimation = 8;
  double surprise_deviations = 4;
  /// [seconds, factor] The response is known if the bounds are this close to the estimate.
  double tolerated_latency_error = 0.06;
  double tolerated_gain_ratio = 1.02;
  /// [ranges] Smaller commands give no evidence.
  double min_excitation = 0.005;
  /// [seconds] The maximum age of a measurement that is used.
  double max_measurement_age = 1;
} response_estimator;

inline constexpr struct BaseCompensator {
  /// [radians per second] The range of the turn axis without max_turn_rate.
  double default_turn_range = 2;
  /// [fraction of a limit] The tolerated difference between a setpoint and the measured velocity.
  double velocity_tolerance = 0.15;
  /// [seconds] Added to the time in which the base can have accelerated since its measurement.
  double measurement_slack = 0.025;
  /// [seconds, count] The step of the prediction, and the bound on its steps for a stale state.
  double max_step = 0.05;
  double max_step_count = 128;
  /// [fraction, scales] The bound on the position error from slip, relative to the distance that
  /// the body's fastest point covers between a measurement and the stop, and its maximum. Feedback
  /// corrects the error of a longer stop.
  double drift_fraction = 0.3;
  double max_drift = 0.1;
  /// [factor] Commands exceed an identified saturation by this, to detect that it has ended.
  double saturation_probe = 1.08;
  /// [per second, fraction] While they do, they also rise at this rate, up to this excess.
  double probe_rate = 0.4;
  double max_probe_excess = 0.25;
  /// [fraction of a limit] A base whose maximum is lower gets a warning.
  double warning_fraction = 0.9;
  /// [seconds] The upper bound on ControllerOptions::command_delay.
  double max_known_delay = 5;
} base_compensator;

}  // namespace clearway::tuning
