#include "control/response/response_estimator.hpp"

#include <ranges>

#include "base/infinity.hpp"
#include "control/response/tuning.hpp"

namespace clearway::control {
namespace {

/// The undelayed models, in ranges: every combination of dynamics and a static nonlinearity, with
/// the nonlinearity's index running fastest. The first is ideal.
struct ModelGrid {
  struct Dynamics {
    AxisResponse response;
    bool is_rate_limited;
  };

  ModelGrid() {
    constexpr auto& config = tuning::response_estimator;
    for (const double lag : config.lags) dynamics.push_back({{.lag = lag}, false});
    for (const double lag : config.rate_limited_lags) dynamics.push_back({{.lag = lag}, true});
    for (const double saturation : config.saturations) {
      nonlinearities.push_back({.saturation = saturation});
      for (const double deadband : config.deadbands) {
        if (deadband < saturation)
          nonlinearities.push_back({.deadband = deadband, .saturation = saturation});
      }
      for (const double friction : config.frictions) {
        if (2 * friction < saturation)
          nonlinearities.push_back({.friction = friction, .saturation = saturation});
      }
    }
    for (const auto& [response, is_rate_limited] : dynamics) {
      for (const AxisResponse& nonlinearity : nonlinearities) {
        penalties.push_back(
            (response.lag > 0 ? config.lag_penalty : 0) +
            (is_rate_limited ? config.lag_penalty : 0) +
            (nonlinearity.deadband + nonlinearity.friction > 0 ? config.deadband_penalty : 0) +
            (nonlinearity.saturation < infinity ? config.saturation_penalty : 0));
      }
    }
  }

  [[nodiscard]] std::size_t size() const { return penalties.size(); }

  std::vector<Dynamics> dynamics;
  std::vector<AxisResponse> nonlinearities;
  /// In variances.
  std::vector<float> penalties;
};

const ModelGrid& get_model_grid() {
  static const ModelGrid grid;
  return grid;
}

/// One step of recursive least squares for the gain of each model, whose output is factor * input.
/// A measurement at rest leaves the gains unchanged.
void update_models(std::span<const float> inputs, float factor, float measured, float forgetting,
                   bool is_moving, float* __restrict gains, float* __restrict informations,
                   float* __restrict squared_errors) {
  constexpr auto& config = tuning::response_estimator;
  const float learning_rate = is_moving ? 1 : 0;
  const float max_error = is_moving ? std::numeric_limits<float>::max() : config.max_rest_error;
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const float input = inputs[i] * factor;
    const float innovation = measured - gains[i] * input;
    const float information = informations[i] + learning_rate * input * input;
    const float scaled_innovation = innovation / information;
    squared_errors[i] = forgetting * squared_errors[i] +
                        std::min(innovation * scaled_innovation * informations[i], max_error);
    gains[i] = std::min(
        std::max(gains[i] + learning_rate * input * scaled_innovation, float{config.min_gain}),
        float{config.max_gain});
    informations[i] = std::min(information, float{config.max_information});
  }
}

}  // namespace

bool ResponseEstimate::is_gain_known() const {
  return max_gain <= response.gain * tuning::response_estimator.tolerated_gain_ratio;
}

ResponseEstimator::ResponseEstimator(const Axis& axis)
    : axis_(axis),
      gains_(tuning::response_estimator.delay_count * get_model_grid().size(), 1),
      informations_(gains_.size(), tuning::response_estimator.prior_information),
      squared_errors_(gains_.size()) {
  select_model();
  update_bounds();
}

void ResponseEstimator::restart(double time, double value) {
  const auto output = static_cast<float>(value / axis_.range / estimate_.response.gain);
  rows_ = {{time, std::vector(get_model_grid().size(), output)}};
  last_measurement_time_ = time;
  last_excitation_time_ = -infinity;
}

