#pragma once

#include "geometry/angles.hpp"

/// Tuning constants of time parameterisation, polynomial fitting and retiming.
namespace clearway::tuning {

inline constexpr struct Timing {
  /// [seconds] The maximum period between rows. It is just under 0.1, so that rounding a Unix time
  /// cannot exceed 0.1.
  double row_period = 0.1 - 1e-6;
  /// [radians] The maximum direction change between rows. It keeps the chord error near that of the
  /// poses.
  double max_row_turn = 5 * degree;
  /// [fraction] A row is placed where a curve changes the speed by more than this between speed
  /// segments. Differences over a full period would overestimate the curve's rates.
  double row_speed_change = 0.01;
  /// [radians] The robot stops at sharper corners. `pilot`'s corners are at most half of this.
  double max_corner = 10 * degree;
  /// [radians] A smaller turn in place between two steps, as at a via point, is made in motion.
  double negligible_turn = 5 * degree;
  /// [radians per second] Used without max_turn_rate, so that row times stay distinct.
  double unlimited_turn_rate = 1000;
  /// [seconds] The minimum duration of a turn or wait. At a Unix time, less would round to 0.
  double min_period = 1e-4;
  /// [radians] The maximum yaw change between rows of a turn in place.
  double max_row_rotation = 45 * degree;
  /// [fraction, count] A half step whose speed limit changes by more than speed_limit_change is
  /// split into half_step_parts segments, each with its lowest limit.
  double speed_limit_change = 0.03;
  int half_step_parts = 3;
  /// [factor] On the speed in curves, since finite differences slightly overestimate the rates. The
  /// second applies without max_acceleration, where the error is larger.
  double curve_speed_factor = 0.996;
  double unlimited_curve_speed_factor = 0.97;
  /// [cells] An upper bound on the rows' deviation from the poses, used as a margin to zones and
  /// obstacles.
  double row_offset = 0.03;
  /// [fraction] The tolerance on limits for a start speed and the braking from it. A replan from a
  /// state of the previous trajectory is at the limit, up to rounding.
  double start_tolerance = 0.005;
  /// [samples per step] For checking the braking from a start speed.
  int braking_samples = 16;
} timing;

inline constexpr struct Polynomials {
  /// [seconds] The knot spacing of the smoothing B-spline, and the minimum segment duration.
  double spacing = 0.1;
  /// [count] How often the spacing is halved if the B-spline collides.
  int max_halvings = 6;
  /// [factor] The maximum time scale that a merged segment may need. All segments are scaled by the
  /// largest, so this trades duration for fewer segments.
  double max_time_scale = 1.08;
  /// [cells] The maximum distance from the trajectory. It preserves the planned clearance.
  double max_deviation = 1;
  /// [samples per spacing] For checking collisions and limits.
  int samples = 5;
  /// [factor] On the time scale, for peaks between samples.
  double safety_factor = 1.003;
} polynomials;

inline constexpr struct Retiming {
  /// [rows] The number of time-optimal rows between speed decisions, about 0.2 s.
  std::size_t rows_per_block = 2;
  /// [count] The number of discrete target speeds between 0 and max_speed.
  int speed_levels = 4;
  /// [seconds] Arrivals in one time bucket at one speed are the same search state.
  double time_bucket = 0.125;
  /// [seconds] The duration of one wait. It exceeds time_bucket, so a wait changes the state.
  double wait_period = 0.2;
  /// [fraction] The extra cost of waiting where an obstacle passes later. It makes the robot clear
  /// the obstacle's path first and then wait.
  double obstructing_wait_cost = 0.05;
  /// [factor] Scales max_acceleration where the timing is not time-optimal. Its row speeds have
  /// relative errors of about 0.001, which finite differences amplify.
  double acceleration_factor = 0.96;
  /// [seconds] The cost of a speed change of max_speed beyond what the path requires. It breaks
  /// ties between equal delays, which would make the speed jitter.
  double speed_change_cost = 0.15;
  /// [blocks] The robot may slow down only this close to traffic. It covers the braking distance.
  std::size_t max_blocks_to_traffic = 12;
  /// [fraction] An upper bound on the chord error, relative to the distance between two rows.
  double chord_error = 0.03;
  /// [expansions] The search limit, about 0.5 s of computation.
  std::size_t max_expansions = 1'000'000;
} retiming;

}  // namespace clearway::tuning
