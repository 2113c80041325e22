#pragma once

/// The tuned constants of Planner, which apply to any algorithm.
namespace clearway::tuning {

inline constexpr struct ReplanBound {
  /// [factor, fraction of the default comfort margin] The cost bound is cost_factor times the
  /// previous cost plus 0.25 m, which covers a robot that has stalled or left its path.
  double cost_factor = 1.05;
  double extra_cost = 0.5;
  /// [fraction of the map's cells] A larger window saves too little to risk planning twice.
  double max_window_fraction = 0.5;
} replan_bound;

}  // namespace clearway::tuning