void ResponseEstimator::add_command(double time, double command) {
  constexpr auto& config = tuning::response_estimator;
  const ModelGrid& grid = get_model_grid();
  const double seconds = time - rows_.back().time;
  if (seconds <= 0) return;
  const double oldest = time - axis_.min_delay - config.max_measurement_age -
                        config.delay_step * static_cast<double>(config.delay_count);
  while (rows_.size() > 1 && rows_.front().time < oldest) rows_.pop_front();

  if (std::abs(command) > config.min_excitation * axis_.range) last_excitation_time_ = time;

  std::vector<float> targets;
  targets.reserve(grid.nonlinearities.size());
  for (const AxisResponse& nonlinearity : grid.nonlinearities)
    targets.push_back(static_cast<float>(nonlinearity.get_steady_output(command / axis_.range)));
  std::vector<float> outputs = rows_.back().outputs;
  // Rounding to this quantum ends a decay at 0, before the numbers become subnormal and slow.
  constexpr float rounding_offset = 16;
  float* output = outputs.data();
  for (const auto& [response, is_rate_limited] : grid.dynamics) {
    const auto convergence = static_cast<float>(response.get_convergence(seconds));
    const auto max_change =
        static_cast<float>(is_rate_limited ? axis_.max_rate * seconds / axis_.range : infinity);
    for (const float target : targets) {
      const float change =
          std::min(std::max(convergence * (target - *output), -max_change), float{max_change});
      *output = (*output + change + rounding_offset) - rounding_offset;
      ++output;
    }
  }
  rows_.push_back({time, std::move(outputs)});
}

const ResponseEstimator::Row& ResponseEstimator::find_row(double time,
                                                          std::size_t delay_index) const {
  // A velocity measured at the end of a command's period belongs to that command.
  constexpr double timestamp_tolerance = 0.005;
  const double command_time =
      time - axis_.min_delay - timestamp_tolerance -
      static_cast<double>(delay_index) * tuning::response_estimator.delay_step;
  const auto row = std::ranges::lower_bound(rows_, command_time, {}, &Row::time);
  return row == rows_.end() ? rows_.back() : *row;
}

double ResponseEstimator::get_noise_variance() const {
  constexpr auto& config = tuning::response_estimator;
  const double prior_sum = config.prior_sample_count * config.prior_noise * config.prior_noise;
  return std::max(
      (squared_errors_[selected_] + prior_sum) / (sample_count_ + config.prior_sample_count),
      config.min_noise * config.min_noise);
}

bool ResponseEstimator::is_at_rest(double value) const {
  constexpr auto& config = tuning::response_estimator;
  return std::abs(value) / axis_.range <
         std::max(config.rest_threshold, config.rest_deviations * std::sqrt(get_noise_variance()));
}

bool ResponseEstimator::predicts_motion(double time) const {
  constexpr auto& config = tuning::response_estimator;
  const auto moves = [](float output) { return std::abs(output) > config.rest_threshold; };
  return std::ranges::all_of(find_row(time, 0).outputs, moves) &&
         std::ranges::all_of(find_row(time, config.delay_count - 1).outputs, moves);
}

void ResponseEstimator::update_steady_gain(double time, double value, double factor) {
  constexpr auto& config = tuning::response_estimator;
  const double output = get_output(time);
  const double unit_gain_output = factor * output / estimate_.response.gain;
  if (std::abs(unit_gain_output) < config.min_steady_output * axis_.range ||
      std::abs(output - get_output(time - config.steady_time)) >
          config.steady_tolerance * std::abs(output))
    return;
  steady_product_sum_ = config.steady_forgetting * steady_product_sum_ + unit_gain_output * value;
  steady_square_sum_ =
      config.steady_forgetting * steady_square_sum_ + unit_gain_output * unit_gain_output;
  update_bounds();
}

void ResponseEstimator::update_bounds() {
  if (axis_.is_trusted && is_ideal()) {
    estimate_.max_latency = axis_.min_delay;
    estimate_.max_gain = 1;
    return;
  }
  estimate_.max_latency = max_model_latency_;
  // A motor that accelerates at its limit hides its gain, so only a steady state bounds that. An
  // axis without latency shows an excess before it can grow.
  const bool has_latency = estimate_.response.delay + estimate_.response.lag > 0;
  const double unverified_gain = has_latency ? 1 + tuning::response_estimator.gain_uncertainty : 0;
  estimate_.max_gain =
      std::max(max_model_gain_,
               steady_square_sum_ > 0 ? steady_product_sum_ / steady_square_sum_ : unverified_gain);
}

bool ResponseEstimator::is_informative(double time, double value, double factor) {
  constexpr auto& config = tuning::response_estimator;
  const double max_latency = axis_.min_delay + config.lags.back() +
                             config.delay_step * static_cast<double>(config.delay_count);
  if (time > last_excitation_time_ + max_latency) return false;
  const bool is_predicted =
      max_model_gain_ <= estimate_.response.gain * config.tolerated_gain_ratio &&
      estimate_.get_latency_error() <= config.tolerated_latency_error &&
      std::abs(value - factor * get_output(time)) / axis_.range <
          config.surprise_deviations * std::sqrt(get_noise_variance());
  skipped_count_ = is_predicted ? (skipped_count_ + 1) % config.decimation : 0;
  return skipped_count_ == 0;
}

