#pragma once

#include <array>

/// The tuned constants of planning among moving obstacles. cost/tuning.hpp explains the units.
namespace clearway::tuning {

inline constexpr struct TrafficPlanner {
  /// [seconds] The initial horizon is twice the static path's duration plus this. Longer routes are
  /// rare, and are searched only if there is no other.
  double horizon_padding = 15;
  /// [factor] The growth of the horizon after each failure.
  double horizon_growth = 4;
  /// [scales] The minimum query radius of the TrafficIndex beyond the body. It covers all margins
  /// below.
  double min_index_margin = 1;
  /// [fraction of the sum of the robot's and the smallest obstacle's radii] The length of one
  /// collision-check step. Half of it is added as a margin.
  double spacing = 0.1;
  /// [cells] The minimum step length, for point bodies.
  double min_spacing = 0.05;
  /// [fraction of the static path's duration] If retiming costs no more, no other route is tried.
  double max_retiming_delay = 0.03;
  /// [factor on the static path's cost] A costlier route may result from an unsuitable margin, so
  /// the other slacks are also tried.
  double acceptable_cost_ratio = 1.6;
  /// [seconds after a prediction's row] The maximum time for which the robot waits for it to pass.
  double max_prediction_wait = 120;
  /// [scales] An upper bound on a prediction's margin.
  double max_margin = 1.1;
} traffic_planner;

inline constexpr struct StartManoeuvres {
  /// [radians] The maximum angle between a moving robot's velocity and the start of its path. It
  /// equals the maximum yaw step between poses.
  double max_direction_error = 0.0873;
  /// [factor on the stopping distance] Allows for the retiming's lower deceleration.
  double braking_reserve = 1.05;
  /// [fractions of the maximum curvature at the start speed] The braking arcs, in order of
  /// preference.
  std::array<double, 5> braking_curvatures{0, 0.45, -0.45, 0.9, -0.9};
  /// [directions] The number of evenly spaced retreat directions.
  int direction_count = 16;
  /// [scales] The final gap between the obstacles and the body's circumscribed circle. A car adds
  /// its turning radius.
  double clearance = 0.5;
  /// [factor on the required distance] The maximum length of a retreat.
  double max_length = 2;
  /// [manoeuvres] The number tried. Each replans the full trip.
  std::size_t max_attempts = 3;
} start_manoeuvres;

/// The margins by which the smoothed curve and its timing may deviate from a schedule.
struct Slack {
  /// [scales] Added to the body's radius.
  double margin;
  /// [fraction of the speed limit] The remainder compensates for slowing in bends.
  double speed_fraction;
  /// [fraction] Interpolates from a footprint's half width (0) to its circumscribed radius (1).
  double footprint_fraction;
  /// [fraction] If the gap at the start is too small for the margin, the radius is that gap less
  /// this fraction, so that a larger slack still leaves more freedom to depart.
  double start_gap_reserve;
  /// Whether the robot drives the schedule directly, without smoothing.
  bool is_exact = false;
};

inline constexpr struct SchedulePlanner {
  /// In order: the default, one for narrow passages, and one with a large margin.
  std::array<Slack, 3> slacks{
      {{0.15, 0.92, 1, 0.075}, {0.06, 0.75, 0, 0.03}, {0.45, 0.8, 1, 0.225}}};
  /// For can_drive_schedule_exactly(). The margin covers rounding in a saved file.
  Slack exact{0.001, 1, 0, 0.0005, true};
  /// [factor] The cost-to-go ignores exposure to traffic, so an uninflated search would expand most
  /// of a crowded region.
  double heuristic_weight = 1.15;
  /// [radians] A sharper corner is a reversal, at which the robot stops and turns.
  double stop_turn = 2.4;
  /// [seconds, radians] The robot also stops where it waits longer than `stop_wait` at a corner
  /// sharper than `stop_wait_turn`: it is yielding, and smoothing would remove that corner.
  double stop_wait = 0.5;
  double stop_wait_turn = 0.5;
} schedule_planner;

inline constexpr struct Fleet {
  /// [seconds] An unplanned robot occupies its start for this long after its start time.
  double start_reservation_time = 5;
  /// [priority orders] The number tried. Each replans the full fleet.
  int max_orders = 12;
  /// [promotions per robot] Prevents two robots that block each other from using all orders.
  int max_promotions = 2;
} fleet;

}  // namespace clearway::tuning
