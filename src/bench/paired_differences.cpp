#include "bench/paired_differences.hpp"

#include <ranges>

namespace clearway {
namespace {

/// Values tie if they differ by at most this times max(|a|, |b|, 1), which covers rounding errors.
constexpr double relative_tie_tolerance = 1e-9;

/// One planner entry's outcomes by query index; null where it did not solve the query.
using SolvedQueries = std::vector<const Outcome*>;

std::optional<double> find_finite_value(const Outcome* outcome, const MainMetric& metric) {
  if (outcome == nullptr || outcome->status != "found") return std::nullopt;
  const auto value = outcome->numbers.find(metric.column);
  if (value == outcome->numbers.end() || !std::isfinite(value->second)) return std::nullopt;
  return value->second;
}

PairedDifference compare_metric(const SolvedQueries& solved_a, const SolvedQueries& solved_b,
                                const MainMetric& metric) {
  PairedDifference result{&metric};
  std::vector<double> differences;
  for (const auto& [outcome_a, outcome_b] : std::views::zip(solved_a, solved_b)) {
    const std::optional<double> a = find_finite_value(outcome_a, metric);
    const std::optional<double> b = find_finite_value(outcome_b, metric);
    if (!a || !b) continue;
    differences.push_back(*a - *b);
    if (std::abs(*a - *b) <= relative_tie_tolerance * std::max({std::abs(*a), std::abs(*b), 1.0})) {
      ++result.ties;
    } else {
      ++((*a > *b) == metric.is_higher_better ? result.wins : result.losses);
    }
  }
  result.difference = estimate_mean(differences);
  return result;
}

}  // namespace

std::vector<PlannerPair> compare_pairs(std::span<const Outcome> outcomes) {
  std::map<std::size_t, SolvedQueries> solved_by_entry;
  for (const Outcome& outcome : outcomes) {
    SolvedQueries& solved = solved_by_entry[outcome.job.planner_entry];
    solved.resize(outcome.job.query + 1);
    if (outcome.status == "found") solved.back() = &outcome;
  }
  std::vector<PlannerPair> pairs;
  for (const auto& [entry_a, solved_a] : solved_by_entry) {
    for (const auto& [entry_b, solved_b] : solved_by_entry) {
      if (entry_a >= entry_b) continue;
      PlannerPair& pair = pairs.emplace_back(entry_a, entry_b);
      for (const auto& [a, b] : std::views::zip(solved_a, solved_b))
        pair.solved_count += a != nullptr && b != nullptr ? 1 : 0;
    }
  }
  for (const MainMetric& metric : main_metrics) {
    const auto has_metric = [&](const Outcome& outcome) {
      return find_finite_value(&outcome, metric).has_value();
    };
    if (std::ranges::none_of(outcomes, has_metric)) continue;
    for (PlannerPair& pair : pairs)
      pair.differences.push_back(
          compare_metric(solved_by_entry[pair.entry_a], solved_by_entry[pair.entry_b], metric));
  }
  return pairs;
}

}  // namespace clearway
