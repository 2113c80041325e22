#pragma once

#include <array>
#include <cstddef>

/// The tuned constants of `pilot`'s pipeline. cost/tuning.hpp explains the units.
namespace clearway::tuning {

inline constexpr struct Pilot {
  /// [weight] The default of the parameter reverse_weight. Paths then reverse less than those of
  /// Nav2's Smac planners. At twice this value, they are longer than Smac's.
  double reverse_weight = 0.5;
  /// [iterations] The bisection steps on the square root of the exposure weight, to meet
  /// max_detour.
  int detour_bisections = 7;
  /// [map diagonals] A reversing car's turn that needs a longer path is rejected without a search.
  double max_map_crossings = 10;
} pilot;

inline constexpr struct RiskLimit {
  /// [weight per standard deviation squared] The penalties on a gap below the margin. The first
  /// only bends a path away from obstacles. The last outweighs any detour around a narrow door.
  std::array<double, 3> weights{4, 64, 2048};
  /// [fractions of compute_margin_range()] The candidate margins. At 0, one straight wall at that
  /// gap gives max_risk. At 1, obstacles on all sides do, so any path with that gap satisfies it.
  std::array<double, 3> margins{0.15, 0.6, 1.2};
  /// [cells] The lower bound on position_error, set by the clearance field's resolution.
  double min_error = 0.5;
  /// [fraction of max_risk] The safety margin for the error of the risk estimate.
  double reserve = 0.04;
  /// [fraction] If no path satisfies max_risk, risks within this relative difference are equal, and
  /// the cheaper path is selected.
  double risk_tolerance = 0.03;
} risk_limit;

/// For a robot whose start heading opposes a lane.
inline constexpr struct LaneExit {
  /// [junction radii] The length allowed for turning around. A violation after this length without
  /// one is not part of the exit section.
  double max_compliant_length = 2;
  /// [cells] The exit section ends this far after its last violation, beyond the margin that arcs
  /// need.
  double clear_length = 2;
} lane_exit;

inline constexpr struct GuidePlanner {
  /// [weight per cell squared] One cell into the barrier weighs as much as the highest soft cost.
  double barrier_weight = 4;
  /// [scales, factor] The bending cost pulls a curve towards obstacles, and a controller also cuts
  /// corners. So smoothing adds `extra_comfort` to the comfort distance and multiplies the exposure
  /// weight by `exposure_factor`. The cost is flat near its minimum, and rises by about 0.4%.
  double extra_comfort = 0.1;
  double exposure_factor = 3;
  /// [factor] The cap on zone factors during smoothing. It outweighs the exposure, and a higher cap
  /// would only shrink the optimiser's steps.
  double max_zone_factor = 50;
  /// [fractions of the cost] Among zones, a curve that gains less than `min_smoothing_gain` over
  /// its route is smoothed again with tight bends. Those slow the robot, so they must gain
  /// `tight_bend_gain`.
  double min_smoothing_gain = 0.02;
  double tight_bend_gain = 0.015;
  /// [radians] The maximum angle between the preferred heading and a curve that is blended into it.
  /// Above it, Regulated Pure Pursuit turns in place.
  double max_heading_error = 0.785;
  /// [scales] The maximum cost that starting along the preferred heading may add.
  double heading_allowance = 0.2;
  /// [scales, segments] The length and resolution of that blend. Its curvature stays low for angles
  /// up to 25 degrees.
  double heading_blend_length = 3;
  double heading_blend_segments = 20;
} guide_planner;

inline constexpr struct LegPlanner {
  /// [expansions] The limits of hybrid A*: along the guide; on an alternative route; off the guide
  /// before an unreachability proof; and off the guide in total.
  std::size_t guide_expansions = 2500;
  std::size_t alternative_route_expansions = 2000;

  std::size_t off_guide_expansions = 10'000;
  std::size_t max_expansions = 150'000;

  /// [nodes of the obstacle heuristic] The limits for an alternative route, and for proving that an
  /// endpoint is enclosed.
  std::size_t alternative_route_nodes = 30'000;
  std::size_t trap_nodes = 30'000;
  /// [factor] The maximum ratio of a hybrid A* path's cost before and after optimisation.
  double raw_cost_ratio = 1.15;
  /// [fraction] A path whose reverse length is below this fraction of another's is a distinct
  /// manoeuvre.
  double reverse_length_ratio = 0.8;
  /// [fraction of the guide's cost] A path is costly if it exceeds the guide's cost by this, plus
  /// the obstacle-free cost of the endpoint headings.
  double max_excess_cost_fraction = 0.1;
  /// [turning radii] The cost that smooth steering may add before a path counts as costly.
  double reserve_allowance = 1.2;
  /// [turning radii] A via point this close to the goal is a staging point.
  double staging_length = 2;
  /// [robot scales] find_bottleneck() ignores this radius around the endpoints, which all routes
  /// share.
  double endpoint_radius = 2;
  /// [radii of the body's largest disc] The side of the obstacle heuristic's blocks. It is small
  /// enough to resolve the two sides of a wall, and a passable door.
  double block_side = 0.5;
} leg_planner;

inline constexpr struct ViaHeadings {
  /// [headings] The evenly spaced candidates at a via point, starting at the guide's heading.
  int heading_count = 24;
  /// [fraction of the maximum curvature] The limit for the estimates.
  double steering_fraction = 0.85;
  /// [manoeuvre scales] How far from a via point the robot may join the guide.
  std::array<double, 2> rejoin_lengths{1.5, 4};
  /// [manoeuvre scales] A leg between ends that are closer may ignore the guide.
  double direct_range = 8;
  /// [manoeuvre scales] The penalty for a connection to the guide if all its analytic curves
  /// collide.
  double blocked_cost = 4;
} via_headings;

inline constexpr struct FinalApproach {
  /// [turning radii] A new approach begins this far outside the approach radius, which leaves space
  /// to align.
  double lead_length = 4;
  /// [turning radii] An approach whose ApproachCost is below this is not replanned. MPPI follows a
  /// single bend into the goal, and most of those cost less.
  double min_cost = 2;
} final_approach;

inline constexpr struct PathRepair {
  /// [manoeuvre scales] The section lengths for rejoining the path, in the order tried. Over the
  /// first, an error of 5 cm and 5 degrees takes a fifth of the maximum curvature. A narrow passage
  /// needs a shorter one, and a bend near the maximum curvature a longer one.
  std::array<double, 5> section_lengths{3, 1.5, 0.75, 6, 12};
  /// [factor] A section may be this much longer, if it then reaches the end of the leg.
  double last_section_factor = 1.5;
  /// [manoeuvre scales] If the robot is farther from the path, a new path is planned.
  double max_offset = 2;
  /// [manoeuvre scales per radian] The weight of the yaw error when locating the robot on the path.
  double heading_radius = 0.5;
  /// [robot scales] A location in another gear is also tried if it is at most this much farther
  /// away.
  double location_slack = 0.15;
  /// [manoeuvre scales, arcs] The previous poses are joined into arcs of at most this length, and
  /// into at least this many. A correction changes the steering from arc to arc.
  double max_arc_length = 0.5;
  double min_arcs = 8;
} path_repair;

inline constexpr struct NarrowGap {
  /// [scales, fraction] A replan keeps min_fraction of a gap below protected_gap.
  double protected_gap = 0.4;
  double min_fraction = 0.9;
  /// [cells] The maximum travel of a point of the body between two samples of the gap.
  double max_step = 3;
} narrow_gap;

inline constexpr struct Replanning {
  /// [manoeuvre scales] The assumed length of the turn between an endpoint heading and a route.
  double turning_length = 4;
  /// [manoeuvre scales] The penalty, in addition to the switch margin, for each loop or gear change
  /// that a new path adds. It prevents oscillation between plans.
  double manoeuvre_cost = 5;
} replanning;

inline constexpr struct GoalRegion {
  /// [radians] A path that turns this much more than another has a loop.
  double loop_turning = 3;
  /// [manoeuvre scales] A new approach begins within `approach_range` of the goal, and within
  /// `manoeuvre_range` of the path's end. Candidate start points are `knot_spacing` apart.
  double approach_range = 4;
  double manoeuvre_range = 12;
  double knot_spacing = 0.5;
  /// [arcs] The number of arcs in a new approach.
  int approach_arcs = 8;
  /// [fractions of the maximum curvature and of the tolerance] The limits for an approach that
  /// begins after the start.
  double steering_fraction = 0.85;
  double tolerance_fraction = 0.4;
  /// [factor] The yaw weight is clamped to within this factor of the turning radius.
  double weight_range = 8;
  /// [iterations] The yaw weight is adjusted this often, by decreasing factors, to meet both
  /// tolerances.
  int weight_shifts = 4;
} goal_region;

}  // namespace clearway::tuning
