#pragma once

#include <cstddef>

#include "geometry/angles.hpp"

/// The tuned constants of `pilot`'s searches. cost/tuning.hpp explains the units.
namespace clearway::tuning {

inline constexpr struct LazyThetaStar {
  /// [scales] Side of a block, the default tile near obstacles. Smaller blocks increase the search
  /// time without improving the route.
  double block_side = 0.6;
  /// [cells] Minimum block side. Narrower passages are searched cell by cell in any case.
  int min_block_side = 4;
  /// [cells] Maximum block side. Larger blocks would miss small obstacles on a fine map.
  int max_block_side = 12;
  /// [scales per radian] The cost of a bend.
  double bend_weight = 0.25;
  /// [fraction of the start-goal distance] Upper bound on the bend weight, so that on a short query
  /// it only breaks near ties.
  double max_bend_fraction = 0.02;
  /// [sides of the target tile] Maximum edge length. It bounds the work per vertex, and adds almost
  /// no length.
  int max_edge_length = 6;
  /// [factor] The heuristic weight in 3D, where routes of nearly equal cost fill a volume. It saves
  /// up to half the search, and adds under 0.1% to the mean cost.
  double heuristic_weight_3d = 1.1;
  /// [blocks] Lengths of the additional edges in a lane with a small angular limit. At the greater
  /// length, any vertex of a tile on the lane's axis is within the strict limit.
  std::array<double, 2> lane_edge_lengths{3, 7};
  /// [fraction of the lane's limit] Angle of the additional edges that move laterally.
  double lane_edge_angle = 0.6;
} lazy_theta_star;

inline constexpr struct AdaptiveCells {
  /// [fraction of the distance to obstacles] The weight changes little within a tile of this side.
  double max_side_fraction = 0.25;
  /// [fraction of a tile's side] Minimum distance of an open tile's centre from the band in which
  /// obstacles add weight. The tile may overlap the band, since edge costs are sampled from the
  /// cells.
  double open_margin = 0.1;
  /// [cells] A passage with a smaller gap, or narrower than two blocks, gets single-cell tiles,
  /// since edges between blocks would rarely pass through it.
  double tight_gap = 2;
  /// [weight] Optimal paths pass a corner at up to this exposure weight, so such blocks retain a
  /// vertex.
  double corner_weight = 0.5;
  /// [factor] Multiplies the weight of a cell adjacent to a costlier zone when a tile's vertex is
  /// selected.
  double zone_edge_factor = 1.2;
  /// In 3D, one vertex replaces all medial cells within factor x the body's gap + cells. A saddle
  /// may be the only connection between two regions, so its radius is smaller than that of a ridge.
  struct MergeRadius {
    double factor;
    double cells;
  } saddle_merge{1.5, 0.9}, ridge_merge{2, 4};
} adaptive_cells;

inline constexpr struct HybridAStar {
  /// [factor] The heuristic weights. The guide heuristic is nearly exact where guide edges are
  /// free.
  double guide_heuristic_weight = 1.2;
  double obstacle_heuristic_weight = 1.4;
  /// [expansions] Level n starts once level 0 has made n^2 times this many.
  double level_delay = 30;
  /// [expansions] From then on, level 0 makes this many for each one of a finer level.
  double coarse_per_fine = 2;
  /// [expansions per tree] Limit for all levels above 0 together. A passage that needs more is
  /// treated as blocked, and level 0 finds the detour.
  std::size_t max_fine_expansions = 20000;
  /// [expansions] Further expansions after the first solution, with the guide heuristic and with
  /// the obstacle heuristic. The latter is used for hard manoeuvres, whose first solution is seldom
  /// optimal.
  double extra_expansions_on_guide = 20;
  double extra_expansions_off_guide = 150;
  /// [fraction of the expansions so far] Added to those further expansions.
  double extra_fraction = 0.5;
  /// [fraction of the guide's cost] A solution within this tolerance of the guide's cost ends the
  /// search.
  double early_exit_tolerance = 0.03;
  /// [expansions] Further expansions of the other tree once one is exhausted. The exhausted tree
  /// retained only one pose per bin, so a connection may still exist.
  std::size_t final_expansions = 200;
  /// [turning radii per radian squared] Estimated cost of a heading change on a guide edge.
  double guide_edge_turning = 0.3;
  /// [manoeuvre scales] Nodes within this distance of the other end try to connect to it.
  double analytic_range = 5;
} hybrid_astar;

inline constexpr struct MotionPrimitives {
  /// [bins per turn] The headings of level 0. Each finer level has twice as many.
  int coarse_headings = 16;
  /// [robot scales] Side of a bin at level 0: about the travel of a corner between adjacent
  /// headings.
  double coarse_side = 0.36;
  /// [cells] The last level is the first whose bins are this small.
  double finest_side = 0.6;
  /// [levels] Upper bound, for very large robots.
  int max_levels = 7;
  /// [sides of a bin] A primitive of this length leaves its bin in any direction.
  double length = 1.5;
} motion_primitives;

inline constexpr struct GuideHeuristic {
  /// [robot scales] The spacing of guide nodes is the local clearance, clamped to these bounds.
  double min_node_spacing = 0.8;
  double max_node_spacing = 4;
  /// [radians] Maximum heading change between two guide nodes. A biarc approximates such a bend
  /// closely.
  double max_node_turn = 25 * degree;
  /// [robot scales] A pose beside the guide is assumed to rejoin it this far ahead.
  double rejoin_distance = 2;
} guide_heuristic;

inline constexpr struct ObstacleHeuristic {
  /// [cells per axis] How many cells of a wide block are sampled.
  int max_samples = 3;
  /// [costs of one primitive] The heuristic's own search stops once it has shown that a pose's cost
  /// to go exceeds its parent's by this much. Such a pose is not expanded soon.
  double lookahead = 3;
} obstacle_heuristic;

inline constexpr struct Sipp {
  /// [scales] Side of a tile near traffic. A pedestrian 0.5 m wide is then passed within 1% of the
  /// optimal time.
  double block_side = 0.4;
  /// [blocks] Maximum edge length near traffic, where each edge is checked and evaluated
  /// separately. It resolves directions to 4 degrees.
  double max_edge_length = 16;
  /// [blocks] Maximum edge length in CostToGo.
  double max_static_edge_length = 64;
  /// [blocks] Spacing of exposure samples on an edge.
  double sample_spacing = 2;
  /// [radians] A smaller turn adds no delay, since smoothing removes it.
  double free_turn = 0.5;
  /// [rounds, factor] Pattern search over a schedule's corners. The step shrinks from one block to
  /// 1/20 of a block.
  int tightening_rounds = 9;
  double tightening_step_factor = 0.7;
  /// [steps] How far along its edges a corner is cut.
  double cut_length = 4;
  /// [expansions] Limit on one search: about one second.
  std::size_t max_expansions = 300'000;
} sipp;

}  // namespace clearway::tuning
