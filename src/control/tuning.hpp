#pragma once

#include <array>

#include "geometry/angles.hpp"

/// Tuning constants of the controller. A scale is half a metre, and a weight is a cost rate in
/// seconds per second.
namespace clearway::tuning {

inline constexpr struct StaticObstacles {
  /// [cells] The maximum overestimate of a gap by the interpolated distance.
  double gap_error = 0.8;
  /// [fraction] How far a footprint may extend beyond its inner discs, relative to the largest
  /// radius.
  double uncovered_fraction = 0.3;
} static_obstacles;

inline constexpr struct LaneConstraints {
  /// [radians] The tolerance on a lane's limit for a command, and for a simulated sidestep. A path
  /// may run exactly at the limit, and the validator tolerates 5 degrees.
  double tolerance = 4 * degree;
  double sidestep_tolerance = 2 * degree;
  /// [radians] The steering margin within a lane's limit, and the correction permitted beyond a
  /// path that runs at the limit.
  double margin = 1 * degree;
  double correction_angle = 2 * degree;
  /// [radians] A greater excess cannot result from the controller's commands, and exempts the
  /// robot.
  double exemption_excess = 5 * degree;
  /// [radians] A lane is oncoming if the path's direction exceeds its limit by more than this.
  double max_path_excess = 20 * degree;
} lane_constraints;

inline constexpr struct KeepoutExit {
  /// [cells] The tolerance on the minimum depth. It covers the rounding to cells.
  double depth_tolerance = 1.5;
  /// [cells] The limit of the search for an exit.
  std::size_t max_cells = 50'000;
} keepout_exit;

inline constexpr struct ReferencePath {
  /// [scales] The knot spacing. The tightest curve of a small robot spans several knots.
  double spacing = 0.2;
  /// [knots] The half width of the window that smooths the normals of a grid path.
  std::size_t normal_half_window = 2;
  /// [radians] A robot with a footprint stops for a greater turn in place.
  double min_turn = 10 * degree;
  /// [radians] Every robot stops at a sharper corner.
  double max_corner = 110 * degree;
  /// [scales] Shorter legs are dropped. A car's minimum is lower, since it cannot turn in place.
  double min_leg = 0.3;
  double min_car_leg = 0.06;
  /// [scales, radians, scales] They replace spacing, min_turn and min_leg in a tight passage.
  double precise_spacing = 0.05;
  double precise_min_turn = 0.5 * degree;
  double precise_min_leg = 0.004;
  /// [scales] Two paths are the same route if their ends and their lengths differ by at most this.
  double same_route_tolerance = 0.5;
  /// [radians, knots] A leg is noisy if most of its knots, and at least min_noisy_knots, turn by
  /// more than noise_angle relative to the smoothed curve.
  double noise_angle = 0.03;
  int min_noisy_knots = 10;
} reference_path;

inline constexpr struct PathJitter {
  /// [scales] A longer step is not noise.
  double max_step = 0.6;
  /// [steps] In a pause, two of three steps reverse, so a longer interval ends it.
  std::size_t max_reversal_interval = 8;
  /// [steps] The minimum number of steps that are reversed at both ends.
  int min_isolated_steps = 2;
} path_jitter;

inline constexpr struct PathJoin {
  /// [scales] The distance that is equivalent to facing in the opposite direction.
  double heading_cost = 0.5;
  /// [scales] An earlier pass is joined unless a later one is better by precision plus the robot's
  /// distance from the path, or by max_tolerance.
  double precision = 0.06;
  double max_tolerance = 0.5;
} path_join;

inline constexpr struct TightPassage {
  /// [scales, radians] The errors of normal tracking, which include resampling and the band.
  double position_error = 0.1;
  double heading_error = 0.1;
  /// [scales] The maximum sideways component of a drivable step.
  double max_slip = 0.004;
  /// [scales, fraction] The band is used if a shift by the gap, or by at least min_shift, widens
  /// the gap by min_gain of that shift.
  double min_shift = 0.08;
  double min_gain = 0.8;
  /// [scales] The path is checked again after the robot has moved this far.
  double check_interval = 1;
} tight_passage;

inline constexpr struct ElasticBand {
  /// [comfort gaps] The range of obstacle repulsion.
  double range = 2;
  /// [factor] Obstacle energy relative to spring energy. A wall at 0.25 m shifts the path by 0.3 m.
  double obstacle_weight = 1.5;
  /// [scales, factor] Within barrier_gap the repulsion rises steeply, so the smallest gap
  /// dominates.
  double barrier_gap = 0.3;
  double barrier_weight = 3;
  /// [comfort gaps, factor] The range and the relative energy of a blind corner's repulsion.
  double corner_range = 4;
  double corner_weight = 1.5;
  /// [scales] The length over which curvature is smoothed, and that over which the planned
  /// curvature may change if the shape is preserved.
  double stiffness = 0.6;
  double shape_stiffness = 1;
  /// [fraction] The part of a car's maximum curvature that the band may use. The rest is for
  /// feedback.
  double steering_fraction = 0.8;
  /// [turning radii] The stiffness for curvature beyond steering_fraction.
  double steering_stiffness = 2;
  /// [scales] The maximum shift of a knot.
  double max_shift = 1;
  /// [fraction of max_deviation, scales] The bound on a knot's offset, and its minimum. The
  /// remainder is for tracking error, and the minimum still smooths a grid path.
  double deviation_fraction = 0.7;
  double min_offset_bound = 0.06;
  /// [radians, factor] A lane with an angle margin below min_angle_margin permits no shift inside
  /// it, and outside it shift_per_lane_distance times the distance.
  double min_angle_margin = 35 * degree;
  double shift_per_lane_distance = 0.25;
  /// [scales, factor] A knot within oncoming_margin of an oncoming lane is moved away by a spring
  /// of this stiffness, so that tracking error does not take the robot into that lane.
  double oncoming_margin = 0.15;
  double oncoming_stiffness = 3;
  /// [fraction] The maximum inward shift, relative to the radius of curvature.
  double max_inward_fraction = 0.5;
  /// [scales] A smaller step ends the iteration.
  double precision = 0.004;
  /// [factor] The growth of the Levenberg-Marquardt damping after a rejected step.
  double damping_growth = 6;
  /// [factor] The damping that fixes a knot at its bound.
  double fixed_knot_damping = 1e9;
} elastic_band;

inline constexpr struct LocalPath {
  /// [fraction] The part of each limit that the speed profile uses. The rest is for feedback.
  double limit_fraction = 0.8;
  /// [scales per second, seconds] Near obstacles the speed is at most creep_speed + gap / gap_time,
  /// since tracking error grows with speed.
  double creep_speed = 0.3;
  double gap_time = 0.2;
  /// [fraction of creep_speed] The minimum speed at a corner, which bounds its traversal time.
  double min_speed_fraction = 0.2;
  /// [scales] The inflation of speed zones, for tracking error.
  double speed_limit_margin = 0.03;
} local_path;

inline constexpr struct PathFollower {
  /// [per second] The turn rate per radian of error. It tolerates 0.2 s of unmodelled delay.
  double heading_gain = 4;
  /// [scales, turning radii] The minimum decay length of a heading error.
  double min_settling_length = 0.2;
  double car_settling_length = 0.2;
  /// [settling lengths] The lookahead distance. At 4 the offset is critically damped, and at 3 it
  /// overshoots by 0.5%.
  double lookahead = 3;
  /// [factor] The lookahead added per lateral offset. A distant robot returns at about 30 degrees.
  double lookahead_per_offset = 1.5;
  /// [fraction of the gap, scales] The lateral offset permitted in a turn onto the path, and its
  /// minimum.
  double turn_offset_fraction = 0.1;
  double min_turn_offset = 0.01;
  /// [fraction of the target's distance] The lateral offset permitted in a turn towards a target.
  double target_turn_offset_fraction = 0.15;
  /// [fraction of the distance] The same for a leg's end. From about 0.6, the robot can orbit it.
  double end_turn_offset_fraction = 0.4;
  /// [scales] The distances within which a leg's end and a manoeuvre's target are reached.
  double end_distance = 0.03;
  double target_distance = 0.2;
  /// [scales] In a tight passage: end_distance, and the lateral offset at a leg's end that is not
  /// corrected.
  double precise_end_distance = 0.006;
  double precise_end_offset = 0.06;
  /// [radians] The heading error that a car may incur by accelerating before it has steered.
  double steering_lag_error = 0.02;
  /// [radians] A smaller turn is never replaced by the turn in the opposite direction.
  double min_forced_turn = 0.5;
} path_follower;

inline constexpr struct Predictions {
  /// [scales per second, fraction, fraction] The growth rate of a prediction's error is
  /// base_error_growth + growth_per_speed * speed + growth_per_error * velocity_error.
  double base_error_growth = 0.1;
  double growth_per_speed = 0.13;
  double growth_per_error = 0.2;
  /// [scales, scales per second] The error and its growth rate for a known trajectory.
  double known_error = 0.1;
  double known_growth = 0.05;
  /// [scales, factor, scales] The proximity cost applies within a gap of min(min_range +
  /// range_per_error * error, max_range).
  double min_range = 0.8;
  double range_per_error = 3;
  double max_range = 4;
  /// [factor] A prediction's weight is radius^2 / (radius^2 + error_weight_factor * error^2).
  double error_weight_factor = 0.7;
  /// [seconds] The time constant of the weight's decay. Later updates can still avoid a later
  /// collision.
  double discount_time = 2;
  /// [weight] The proximity cost at a gap of 0.
  double proximity_weight = 70;
  /// [fraction, scales per second] The part of proximity_weight for a stationary or known obstacle.
  /// It rises to 1 at walking_speed.
  double stationary_fraction = 0.15;
  double walking_speed = 1.4;
  /// [weight] The near-miss cost at a gap of 0, falling to 0 at one prediction error. It is not
  /// reduced in a crowd. It is 0 for a stationary obstacle, so that narrow gaps remain passable.
  double near_miss_weight = 45;
  /// [scales, weight] The near-miss cost of a possible bystander, and its range from their centre.
  double bystander_radius = 0.8;
  double bystander_weight = 60;
  /// [weight, fraction] The cost of an overlap as deep as the sum of the radii, and the fraction of
  /// that for a minimal overlap.
  double overlap_weight = 250;
  double min_overlap_fraction = 0.1;
  /// [count, scales] With more than crowd_size tracks within crowd_radius, proximity_weight is
  /// divided among them. A margin that is cheap in a corridor would stop the robot in a crowd.
  double crowd_size = 1.5;
  double crowd_radius = 8;
  /// [seconds] A velocity of position_error / significance_time is halved. With 5 cm of noise that
  /// is about 0.3 m/s, which the track of a stationary person often reaches.
  double significance_time = 0.15;
  /// [scales per second] The upper bound on that velocity, since late frames also raise
  /// position_error and must not slow a pedestrian's prediction.
  double max_noise_speed = 0.6;
  /// [radii] The minimum predicted distance from a pedestrian's centre to a wall.
  double wall_distance = 1.5;
  /// [seconds, sums of the radii] The cost of staying directly in the way of a pedestrian beyond
  /// the horizon. It falls to 0 at a lateral distance of pending_range.
  double pending_cost = 10;
  double pending_range = 1.6;
} predictions;

inline constexpr struct Corridor {
  /// [scales] The robot is in a corridor if it can move at most this far to either side of its
  /// path.
  double max_offset = 3;
  /// [scales] The minimum step of the search for a wall.
  double min_step = 0.1;
  /// [scales] The distances ahead at which the robot must be confined too.
  std::array<double, 3> lookaheads{2, 4, 6};
} corridor;

inline constexpr struct Rollouts {
  /// [seconds] The horizon. It covers a sidestep and the return; predictions are unreliable beyond
  /// it.
  double horizon = 4;
  /// [scales, seconds, seconds] Passing an obstacle takes horizon_length, so a slow robot's horizon
  /// extends up to max_horizon, in steps of last_step.
  double horizon_length = 7;
  double max_horizon = 12;
  double last_step = 0.5;
  /// [seconds, count, seconds] The first steps are short, since they determine the command.
  double fine_step = 0.1;
  int fine_steps = 8;
  double coarse_step = 0.2;
  /// [fraction] The weight of the final turn rate in a step's mean. It exceeds 0.5, since turn
  /// rates change faster than speeds.
  double end_turn_rate_weight = 0.7;
  /// [weight] The cost at a wall, falling to 0 at the comfort gap.
  double wall_weight = 1;
  /// [scales, weight] A steeper cost term that keeps manoeuvres from grazing walls.
  double close_gap = 0.3;
  double close_weight = 6;
  /// [weight] The cost at a speed that exceeds the limit for the gap to a wall by one scale per
  /// second. It is quadratic in the excess.
  double gap_speed_weight = 3;
  /// [weight] The cost at one scale from the path. It is quadratic in the offset.
  double deviation_weight = 0.01;
  /// [scales] The maximum offset from a blocked path at which a manoeuvre may leave the map.
  double max_off_map_offset = 2;
  /// [scales] A robot that returns to the path may increase its offset by this while it turns.
  double deviation_tolerance = 0.5;
  /// [scales] A sidestep's margin within max_deviation, for simulation error.
  double deviation_margin = 0.02;
  /// [scales] The permitted offset at the end of a path in a lane.
  double end_offset = 0.05;
  /// [seconds] The costs of a speed change of max_speed and of one radian of turn. They smooth the
  /// motion.
  double speed_change_cost = 0.05;
  double turn_cost = 0.05;
  /// [weight, seconds] The cost at one scale from the current manoeuvre, during commitment_time. It
  /// keeps noise from changing the passing side.
  double change_weight = 0.3;
  double commitment_time = 2.5;
  /// [scales] The assumed distance in which the robot rejoins the path after the horizon.
  double rejoin_length = 6;
  /// [factor] On the duration of a car's tightest turn, since the turn also displaces the car.
  double car_turn_factor = 2;
  /// [seconds, scales] After exact_time, a body within precise_tolerance of a precise path has that
  /// path's gap.
  double exact_time = 0.35;
  double precise_tolerance = 0.1;
} rollouts;

inline constexpr struct ManoeuvreSearch {
  /// [rollouts] The budget per update, in addition to a few fixed candidates.
  int random_manoeuvres = 60;
  int refinements = 40;
  /// [seconds] The cost advantage that a new manoeuvre needs over the current one.
  double switch_cost = 0.2;
  /// [seconds] Smaller improvements are ignored.
  double negligible_cost = 0.01;
  /// [seconds] How much earlier than necessary the robot brakes for an obstacle.
  double stop_lead_time = 0.5;
  /// [probabilities] That a random phase stays on the path; that its target is in any direction;
  /// that it is below full speed; and that a manoeuvre has two phases.
  double on_path_probability = 0.2;
  double free_direction_probability = 0.35;
  double slow_probability = 0.3;
  double two_phase_probability = 0.4;
  /// [probability] That a phase with a target follows the path at the target's offset.
  double offset_probability = 0.3;
  /// [scales] Candidate distances from the robot's side to the centre of the obstacle that it
  /// passes.
  std::array<double, 2> pass_distances{0.75, 1.3};
  /// [odds] That a phase on the path has speed 0.
  double stop_odds = 0.5;
  /// [fraction] The minimum of a phase's duration and target distance, relative to the horizon.
  double min_fraction = 0.1;
  /// [scales] The minimum range of targets, for slow robots.
  double min_range = 4;
  /// [scales] The standard deviation of a target's offset from the path.
  double lateral_deviation = 2.4;
  /// [probability] That a refinement resamples the second phase.
  double resample_probability = 0.2;
  /// [seconds, fraction of max_speed, scales] The maximum standard deviations of a perturbation.
  double time_change = 0.5;
  double speed_change = 0.25;
  double target_change = 0.8;
  /// [scales] In a corridor, passes are also tried at this gap to each wall.
  double wall_gap = 0.25;
  /// [scales] There the robot retreats by more than max_retreat only if it cannot pass with
  /// min_pass_gap.
  double max_retreat = 0.2;
  double min_pass_gap = 0.06;
} manoeuvre_search;

inline constexpr struct PathTask {
  /// [scales, radians] The minimum goal tolerances. A real robot cannot settle more accurately.
  double min_tolerance = 0.1;
  double min_yaw_tolerance = 0.05;
  /// [fraction] The robot stops within this part of a tolerance, as hysteresis against noise.
  double tolerance_fraction = 0.8;
  /// [knots, scales, knots] The path window: its extent behind the robot, its margin beyond a
  /// rollout's range, and its maximum extent ahead.
  std::size_t knots_behind = 6;
  double window_margin = 2;
  double max_knots = 400;
  /// [iterations] Of the elastic band, on a new leg and at each later update.
  int first_band_steps = 6;
  int band_steps = 2;
  /// [scales] The default of ControllerOptions::max_deviation.
  double max_deviation = 6;
  /// [seconds] The proximity cost is divided by 1 + delayed_time / weight_decay_time, so that the
  /// robot does not freeze in a crowd or at a narrow gap. The near-miss cost decays at the same
  /// rate after near_miss_delay. The overlap cost never decays.
  double weight_decay_time = 1;
  /// [seconds] The delayed time before the near-miss cost decays, by which most pedestrians have
  /// passed; and the cap on the delayed time. Without decay the robot never crosses a steady
  /// stream.
  double near_miss_delay = 5;
  double max_delayed_time = 30;
  /// [fraction of max_speed] The robot is delayed if its current or mean predicted speed is lower.
  double delayed_speed_fraction = 0.5;
  /// [seconds] The delayed time decreases at a rate of max(delayed_time / recovery_time, 1).
  double recovery_time = 4;
  /// [seconds, seconds of progress] The robot is blocked after it has found no route past an
  /// obstacle for stall_time, while stationary or within stall_range of it.
  double stall_time = 1;
  double stall_range = 1;
  /// [scales] An occupied cell this close to a track may belong to that track.
  double track_cell_radius = 0.4;
  /// [seconds, scales per second] The robot brakes if the best trajectory overlaps a moving
  /// obstacle within imminent_time, at a closing speed above min_collision_speed.
  double imminent_time = 0.35;
  double min_collision_speed = 0.1;
  /// [scales, radians] A car cannot correct a lateral error at its path's end, so by default it has
  /// arrived there within these tolerances.
  double car_tolerance = 0.3;
  double car_yaw_tolerance = 0.15;
  /// [turning radii] A car has missed its goal if at most miss_range of its path remained, and a
  /// new path to that goal is longer by miss_detour.
  double miss_range = 4;
  double miss_detour = 1;
  /// [count] A car stops after this many misses of one goal.
  int max_misses = 3;
} path_task;

inline constexpr struct OcclusionLimit {
  /// [scales per second, scales] The default of occlusion_speed, and a pedestrian's radius.
  double pedestrian_speed = 3.2;
  double pedestrian_radius = 0.5;
  /// [seconds] From a pedestrian's emergence to the command to brake: a scan and an update.
  double reaction_time = 0.15;
  /// [scales per second] The limit is never lower, or no speed would pass a narrow door.
  double min_speed = 0.5;
  /// [scales per second] A slower robot is assumed to travel along its heading.
  double min_direction_speed = 0.1;
  /// [fraction] The part of a pedestrian's velocity that may point against the robot's: they cross
  /// its way at 60 degrees or more.
  double max_approach_fraction = 0.5;
  /// [seconds, scales] Hiding positions are stored every snapshot_period, for memory_time. An
  /// obstacle within track_range of one may have come from there.
  double snapshot_period = 0.15;
  double memory_time = 0.8;
  double track_range = 3;
  /// [scales] Farther occlusions are ignored.
  double max_range = 24;
  /// [count] The times at which a stop is checked, and the steps of the search for the speed.
  int sample_count = 4;
  int bisection_steps = 7;
} occlusion_limit;

inline constexpr struct ObservedSpace {
  /// [cells] The outline is shrunk by `inset`. Its points, and the poses of a motion, are at most
  /// `spacing` apart.
  double inset = 1;
  double spacing = 2;
} observed_space;

inline constexpr struct StopCheck {
  /// [seconds] Added to the stopping time, for a late command.
  double reaction_time = 0.05;
  /// [steps] The maximum for simulating a stop.
  double max_steps = 60;
  /// [scales] The inflation of speed zones. It is less than the local path's.
  double speed_limit_margin = 0.01;
  /// [radians per second] A robot that turns in place more slowly is stationary.
  double min_turn_rate = 0.02;
} stop_check;

inline constexpr struct Controller {
  /// [seconds] The assumed period until the second update, and the maximum period.
  double initial_period = 0.05;
  double max_period = 0.25;
  /// [fraction of max_speed] A slower robot is treated as stationary.
  double creep_fraction = 0.2;
} controller;

}  // namespace clearway::tuning
