#include "clearway/metrics/noise.hpp"

#include "clearway/map/comfort.hpp"
#include "metrics/pose_sequence.hpp"

namespace clearway {
namespace {

/// Below these, in cells and radians, the checks' own tolerances cover the noise.
constexpr double min_position_noise = 5e-4;
constexpr double min_yaw_noise = 5e-4;
/// Larger residuals are attributed to the path's shape: a fraction of comfort_margin(), and
/// radians.
constexpr double max_position_noise = 0.25;
constexpr double max_yaw_noise = 0.2;
/// Noise gives the same residuals between every second row as between neighbours. Motion gives at
/// least twice as much, and a regular zigzag none.
constexpr Range stride_ratios{0.5, 1.75};
/// The fraction of consecutive residuals that point in opposite directions. For noise it is 0.8 in
/// one dimension and 0.9 in two; for the roughness of planned paths it is under 0.7.
constexpr double min_alternation = 0.72;
/// Sparse rows show motion at the longer stride. So the greatest ratio grows by this factor on the
/// alternation beyond `clear_alternation`.
constexpr double clear_alternation = 0.85;
constexpr double ratio_per_alternation = 20;
/// Fewer residuals cannot tell noise from motion.
constexpr std::size_t min_residual_count = 8;

/// A recording is sparse if its longer steps exceed this fraction of comfort_margin(). Steps below
/// `max_jitter_fraction` of those may be the jitter of a robot at rest.
constexpr double min_sparse_step = 0.3;
constexpr double max_jitter_fraction = 0.3;

/// In rows. The smoother's window size grows from the minimum to the maximum by window_growth.
constexpr std::size_t min_window_size = 5;
constexpr std::size_t max_window_size = 600;
constexpr double window_growth = 1.6;
/// In multiples of the noise. A window is rejected if its fit misses a row by more.
constexpr double max_fit_residual = 4;
/// In multiples of the noise's variance. Terms of degree 1 and 2 below the first are dropped. A
/// window is rejected if those of degree 3 to 5 exceed the second together.
constexpr double min_term_energy = 6;
constexpr double max_misfit_energy = 9;

/// Positions, or unwrapped yaws as x coordinates, at their times.
struct Signal {
  std::vector<double> times;
  Path values;
};

Signal get_position_signal(std::span<const TimedPose> rows) {
  Signal signal{{}, positions_of_rows(rows)};
  for (const TimedPose& row : rows) signal.times.push_back(row.time - rows.front().time);
  return signal;
}

Signal get_yaw_signal(std::span<const TimedPose> rows) {
  Signal signal = get_position_signal(rows);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    signal.values[i] = {
        i == 0 ? rows[0].yaw : signal.values[i - 1][0] + get_turn(rows[i - 1].yaw, rows[i].yaw), 0,
        0};
  }
  return signal;
}

/// The fourth divided differences over every `stride`th row. They are 0 for
/// cubic motion, and scaled so that noise keeps its size.
/// Rows that repeat one value, as odometry does at rest, are left out.
Path get_residuals(const Signal& signal, std::size_t stride) {
  constexpr std::size_t order = 4;
  Path residuals;
  for (std::size_t first = 0; first + order * stride < signal.times.size(); ++first) {
    Point sum{};
    double squared_weights = 0;
    bool is_constant = true;
    for (std::size_t i = first; i <= first + order * stride; i += stride) {
      double product = 1;
      for (std::size_t other = first; other <= first + order * stride; other += stride)
        product *= other == i ? 1 : signal.times[i] - signal.times[other];
      sum = moved(sum, offset(signal.values[first], signal.values[i]), 1 / product);
      squared_weights += 1 / (product * product);
      is_constant = is_constant && signal.values[i] == signal.values[first];
    }
    const Point residual = moved({}, sum, 1 / std::sqrt(squared_weights));
    if (!is_constant && std::isfinite(norm(residual))) residuals.push_back(residual);
  }
  return residuals;
}

std::vector<double> get_sorted_norms(const Path& vectors) {
  std::vector<double> norms(vectors.size());
  std::ranges::transform(vectors, norms.begin(), norm);
  std::ranges::sort(norms);
  return norms;
}

/// The fraction of consecutive vectors that point in opposite directions.
double get_alternation(const Path& vectors) {
  double count = 0;
  for (std::size_t i = 1; i < vectors.size(); ++i)
    count += dot(vectors[i - 1], vectors[i]) < 0 ? 1 : 0;
  return count / static_cast<double>(vectors.size() - 1);
}

/// The root mean square of the signal's noise, or 0 if it has none within `range`.
double estimate_signal_noise(const Signal& signal, const Range& range) {
  const Path vectors = get_residuals(signal, 1);
  const std::vector<double> residuals = get_sorted_norms(vectors);
  const std::vector<double> strided = get_sorted_norms(get_residuals(signal, 2));
  if (strided.size() < min_residual_count ||
      residuals.size() < std::max(min_residual_count, signal.times.size() / 10))
    return 0;
  // The lower quartile reflects the smoothest intervals, and is robust to corners elsewhere.
  const double quartile = residuals[residuals.size() / 4];
  const double alternation = get_alternation(vectors);
  const Range ratios{
      stride_ratios.low,
      stride_ratios.high + ratio_per_alternation * std::max(alternation - clear_alternation, 0.0)};
  if (alternation < min_alternation || !ratios.holds(strided[strided.size() / 4] / quartile))
    return 0;
  // Sigma clipping: the residuals beyond three times the noise are corners and jumps.
  double noise = 2 * quartile;
  double squared_sum = 0;
  std::size_t count = 0;
  for (; count < residuals.size() && residuals[count] <= 3 * std::max(noise, 2 * quartile);
       ++count) {
    squared_sum += residuals[count] * residuals[count];
    noise = std::sqrt(squared_sum / static_cast<double>(count + 1));
  }
  return 2 * count >= residuals.size() && range.holds(noise) ? noise : 0;
}

/// Estimates the noise of rows so sparse that motion dominates their differences except at rest.
/// Rest is detected as three consecutive short steps that each reverse direction.
Noise estimate_noise_at_rest(const Map& map, const Signal& positions, const Signal& yaws) {
  Path steps;
  for (std::size_t i = 1; i < positions.values.size(); ++i)
    steps.push_back(offset(positions.values[i - 1], positions.values[i]));
  if (steps.size() < min_residual_count) return {};
  const double margin = comfort_margin(map.grid().frame());
  const double long_step = get_sorted_norms(steps)[steps.size() * 9 / 10];
  if (long_step < min_sparse_step * margin) return {};
  const auto is_short = [&](const Point& step) {
    return norm(step) < std::min(max_jitter_fraction * long_step, max_position_noise * margin);
  };
  Noise squared_sums;
  double count = 0;
  for (std::size_t i = 1; i + 1 < steps.size(); ++i) {
    if (!std::ranges::all_of(std::span(steps).subspan(i - 1, 3), is_short) ||
        dot(steps[i - 1], steps[i]) >= 0 || dot(steps[i], steps[i + 1]) >= 0)
      continue;
    // A step has twice the variance of a row, and a second difference six times.
    for (std::size_t step = i - 1; step <= i + 1; ++step)
      squared_sums.position += dot(steps[step], steps[step]) / 6;
    for (std::size_t row = i; row <= i + 1; ++row) {
      const double second_difference =
          yaws.values[row - 1][0] - 2 * yaws.values[row][0] + yaws.values[row + 1][0];
      squared_sums.yaw += second_difference * second_difference / 12;
    }
    ++count;
  }
  if (count == 0) return {};
  return {std::sqrt(squared_sums.position / count),
          std::min(std::sqrt(squared_sums.yaw / count), max_yaw_noise)};
}

/// Whether the steps are a planner's: integer numbers of cells, or mostly at one exact speed. The
/// residuals of such a path can resemble noise.
bool has_constructed_steps(const Map& map, const Signal& signal) {
  const auto is_integer = [](double cells) {
    // The tolerance covers coordinates rounded to four decimals.
    constexpr double rounding = 0.004;
    return std::abs(cells - std::round(cells)) < rounding;
  };
  constexpr double speed_rounding = 1e-5;
  std::size_t integer_count = 0;
  std::size_t equal_count = 0;
  std::size_t step_count = 0;
  double last_speed = 0;
  const Path cells = map.grid().to_cells(signal.values);
  for (std::size_t i = 1; i < cells.size(); ++i) {
    const Point step = offset(cells[i - 1], cells[i]);
    if (step == Point{}) continue;
    ++step_count;
    if (norm(step) > 0.5 && std::ranges::all_of(step, is_integer)) ++integer_count;
    const double speed = norm(step) / (signal.times[i] - signal.times[i - 1]);
    if (std::abs(std::exchange(last_speed, speed) - speed) < speed_rounding * speed) ++equal_count;
  }
  return 4 * std::max(integer_count, equal_count) > 3 * step_count;
}

/// Fits parabolas in overlapping windows of many sizes, and averages those that explain their rows
/// to within the noise. Larger windows weigh more, and none that spans a corner, a cusp or a change
/// of acceleration is accepted, so those stay sharp.
class AdaptiveSmoother {
 public:
  AdaptiveSmoother(const Signal& signal, double noise)
      : signal_(signal),
        variance_(noise * noise),
        corrections_(signal.times.size()),
        weights_(signal.times.size()) {}

