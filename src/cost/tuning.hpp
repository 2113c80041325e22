#pragma once

/// The tuned constants of `pilot`. Each layer has a tuning.hpp for its constants. Every comment
/// begins with the unit. Besides cells and metres, there are three units of length:
///
/// - A scale is length_scale(): half a metre.
/// - A robot scale is the greater of that and the robot's circumscribed radius.
/// - A manoeuvre scale is the greater of a robot scale and the turning radius.
///
/// A cost is a length too. A weight is a cost per length, and has no unit.
namespace clearway::tuning {

/// [cells] Lower bound on the length scale, for coarse maps.
inline constexpr double min_length_scale = 4;

/// The cost field of a round robot.
inline constexpr struct CostField {
  /// [cells] Range of the barrier beyond the robot radius. A cell's clearance overstates the body's
  /// gap by up to 0.7 cells; the barrier rises over the remainder.
  double barrier_range = 1.5;
} cost_field;

/// The obstacle cost of a footprint.
inline constexpr struct FootprintCost {
  /// [scales] Range of the barrier: 10 cm. Within it the gradient of exposure is too small to
  /// prevent near contact at a corner.
  double barrier_range = 0.2;
  /// [cells] Lower bound on barrier_range, set by the discretisation error of a disc's position.
  double min_barrier_range = 1.2;
  /// [weight] Barrier weight at contact, equal to the default exposure weight.
  double barrier_weight = 8;
  /// [scales] The distance between samples along a motion.
  double sample_spacing = 0.3;
  /// [scales] Trust radius of the gradient in the optimiser.
  double trust_radius = 0.5;
} footprint_cost;

/// The cost of motions in free space.
inline constexpr struct MotionModel {
  /// [robot scales] Minimum arc radius of a robot that can also turn in place. A round robot's
  /// curve has about the same minimum radius.
  double min_arc_radius = 0.6;
  /// [cells] Lower bound on the turning radius. A smaller radius would reduce the pose spacing of
  /// the whole path.
  double min_radius_cells = 0.5;
  /// [robot scales] Length of the transition into and out of a bend. A larger value adds over 1% to
  /// the length of a short path.
  double transition_length = 0.5;
  /// [robot scales per radian] Cost of turning in place: about twice that of the minimum-radius
  /// arc, so the robot stops to turn only where an arc costs much more.
  double spin_weight = 2;
  /// [robot scales, fraction] Below short_move_length, the costs of turning in place and of
  /// stopping scale with the squared distance, down to min_spin_fraction. A turn in place then
  /// costs less than the minimum-radius arc.
  double short_move_length = 6;
  double min_spin_fraction = 0.15;
  /// [robot scales per radian] Cost of rotation for a holonomic robot. It rotates while it
  /// translates, so only the travel of its corners counts.
  double holonomic_spin_weight = 1;
  /// [robot scales] Cost of a cusp at reverse_weight 1: the distance that the robot could drive in
  /// the time to decelerate and accelerate.
  double cusp_cost = 1;
  /// [robot scales] Cost of beginning or ending a turn in place.
  double stop_cost = 0.5;
  /// [fraction of reverse_weight] Weight of sideways motion. On paths over a few metres it aligns a
  /// holonomic robot's sensors with its travel, with little effect on the path's shape.
  double sideways_fraction = 0.4;
  /// [manoeuvre scales] Two cusps closer than this make a multi-point turn.
  double multi_point_length = 3;
  /// [factor] Multiplies cusp_cost after a multi-point turn, to reject a five-point turn that saves
  /// a few centimetres. A larger value prefers a loop to two cusps.
  double raised_cusp_factor = 4;
  /// [manoeuvre scales] Minimum length of an uninterrupted reverse that counts as long.
  double long_reverse_length = 6;
  /// [factor] Multiplies reverse_weight after a long reverse. With a smaller value a car reverses
  /// along a narrow road instead of turning round.
  double raised_reverse_factor = 5;
} motion_model;

inline constexpr struct ApproachCost {
  /// [cosine] Travel within 45 degrees of the goal's bearing has no cost. MPPI tracks such a bend.
  double free_alignment = 0.7;
  /// [weight per cosine] Travel perpendicular to the goal's bearing then costs about eight times
  /// its length, which justifies a wide arc but not a long detour.
  double weight = 10;
  /// [fraction of the radius] Within this distance of the goal the weight is 0 for any bearing.
  double arrival_fraction = 0.15;
} approach_cost;

/// The cost of travel that deviates from a lane's direction.
inline constexpr struct LaneCost {
  /// [weight per sine] Weights of lateral travel. crossing_weight only breaks ties in a one-way
  /// lane that may be crossed. two_way_weight makes crossing a soft two-way lane equal to a detour
  /// of twice the length. narrow_weight aligns the robot with a lane that may not be crossed,
  /// except near a wall.
  double crossing_weight = 0.25;
  double two_way_weight = 2;
  double narrow_weight = 4;
  /// [weight per cosine] Weight of travel against a lane, equal to that of the maximum soft cost.
  double opposing_weight = 4;
  /// [sine or cosine] Range over which the non-differentiable points of these terms at 0 are
  /// smoothed.
  double smoothing_width = 0.1;
  /// [radians] The optimisers' barrier begins this far within a limit, and has a weight of 1 there.
  double barrier_range = 0.07;
  /// [weight] Saturation value of the barrier: twice the exposure weight.
  double max_barrier = 16;
  /// [cells] In the optimisers a lane's weight falls to 0 over edge_width, starting edge_inset
  /// inside the lane.
  double edge_width = 2;
  double edge_inset = 0.5;
} lane_cost;

/// The cost of a body that crosses the divider between opposite lanes.
inline constexpr struct LaneDividerCost {
  /// [scales] The gap to the divider below which the weight begins. Two robots then pass each other
  /// at up to twice this distance.
  double margin = 0.3;
  /// [factor] The weight's slope at the divider over the exposure weight's slope at contact. Above
  /// 1, exposure to a wall cannot move the body across the divider. The excess offsets the cost of
  /// length in a bend.
  double slope_factor = 2;
} lane_divider;

/// The cost of keeping right or left. A gap is the free lateral distance of the body.
inline constexpr struct KeepSide {
  /// [scales] Maximum width of a passage that is split into halves (4 m), and the additional width
  /// over which the weight falls to 0.
  double max_width = 8.1;
  double width_fade = 1.6;
  /// [scales] Gap between two robots that pass each other.
  double passing_gap = 0.3;
  /// [scales] Nominal gap between a path and a corner. For a corner on the far side, the width of a
  /// second robot is added.
  double corner_gap = 0.9;
  /// [fraction of the comfort margin] Minimum gap on the robot's side. Its exposure is 0.2.
  double min_gap_fraction = 0.55;
  /// [fraction of the body's width] If two paths in a passage can be separated by at most this
  /// distance, the weight is 0 and the path is centred.
  double door_fraction = 0.6;
  /// [weight per scale] Lateral slope of the weight, in addition to the slope that cancels
  /// exposure. It exceeds the gradient of length in a bend.
  double lateral_weight = 1.5;
  /// [scales] Width of the quadratic part of the Huber loss around the target offset.
  double huber_width = 0.15;
  /// [scales] Distance from the start or the goal over which the weight falls to 0, to avoid sharp
  /// bends there.
  double end_fade_length = 6;
  /// [cells] Minimum step of ray casting.
  double ray_step = 1;
} keep_side;

/// Terms that leave a car enough steering to correct a small tracking error.
inline constexpr struct SmoothSteering {
  /// [fraction of full lock, weight] Steering beyond free_lock_fraction costs excess_weight x the
  /// squared excess. Bends in free space converge to slightly above that fraction.
  double free_lock_fraction = 0.9;
  double excess_weight = 25;
  /// [turning radii] At a length d before the goal, free_lock_fraction is capped at d / (d +
  /// half_lock_length), since a shorter remaining path needs more steering to remove an error.
  double half_lock_length = 0.3;
  /// [turning radii] Length before the goal over which the curvature falls to about 0.
  double approach_length = 0.6;

  /// [robot scales] Minimum length of a leg adjacent to a cusp. Nav2's MPPI counts a cusp as
  /// reached within 0.2 m, and its goal checker the goal within 0.25 m.
  double min_leg_length = 0.65;
  /// [costs per length] Cost of the shortfall from min_leg_length. shortfall_factor applies in the
  /// search, where the car drives it twice; shortfall_weight in the optimiser, at a leg length of
  /// 0.
  double shortfall_factor = 2;
  double shortfall_weight = 15;
  /// [turning radii] The length over which the steering ramps from lock to lock. Poses are at most
  /// 5 degrees apart, so from one to the next it changes by under 0.3 of full lock.
  double ramp_length = 0.65;
  /// [scales, cells] The ramp length is capped at the greater of these. A longer ramp would
  /// displace the path by several centimetres.
  double max_ramp_length = 1.5;
  double max_ramp_cells = 8;
} smooth_steering;

/// The curvature cost of a round robot's path.
inline constexpr struct Bending {
  /// [scales] Preferred minimum radius of a bend. Regulated Pure Pursuit does not slow down at
  /// radii from 0.9 m.
  double wide_radius = 2.3;
  /// [scales per radian] Cost of a bend below wide_radius. It exceeds the length that a wide bend
  /// adds, but not the exposure of a wide bend in a narrow passage.
  double tight_weight = 1;
  /// [fraction of 1 / wide_radius] Curvature range over which that cost rises to its full slope.
  double ramp_width = 0.5;
  /// [scales] Below this radius the heading changes by 18 degrees in 0.1 m.
  double sharp_radius = 0.65;
  /// [scales squared] The weight of squared curvature beyond that of a sharp bend.
  double sharp_weight = 3;
  /// [scales squared] Weight of squared curvature, which distributes a bend evenly.
  double curvature_weight = 0.1;
} bending;

/// Penalties that apply only in the optimisers.
inline constexpr struct Penalties {
  /// [cells] The contact penalty of one blocked cell at a gap of 0.
  double contact_weight = 20;
  /// [rise per run] Slope over which the climb cost is smoothed around level flight.
  double climb_rounding = 0.03;
  /// [metres] The near-miss cost begins this far beyond the radius. A wider band gains clearance,
  /// but costs driving time.
  double near_miss_band = 0.3;
  /// [cells] That band on a map without metres, at the 5 cm cells that comfort_margin() assumes.
  double near_miss_cells = near_miss_band / 0.05;
} penalties;

inline constexpr struct TrafficCost {
  /// [factor] Multiplies the exposure weight. It is below 1 because in a crowd each detour
  /// approaches another pedestrian.
  double exposure_factor = 0.25;
  /// [fraction, factor] Within close_fraction of the comfort gap, a steeper term with close_factor
  /// applies. At contact the two terms sum to the weight of a static obstacle.
  double close_fraction = 0.45;
  double close_factor = 3;
  /// [seconds] An obstacle is extended forward by its travel in this time, so that the robot passes
  /// behind it.
  double lead_time = 1;
  /// [fraction] Weight of that extension, relative to the exposure of the obstacle's body.
  double lead_fraction = 0.3;
  /// [samples] Maximum per motion or wait.
  double max_samples = 32;
  /// [scales] Gap that the optimiser maintains, so that the path tolerates small timing errors.
  double barrier_gap = 0.5;
  /// [weight] Barrier weight at a gap of 0. It exceeds the bending cost of a lateral deviation.
  double barrier_weight = 6;
  /// [scales] Maximum distance from a schedule at which its times are used.
  double schedule_radius = 2.5;
} traffic_cost;

inline constexpr struct MovingExposure {
  /// [seconds] Sampling period. Two passing pedestrians are within the comfort gap for about ten
  /// samples.
  double period = 0.1;
  /// [samples] Maximum between two trajectory rows.
  double max_samples = 1000;
} moving_exposure;

}  // namespace clearway::tuning
