#pragma once

#include <cstddef>

#include "geometry/angles.hpp"

/// The tuned constants of `pilot`'s smoothing. cost/tuning.hpp explains the units.
namespace clearway::tuning {

inline constexpr struct PolylineOptimiser {
  /// [fraction of the clearance] The spacing of points. The cost has no detail finer than the
  /// clearance.
  double spacing_fraction = 0.3;
  /// [cells] Minimum spacing, at the resolution of the cost field.
  double min_spacing = 0.75;
  /// [scales] Maximum spacing, which gives a wide bend several points; and the same with soft
  /// costs.
  double max_spacing = 0.7;
  double max_soft_spacing = 0.3;
  /// [rounds] Each round resamples the points, since they cluster in bends. More rounds gain under
  /// 0.1%.
  int max_rounds = 8;
  /// [Newton steps] In the first round, which ignores tight bends, and in each later one.
  int first_round_steps = 3;
  int steps_per_round = 6;
  /// [scales] A step with a smaller gain ends its round; a round with a smaller gain ends the
  /// optimisation.
  double min_step_gain = 0.002;
  double min_round_gain = 0.05;
  /// [weight] Divided by the spacing, the initial damping of a point whose step exceeds its
  /// spacing.
  double min_overshoot_damping = 0.02;
  /// [attempts] Maximum number of times that a step, or the tangent at a via point, is shortened.
  int max_backtracks = 5;
  /// [fraction of a point's Hessian] The damping that a collision adds.
  double collision_damping = 1.0 / 16;
  /// [factor] Damping grows by this with each collision, and falls by it with each accepted step.
  double damping_factor = 4;
  /// [collisions] After this many in one step, the colliding points are fixed.
  int collisions_before_holding = 3;
} polyline_optimiser;

inline constexpr struct PolylineEnergy {
  /// [factor] Multiplies the cost of a tight bend at the ends, where the robot is slow.
  double tight_factor_at_ends = 0.1;
  /// [scales] Distance from an end over which that factor rises to 1.
  double acceleration_length = 5;
  /// [factor per scale of gap, factor] A via point constrains a bend more than an obstacle does. So
  /// with via points the factor rises with the gap at via_factor_rate, up to max_via_factor.
  double via_factor_rate = 2;
  double max_via_factor = 4;
  /// [cells] Trust radius of the cost field's gradient.
  double trust_radius = 2;
  /// [cells] The spacing of samples of soft costs. Interpolation spreads a jump over two cells.
  double soft_sample_spacing = 1.5;
  /// [cells] Range of the contact penalty, which leaves a margin for corner rounding.
  double contact_range = 0.2;
} polyline_energy;

inline constexpr struct Sampling {
  /// [cells] Minimum arc radius. A smaller one would reduce the pose spacing of the whole path, so
  /// the robot turns in place instead.
  double min_arc_radius = 0.5;
  /// [cells] A holonomic robot's poses come closer than this only where it nearly turns in place.
  double min_holonomic_spacing = 0.25;
} sampling;

inline constexpr struct PurePursuitShaping {
  /// [steps] The controller and the path are simulated in this many steps per lookahead.
  int steps_per_lookahead = 6;
  /// [steps, knots] The path is displaced at knots that are half a lookahead apart. The robot
  /// replans before it has passed max_knots.
  int steps_per_knot = 3;
  int max_knots = 4;
  /// [sine and cosine] Of 45 degrees, beyond which Regulated Pure Pursuit turns in place.
  double max_heading_error = std::numbers::sqrt2 / 2;
  /// [weight] Weight of a near miss at contact. A lateral displacement costs its squared slope.
  double near_miss_weight = 20;
  /// [fraction] Part of near_miss_weight applied to the path itself, since some controllers track
  /// it closely.
  double path_fraction = 0.3;
  /// [near miss] Upper bound on the near miss of a displaced point: 6 cm from contact.
  double max_path_near_miss = 0.4;
  /// [lookaheads] Initial step of the knots.
  double initial_step = 0.15;
  /// [lookaheads] After a sweep over the knots with a smaller gain, the step is halved.
  double min_sweep_gain = 0.05;
  /// [step sizes, sweeps] Iteration limits.
  int step_size_count = 3;
  int max_sweeps = 8;
  /// [lookaheads] With a smaller total gain, the path is unchanged.
  double min_gain = 0.01;
} pure_pursuit_shaping;

inline constexpr struct Shortcuts {
  /// [radians] A forward section that turns less contains no loop, and is left to iterative LQR.
  double min_turning = 150 * degree;
  /// [manoeuvre scales] Spacing of the knots at which a shortcut may begin or end.
  double knot_spacing = 0.6;
  /// [manoeuvre scales] The longest part that one shortcut replaces.
  double max_length = 12;
  /// [robot scales] A smaller gain is within the sampling error of the cost.
  double min_gain = 0.05;
} shortcuts;

inline constexpr struct Ilqr {
  /// [fraction of the body's gap] The length of one control's motion.
  double spacing_fraction = 0.5;
  /// [scales] The bounds on that length. Soft costs need shorter motions.
  double min_spacing = 0.4;
  double max_spacing = 1.5;
  double max_soft_spacing = 0.3;
  /// [radians] The maximum that one control's motion turns.
  double max_turn = 20 * degree;
  /// [controls] At least this many cover a car's approach to the goal.
  double approach_controls = 3;
  /// [controls] Size of a window. Separate windows prevent one ill-conditioned section from
  /// limiting the step of the others. Every second round shifts them by half a window, to cover
  /// their boundaries.
  std::size_t window_controls = 40;
  /// [rounds, steps and tries] The limits on passes over the path, on steps in a window, and on
  /// shortening one step.
  int max_rounds = 4;
  int steps_per_round = 6;
  int max_backtracks = 5;
  /// [scales] A step that gains less than min_step_gain ends its window's round. A window that
  /// gains less than min_window_gain is skipped in later rounds.
  double min_step_gain = 0.02;
  double min_window_gain = 0.2;
  /// [scales] The range of the contact penalty: 12 cm. The inner discs miss a door frame that lies
  /// between two of them; this penalty centres the body in the door and aligns it.
  double contact_range = 0.24;
  /// [Newton steps] Limit for the end correction of a window.
  int max_closing_steps = 6;

  /// [radians] How much a turn in place may grow in one round.
  double turn_range = 0.4;
  /// [fraction of the gradient] Cost is linear in a motion's length, so the Hessian there is 0.
  /// This fraction, divided by the control's range, is added to keep steps finite.
  double length_regularisation = 0.5;
  /// [weight at full lock] Regularisation of curvature. Without it, one step could go from lock to
  /// lock.
  double curvature_regularisation = 0.1;
  /// [cells] Added to a motion's length, so that one of length 0 still has a definite curvature.
  double min_length = 0.05;

  /// [cost per cell squared] Hessian of the penalty that fixes a window's last pose.
  double end_weight = 1e4;
  /// [passes] Limit on active-set iterations.
  int max_active_set_passes = 4;
  /// [cost per cell squared] The damping that a collision adds to the poses at both ends of a
  /// motion.
  double collision_damping = 2;
  /// [factor] Damping grows by this with each collision, and falls by it with each accepted step.
  double damping_factor = 6;
} ilqr;

inline constexpr struct ExposedIntervals {
  /// [weight] The map weight at about 0.3 m from an obstacle. Poses from this weight are exposed.
  double min_weight = 1;
  /// [manoeuvre scales] An interval extends this far before and after its exposed poses.
  double margin = 2.5;
  /// [scales] With a smaller gain the interval is unchanged, which keeps replanned paths stable.
  double min_gain = 0.5;
} exposed_intervals;

inline constexpr struct EndCorrection {
  /// [steps, passes] Limits on Newton steps and on active-set iterations. A residual of a few
  /// centimetres takes about four steps.
  int max_steps = 20;
  int max_active_set_passes = 4;
  /// [fraction of the Gramian's trace, factor] Damping after a step that increased the residual. It
  /// is multiplied by damping_factor after each rejected step, and divided by it after each
  /// accepted one.
  double initial_damping = 1e-4;
  double damping_factor = 10;
  /// [fraction of the residual] A smaller reduction indicates that the target is unreachable.
  double min_gain = 0.01;
  /// [fraction of full lock] Motions whose steering differs by less are one arc.
  double similar_steering = 0.04;
} end_correction;

inline constexpr struct CurvatureRamps {
  /// [steps] A ramp is this many arcs. From lock to lock, each then adds a fifth of full lock.
  double steps_per_ramp = 10;
  /// [fraction of full lock] A section without a greater steering discontinuity is unchanged.
  double min_jump = 0.15;
  /// [fractions of full lock] A change of this size within half a ramp gets the whole ramp.
  double full_change = 1.6;
  /// [fraction of the ramp from lock to lock] The shortest ramp. It still spans several poses.
  double min_ramp_fraction = 0.5;
  /// [manoeuvre scales] The length of a section, over which the drift that ramps cause is removed.
  double section_length = 4;
  /// [fraction] A section ends where the steering change plus this fraction of the curvature is
  /// minimal.
  double bend_fraction = 0.2;
  /// [attempts] Limit per section. Each attempt halves the ramp length.
  int max_attempts = 3;
} curvature_ramps;

inline constexpr struct SplineFit {
  /// [cells] Maximum deviation of the spline from the path: 1 cm at 5 cm cells, below the tracking
  /// error.
  double max_deviation = 0.2;
  /// [radians] A larger angle remains a corner. The angles between `pilot`'s poses are at most half
  /// of it.
  double max_corner = 10 * degree;
} spline_fit;

}  // namespace clearway::tuning