  Path smooth(const Cancellation& cancellation) {
    const std::size_t row_count = signal_.times.size();
    for (std::size_t size = min_window_size; size <= std::min(row_count, max_window_size);
         size = static_cast<std::size_t>(static_cast<double>(size) * window_growth)) {
      for (std::size_t first = 0; first + size < row_count; first += size / 4) {
        cancellation.check_sometimes(first / (size / 4));
        add_window(first, size);
      }
      add_window(row_count - size, size);
    }
    Path values = signal_.values;
    for (std::size_t i = 0; i < row_count; ++i) {
      if (weights_[i] > 0) values[i] = moved(values[i], corrections_[i], 1 / weights_[i]);
    }
    return values;
  }

 private:
  static constexpr std::size_t fit_degree = 2;
  static constexpr std::size_t test_degree = 5;

  /// Fills basis_ with polynomials that are orthonormal over `times`, by their three-term
  /// recurrence. Those that the times cannot determine are 0.
  void build_basis(std::span<const double> times) {
    const std::size_t size = times.size();
    const double half_span = (times.back() - times.front()) / 2;
    const auto get_x = [&](std::size_t i) { return (times[i] - times.front()) / half_span - 1; };
    basis_.assign(size, {1 / std::sqrt(size)});
    double last_norm = 0;
    for (std::size_t k = 0; k < test_degree && half_span > 0; ++k) {
      double mean = 0;
      for (std::size_t i = 0; i < size; ++i) mean += get_x(i) * basis_[i][k] * basis_[i][k];
      double squared_norm = 0;
      for (std::size_t i = 0; i < size; ++i) {
        basis_[i][k + 1] =
            (get_x(i) - mean) * basis_[i][k] - (k > 0 ? last_norm * basis_[i][k - 1] : 0);
        squared_norm += basis_[i][k + 1] * basis_[i][k + 1];
      }
      last_norm = std::sqrt(squared_norm);
      const bool is_determined = last_norm > 1e-6;
      for (auto& terms : basis_) terms[k + 1] = is_determined ? terms[k + 1] / last_norm : 0;
      if (!is_determined) break;
    }
  }

