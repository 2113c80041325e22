#pragma once

#include <array>

/// The tuned constants for blocked starts and goals.
namespace clearway::tuning {

inline constexpr struct Endpoints {
  /// [cells] The search radius for a suggested position, beyond the nearest free one. An unbounded
  /// search would take seconds for an enclosed endpoint.
  double suggestion_radius = 40;
  /// [factor] The maximum ratio of the distance to an exit that is connected to the goal to that of
  /// the nearest exit. A much larger one would allow escapes through doors that are too narrow.
  double max_exit_ratio = 2;
  /// [cells] The step by which a blocked goal moves along its heading.
  double axis_step = 0.25;
  /// [cells] On a 2D map up to this size, `pilot` builds the merge tree only when a search fails.
  /// Building it takes about as long as a failed search, and would recur on every costmap update.
  std::size_t max_deferred_check_cells = 1'000'000;
} endpoints;

inline constexpr struct ApproachCheck {
  /// [moves] The length of a straight approach. A forward-only car takes twice as many.
  double step_count = 3;
  /// [radians] The maximum yaw change per move.
  double max_turn = 0.4;
  /// [circumscribed radii] How far from the pose an approach must begin.
  double min_distance = 0.75;
  /// [turning radii] Added to `min_distance` for a forward-only car: the chord of a quarter turn.
  double forward_only_distance = 1.4;
  /// [poses] The search limit. An approach in open space visits about ten.
  std::size_t max_poses = 150;
} approach_check;

inline constexpr struct DeadEnds {
  /// [attempts] The number of escapes and relocated goals tried. Each fails in milliseconds.
  int max_attempts = 12;
  /// [circumscribed radii, factor] The excluded radius around the first dead end, and its growth
  /// for each further one.
  double initial_radius = 0.2;
  double radius_growth = 1.25;
  /// [radians] A pose whose heading differs by more than this is not excluded.
  double max_turn = 0.1;
} dead_ends;

inline constexpr struct FootprintEscape {
  /// [cells] The maximum displacement of a body point between two penetration tests.
  double step = 0.25;
  /// [cells] The penetration is measured at a few points of each cell, so it varies by this much.
  double penetration_noise = 0.05;
  /// [steps] Appended once the body is free, to gain clearance for steering.
  int extra_steps = 2;
  /// [directions per turn] How many turns in place, or holonomic moves, are tried.
  int direction_count = 16;
  /// [fractions of the maximum curvature] The candidate arcs. Low curvatures free a body that is
  /// parallel to a wall, whose rear would penetrate deeper on a tighter arc.
  std::array<double, 6> curvatures{0.0, 0.01, 0.03, 0.1, 0.3, 1.0};
  /// [circumscribed radii] The maximum length that extend_until_steerable() adds.
  double max_extension = 8;
  /// [factor, fraction of the maximum curvature] extend_until_steerable() multiplies the curvature
  /// by `curvature_ratio` until the arc is free, down to `min_curvature`.
  double curvature_ratio = 0.7;
  double min_curvature = 0.003;
} footprint_escape;

}  // namespace clearway::tuning
