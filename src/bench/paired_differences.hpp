#pragma once

#include "bench/main_metrics.hpp"
#include "bench/summary.hpp"

namespace clearway {

/// One metric of planner A minus that of planner B, over the queries that both solved and for which
/// both values are finite.
struct PairedDifference {
  const MainMetric* metric;
  Estimate difference{};
  /// The counts of queries on which A is better than, equal to and worse than B.
  std::size_t wins = 0;
  std::size_t ties = 0;
  std::size_t losses = 0;

  [[nodiscard]] std::size_t query_count() const { return wins + ties + losses; }
};

/// Two planner entries on one map.
struct PlannerPair {
  std::size_t entry_a;
  std::size_t entry_b;
  /// The number of queries that both solved.
  std::size_t solved_count = 0;
  /// One for each of main_metrics that any solved query of the map has a finite value of.
  std::vector<PairedDifference> differences{};
};

/// Compares each two planner entries in `outcomes`, which are those of one map, sorted by job.
std::vector<PlannerPair> compare_pairs(std::span<const Outcome> outcomes);

}  // namespace clearway