void ResponseEstimator::add_measurement(double time, double value, double factor) {
  constexpr auto& config = tuning::response_estimator;
  const double seconds = time - last_measurement_time_;
  if (seconds <= 0 || time < rows_.back().time - config.max_measurement_age) return;
  last_measurement_time_ = time;
  update_steady_gain(time, value, factor);
  if (!is_informative(time, value, factor)) return;
  // A stationary axis does not show its gain, and must not make the estimator forget.
  const bool is_moving = !is_at_rest(value);
  const double forgetting = is_moving ? std::exp(-seconds / config.memory_time) : 1;
  const std::size_t size = get_model_grid().size();
  for (std::size_t delay_index = 0; delay_index < config.delay_count; ++delay_index) {
    const std::size_t first = delay_index * size;
    update_models(find_row(time, delay_index).outputs, static_cast<float>(factor),
                  static_cast<float>(value / axis_.range), static_cast<float>(forgetting),
                  is_moving, &gains_[first], &informations_[first], &squared_errors_[first]);
  }
  sample_count_ = forgetting * sample_count_ + 1;
  select_model();
  update_bounds();
}

void ResponseEstimator::select_model() {
  constexpr auto& config = tuning::response_estimator;
  const ModelGrid& grid = get_model_grid();
  const std::size_t size = grid.size();
  const auto variance = static_cast<float>(get_noise_variance());
  const auto get_score = [&](std::size_t delay_index, std::size_t index) {
    return squared_errors_[delay_index * size + index] +
           variance *
               (grid.penalties[index] + config.delay_penalty * static_cast<float>(delay_index));
  };
  const float selected_score = get_score(selected_ / size, selected_ % size);
  const float max_score = selected_score + config.exclusion_threshold * variance;
  float best_score = selected_score - config.switch_threshold * variance;
  max_model_latency_ = 0;
  float max_gain = 0;
  float min_information = config.max_information;
  for (std::size_t delay_index = 0, model = 0; delay_index < config.delay_count; ++delay_index) {
    const double delay = axis_.min_delay + static_cast<double>(delay_index) * config.delay_step;
    for (std::size_t index = 0; const ModelGrid::Dynamics& dynamics : grid.dynamics) {
      for (const std::size_t end = index + grid.nonlinearities.size(); index < end;
           ++index, ++model) {
        if (squared_errors_[model] > max_score) continue;
        const float score = get_score(delay_index, index);
        if (score > max_score) continue;
        max_model_latency_ = std::max(max_model_latency_, delay + dynamics.response.lag);
        max_gain = std::max(max_gain, gains_[model]);
        min_information = std::min(min_information, informations_[model]);
        if (score < best_score) {
          best_score = score;
          selected_ = model;
        }
      }
    }
  }
  max_model_gain_ =
      max_gain + config.gain_uncertainty * std::sqrt(config.prior_information / min_information);
  const std::size_t delay_index = selected_ / size;
  const auto& [dynamics, is_rate_limited] =
      grid.dynamics[selected_ % size / grid.nonlinearities.size()];
  const AxisResponse& nonlinearity = grid.nonlinearities[selected_ % grid.nonlinearities.size()];
  // The rounding keeps an ideal axis's gain at exactly 1.
  constexpr double gain_steps = 1024;
  estimate_.response = {
      .delay = axis_.min_delay + static_cast<double>(delay_index) * config.delay_step,
      .gain = std::round(gains_[selected_] * gain_steps) / gain_steps,
      .lag = dynamics.lag,
      .deadband = nonlinearity.deadband * axis_.range,
      .friction = nonlinearity.friction * axis_.range,
      .saturation = nonlinearity.saturation * axis_.range};
  estimate_.is_rate_limited = is_rate_limited;
}

double ResponseEstimator::get_output(double time) const {
  const std::size_t size = get_model_grid().size();
  return estimate_.response.gain * axis_.range *
         find_row(time, selected_ / size).outputs[selected_ % size];
}

double ResponseEstimator::simulate_step(double output, double command, double seconds) const {
  const AxisResponse& response = estimate_.response;
  const double max_change =
      estimate_.is_rate_limited ? response.gain * axis_.max_rate * seconds : infinity;
  return output + std::clamp(response.get_convergence(seconds) *
                                 (response.get_steady_output(command) - output),
                             -max_change, max_change);
}

}  // namespace clearway::control
