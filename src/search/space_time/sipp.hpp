#pragma once

#include "collision/local_speed_limit.hpp"
#include "cost/schedule_cost.hpp"
#include "search/search_log.hpp"
#include "search/space_time/cost_to_go.hpp"

namespace clearway {

/// The parameters of one search, in which the robot is a disc that moves at constant speed or
/// waits.
struct SippQuery {
  /// In seconds, on the index's clock.
  double start_time = 0;
  double earliest_arrival = 0;
  /// The initial heading as a unit vector in the grid's axes, or zero if it is free.
  Point heading{};
  /// In world units: the disc's radius for collisions, including any margin, and for exposure.
  double collision_radius = 0;
  double exposure_radius = 0;
  /// In cells per second. It converts between time and cost.
  double max_speed = 0;
  /// The fraction of the local speed limit at which the robot moves.
  double speed_fraction = 1;
  /// In seconds: the time lost by accelerating from rest, and by turning through 180 degrees.
  double start_delay = 0;
  double reversal_delay = 0;
  /// Above 1, the search is faster, and its route may cost that factor more.
  double heuristic_weight = 1;
};

struct SippResult {
  /// Empty if none was found.
  Schedule schedule{};
  /// Whether a state was reached whose safe interval extends to the horizon.
  bool has_reached_horizon = false;
};

/// The cheapest schedule from the graph's start to its goal within the index's horizon.
///
/// It is Safe Interval Path Planning (Phillips and Likhachev, 2011): a state is a vertex with one
/// collision-free time interval. As in Lazy Theta*, a state tries the edge from its grandparent
/// when it is popped. Waiting and driving have the same cost per second.
SippResult find_schedule(TileGraph& graph, CostToGo& cost_to_go, const TrafficCost& traffic,
                         const LocalSpeedLimit& speed_limit, const SippQuery& query,
                         const Cancellation& cancellation, SearchLog* log);

}  // namespace clearway