  void add_window(std::size_t first, std::size_t size) {
    build_basis(std::span(signal_.times).subspan(first, size));
    const auto get_value = [&](std::size_t i) {
      return offset(signal_.values[first], signal_.values[first + i]);
    };
    std::array<Point, test_degree + 1> terms{};
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t k = 0; k <= test_degree; ++k)
        terms[k] = moved(terms[k], get_value(i), basis_[i][k]);
    }
    double misfit = 0;
    for (const Point& term : std::span(terms).subspan(fit_degree + 1)) misfit += dot(term, term);
    if (misfit > max_misfit_energy * variance_) return;
    for (std::size_t k = fit_degree; k > 0 && dot(terms[k], terms[k]) < min_term_energy * variance_;
         --k)
      terms[k] = {};

    residuals_.resize(size);
    for (std::size_t i = 0; i < size; ++i) {
      Point& residual = residuals_[i] = moved({}, get_value(i), -1);
      for (std::size_t k = 0; k <= fit_degree; ++k)
        residual = moved(residual, terms[k], basis_[i][k]);
      if (dot(residual, residual) > max_fit_residual * max_fit_residual * variance_) return;
    }
    const auto count = static_cast<double>(size);
    for (std::size_t i = 0; i < size; ++i) {
      // The weight falls to 0 at a window's ends, so the average has no steps.
      const double fraction = (static_cast<double>(i) + 0.5) / count;
      const double taper = fraction * (1 - fraction);
      const double weight = count * count * count * taper * taper;
      corrections_[first + i] = moved(corrections_[first + i], residuals_[i], weight);
      weights_[first + i] += weight;
    }
  }

  const Signal& signal_;
  double variance_;
  Path corrections_;
  std::vector<double> weights_;
  /// For each row of the present window.
  std::vector<std::array<double, test_degree + 1>> basis_;
  Path residuals_;
};

}  // namespace

Noise estimate_noise(const Map& map, std::span<const TimedPose> rows) {
  const Signal positions = get_position_signal(rows);
  const Range range{min_position_noise * map.resolution(),
                    max_position_noise * comfort_margin(map.grid().frame())};
  const Signal yaws = get_yaw_signal(rows);
  Noise noise{estimate_signal_noise(positions, range),
              estimate_signal_noise(yaws, {min_yaw_noise, max_yaw_noise})};
  const Noise at_rest = estimate_noise_at_rest(map, positions, yaws);
  if (noise.position == 0) noise.position = at_rest.position;
  if (noise.yaw == 0) noise.yaw = at_rest.yaw;
  // The yaws of a planner's grid path resemble noise too, so both estimates are discarded.
  return noise.position > 0 && has_constructed_steps(map, positions) ? Noise{} : noise;
}

Trajectory smooth_recording(Trajectory rows, const Noise& noise, const Cancellation& cancellation) {
  if (noise.position > 0) {
    const Signal signal = get_position_signal(rows);
    const Path positions = AdaptiveSmoother(signal, noise.position).smooth(cancellation);
    for (std::size_t i = 0; i < rows.size(); ++i) rows[i].position = positions[i];
  }
  if (noise.yaw > 0) {
    const Signal signal = get_yaw_signal(rows);
    const Path yaws = AdaptiveSmoother(signal, noise.yaw).smooth(cancellation);
    for (std::size_t i = 0; i < rows.size(); ++i) rows[i].yaw = wrapped_angle(yaws[i][0]);
  }
  return rows;
}

}  // namespace clearway
