#include "bench/summary.hpp"

#include <numeric>

namespace clearway {
namespace {

constexpr double z = 1.959963984540054;

/// Student's 97.5% quantile: exact values, then the series of Abramowitz and Stegun 26.7.5.
double compute_t_quantile(std::size_t degrees_of_freedom) {
  constexpr std::array tabulated{12.7062047, 4.3026527, 3.1824463, 2.7764451, 2.5705818,
                                 2.4469119,  2.3646243, 2.3060041, 2.2621572, 2.2281389};
  if (degrees_of_freedom <= tabulated.size()) return tabulated.at(degrees_of_freedom - 1);
  const auto n = static_cast<double>(degrees_of_freedom);
  return z + (std::pow(z, 3) + z) / (4 * n) +
         (5 * std::pow(z, 5) + 16 * std::pow(z, 3) + 3 * z) / (96 * n * n) +
         (3 * std::pow(z, 7) + 19 * std::pow(z, 5) + 17 * std::pow(z, 3) - 15 * z) /
             (384 * n * n * n) +
         (79 * std::pow(z, 9) + 776 * std::pow(z, 7) + 1482 * std::pow(z, 5) -
          1920 * std::pow(z, 3) - 945 * z) /
             (92160 * std::pow(n, 4));
}

}  // namespace

Estimate estimate_mean(const std::vector<double>& values) {
  if (values.empty()) return {};
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  if (values.size() == 1 || !std::isfinite(mean)) return {mean, {}};
  double squared_deviation_sum = 0;
  for (const double value : values) squared_deviation_sum += (value - mean) * (value - mean);
  return {mean, compute_t_quantile(values.size() - 1) *
                    std::sqrt(squared_deviation_sum / (count - 1) / count)};
}

bool has_overlap(const Outcome& outcome) {
  return std::ranges::any_of(std::array{"body_clearance", "moving_clearance"},
                             [&](const char* key) {
                               return outcome.numbers.contains(key) && outcome.numbers.at(key) < 0;
                             });
}

bool is_collision(const Outcome& outcome) {
  return outcome.status == "collision" || (outcome.status != "found" && has_overlap(outcome));
}

double Summary::success_percent() const {
  return 100.0 * static_cast<double>(found) /
         static_cast<double>(std::max<std::size_t>(queries, 1));
}

std::pair<double, double> Summary::success_interval() const {
  const auto n = static_cast<double>(queries);
  const auto successes = static_cast<double>(found);
  const double centre = (successes + z * z / 2) / (n + z * z);
  const double margin =
      z / (n + z * z) * std::sqrt(successes * (n - successes) / std::max(n, 1.0) + z * z / 4);
  return {100 * std::max(centre - margin, 0.0), 100 * std::min(centre + margin, 1.0)};
}

std::vector<Summary> summarise(std::span<const Outcome> outcomes,
                               const std::vector<std::optional<double>>& prepare_ms) {
  std::vector<Summary> summaries(prepare_ms.size());
  std::vector<std::map<std::string, std::vector<double>>> samples(prepare_ms.size());
  for (const Outcome& outcome : outcomes) {
    Summary& summary = summaries[outcome.job.planner_entry];
    auto& columns = samples[outcome.job.planner_entry];
    for (const auto& [column, value] : outcome.numbers) {
      if (outcome.status == "found" || column == "plan_ms") columns[column].push_back(value);
    }
    ++summary.queries;
    if (outcome.status == "found") {
      ++summary.found;
      summary.fallbacks += outcome.numbers.at("reference_fell_back") != 0 ? 1 : 0;
    } else {
      columns["optisafe"].push_back(0);
    }
    summary.collisions += is_collision(outcome) ? 1 : 0;
    summary.violations += outcome.status == to_string(Status::constraint_violated) ? 1 : 0;
    summary.timeouts += outcome.status == "timeout" ? 1 : 0;
  }
  for (std::size_t i = 0; i < summaries.size(); ++i) {
    summaries[i].planner_entry = i;
    summaries[i].prepare_ms = prepare_ms[i];
    for (const char* column : outcome_columns)
      summaries[i].estimates[column] = estimate_mean(samples[i][column]);
    for (const auto& columns : {optional_columns, traffic_columns}) {
      for (const char* column : columns)
        summaries[i].estimates[column] = estimate_mean(samples[i][column]);
    }
  }
  const auto get_mean_optisafe = [](const Summary& summary) {
    return summary.estimates.at("optisafe").mean.value_or(0);
  };
  std::stable_sort(summaries.begin(), summaries.end(), [&](const Summary& a, const Summary& b) {
    return get_mean_optisafe(a) > get_mean_optisafe(b);
  });
  return summaries;
}

}  // namespace clearway
