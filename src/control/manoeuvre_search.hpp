#pragma once

#include "clearway/grid/random.hpp"
#include "control/rollout.hpp"

namespace clearway::control {

struct SearchResult {
  Manoeuvre manoeuvre{};
  /// Its cost is infinite if every manoeuvre collides with a static obstacle.
  RolloutResult outcome{};
  /// The result of following the path without a manoeuvre.
  RolloutResult direct{};
  std::size_t rollouts = 0;
};

/// Selects the cheapest of a fixed number of candidates: `previous`, random samples, and
/// perturbations of the best. A new candidate must be cheaper than `previous` by switch_cost, so
/// that the robot does not alternate between passing sides.
SearchResult select_manoeuvre(const Rollouts& rollouts, const Manoeuvre& previous, Random& random,
                              const Cancellation& cancellation);

}  // namespace clearway::control
