#pragma once

#include <deque>
#include <vector>

#include "clearway/robot/axis_response.hpp"

namespace clearway::control {

/// The identified response of one axis, with bounds over all models that the data do not exclude.
struct ResponseEstimate {
  AxisResponse response{};
  /// Whether the axis also limits its rate of change, as a velocity smoother does.
  bool is_rate_limited = false;
  /// In seconds: the upper bound on the delay plus the lag.
  double max_latency = 0;
  double max_gain = 1;

  /// In seconds: how much longer than the estimate the latency may be.
  [[nodiscard]] double get_latency_error() const {
    return std::max(max_latency - response.delay - response.lag, 0.0);
  }
  /// Whether max_gain is negligibly above the estimate.
  [[nodiscard]] bool is_gain_known() const;
};

/// Identifies one axis of a base online, by multiple-model adaptive estimation (Magill, 1965).
///
/// A grid of AxisResponse models is driven by the issued commands. Each estimates its gain by
/// recursive least squares and accumulates its squared innovations. The estimate is the model with
/// the lowest sum, after a penalty on each effect that an ideal axis does not have.
class ResponseEstimator {
 public:
  struct Axis {
    /// The axis's limit, to which the candidate deadbands and saturations are relative.
    double range;
    /// The limit on its change per second.
    double max_rate;
    /// In seconds: the smallest candidate delay.
    double min_delay;
    /// Whether the axis counts as ideal after min_delay, until the measurements contradict that.
    bool is_trusted;

    bool operator==(const Axis&) const = default;
  };

  explicit ResponseEstimator(const Axis& axis);

  [[nodiscard]] const Axis& axis() const { return axis_; }
  [[nodiscard]] const ResponseEstimate& estimate() const { return estimate_; }
  /// Whether the estimate has no effect other than Axis::min_delay.
  [[nodiscard]] bool is_ideal() const {
    return estimate_.response == AxisResponse{.delay = axis_.min_delay};
  }

  /// Discards the past commands but not the evidence. The axis has had the output `value` until
  /// `time`.
  void restart(double time, double value);
  /// Records that `command` was held from the previous call until `time`.
  void add_command(double time, double command);
  /// Updates the estimate. `value` is the axis's output multiplied by `factor`, which is in [-1,
  /// 1].
  void add_measurement(double time, double value, double factor = 1);

  /// Whether a measured `value` is within the noise of 0.
  [[nodiscard]] bool is_at_rest(double value) const;
  /// Whether every model predicts motion at `time`.
  [[nodiscard]] bool predicts_motion(double time) const;
  /// Returns the estimate's output at `time`. After the last command has taken effect, it is held.
  [[nodiscard]] double get_output(double time) const;
  /// Returns the estimate's output after `command` is held for `seconds` from `output`.
  [[nodiscard]] double simulate_step(double output, double command, double seconds) const;

 private:
  /// The unit-gain output of each undelayed model, in ranges, during the period that ends at
  /// `time`.
  struct Row {
    double time;
    std::vector<float> outputs;
  };

  [[nodiscard]] const Row& find_row(double time, std::size_t delay_index) const;
  [[nodiscard]] double get_noise_variance() const;
  void update_steady_gain(double time, double value, double factor);
  [[nodiscard]] bool is_informative(double time, double value, double factor);
  void select_model();
  void update_bounds();

  Axis axis_;
  std::deque<Row> rows_;
  /// One element per model, at delay_index * the size of a row + the index in the row.
  std::vector<float> gains_;
  std::vector<float> informations_;
  std::vector<float> squared_errors_;
  /// The number of measurements in squared_errors_, after forgetting.
  double sample_count_ = 0;
  double last_measurement_time_ = 0;
  double last_excitation_time_ = 0;
  std::size_t skipped_count_ = 0;
  /// The least-squares sums of output times measurement and of squared outputs, in steady states.
  double steady_product_sum_ = 0;
  double steady_square_sum_ = 0;
  /// The highest gain and latency of the models that are not excluded.
  double max_model_gain_ = 1;
  double max_model_latency_ = 0;
  std::size_t selected_ = 0;
  ResponseEstimate estimate_;
};

}  // namespace clearway::control
