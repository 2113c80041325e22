#pragma once

#include "collision/start_gaps.hpp"
#include "cost/traffic_cost.hpp"
#include "trajectory/stations.hpp"

namespace clearway {

struct RetimingQuery {
  /// In world units.
  MotionLimits limits;
  std::vector<CoverDisc> body;
  /// The maximum step length. It also bounds the margin that the body keeps from traffic.
  double spacing = 0;
  /// In seconds, on the traffic index's clock.
  double earliest_arrival = 0;
  /// The gaps at the path's first pose. Near the start they replace their obstacles' discs.
  StartGaps start_gaps;
};

struct RetimingResult {
  /// On the traffic index's clock. Empty if no timing was found.
  Trajectory trajectory{};
  /// In seconds: the duration plus the integral of the traffic cost.
  double cost = 0;
  std::size_t expansions = 0;
  /// Whether the search pruned a state at the traffic index's time horizon.
  bool has_reached_horizon = false;
};

/// Finds the cheapest timing of the path of the time-optimal trajectory `fastest` through traffic,
/// by slowing and waiting. It runs A* over arc length, speed and time. `map` and `traffic` must
/// outlive it.
class Retimer {
 public:
  Retimer(const Map& map, std::span<const TimedPose> fastest, const TrafficCost& traffic,
          RetimingQuery query);

  /// Prunes timings that cost more than `cost_limit` seconds. Later calls reuse the cached unsafe
  /// intervals.
  RetimingResult run(double cost_limit, const Cancellation& cancellation);

 private:
  class Search;

  const Map& map_;
  const TrafficCost& traffic_;
  RetimingQuery query_;
  std::vector<Station> stations_;
  /// The unsafe time intervals of the step that ends at each station, computed lazily.
  std::vector<std::optional<std::vector<Range>>> unsafe_intervals_;
  /// The intervals in which a station's pose violates the start gaps, for each station up to the
  /// first one outside their region.
  std::vector<std::vector<Range>> start_unsafe_intervals_;
};

}  // namespace clearway
