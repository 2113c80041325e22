#pragma once

#include "clearway/bench/worker.hpp"

namespace clearway {

/// A mean, and half the width of its 95% confidence interval (Student's t).
struct Estimate {
  std::optional<double> mean;
  std::optional<double> margin;
};

Estimate estimate_mean(const std::vector<double>& values);

/// Whether the robot's body overlaps a static or a moving obstacle.
bool has_overlap(const Outcome& outcome);
/// Whether `outcome` failed because of an invalid path or an overlap.
bool is_collision(const Outcome& outcome);

/// The statistics of one planner entry on one map.
struct Summary {
  std::size_t planner_entry = 0;
  std::size_t queries = 0;
  std::size_t found = 0;
  std::size_t collisions = 0;
  /// Results with the status constraint_violated. Those with an overlap are collisions too.
  std::size_t violations = 0;
  std::size_t timeouts = 0;
  std::size_t fallbacks = 0;
  std::optional<double> prepare_ms;
  /// By column name. A failure counts as 0 in optisafe, is included in plan_ms, and is excluded
  /// from the other columns.
  std::map<std::string, Estimate> estimates;

  [[nodiscard]] double success_percent() const;
  /// Wilson's 95% interval for the success rate, in percent.
  [[nodiscard]] std::pair<double, double> success_interval() const;
};

/// One summary per planner entry, sorted by descending mean OptiSafe.
std::vector<Summary> summarise(std::span<const Outcome> outcomes,
                               const std::vector<std::optional<double>>& prepare_ms);

}  // namespace clearway
