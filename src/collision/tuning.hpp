#pragma once

#include "geometry/angles.hpp"

namespace clearway::tuning {

/// Step sizes of the collision checks. They affect only speed, unless a comment states otherwise.
inline constexpr struct Collision {
  /// [cells] A disc advances along a segment by its known gap. Below this gap, one exact test is
  /// quicker than many tiny steps.
  double min_disc_step = 0.25;
  /// [cells] The length of segment that one exact test covers. A longer segment would fill less of
  /// its bounding box.
  double exact_disc_step = 1.5;
  /// [cells] A footprint's motion is bisected until its chord error is at most this. It must stay
  /// far below FootprintChecker::margin.
  double min_chord_error = 0.002;
  /// [cells] A motion that is longer, or has a greater chord error, is bisected before any test,
  /// since the cells to test grow with the square of its length.
  double max_tested_length = 12;
  double max_tested_chord_error = 1;
  /// [cells, radians] The longest chord that approximates a disc's arc. Its error is under 0.05
  /// cells.
  double chord_length = 4;
  double chord_turn = 5 * degree;
  /// [cells] The step between checks of a body that already overlaps an obstacle.
  double overlap_step = 1;
} collision;

/// Detecting the medial axis from differences of the clearance field.
inline constexpr struct MedialAxis {
  /// [cells per cell] A ridge flatter than this is a saddle. Beside a wall the clearance has a
  /// slope of 1, and midway between two walls at most 0.5.
  double saddle_slope = 0.6;
  /// [cells squared] The minimum drop in the second difference of the squared clearance that marks
  /// a ridge. A straight wall gives 2, since its nearest cell changes with every step.
  double min_level_drop = 3;
} medial_axis;

inline constexpr struct Risk {
  /// [samples] The estimate's error is about 0.003, and a few percent of a small risk.
  int samples = 2048;
  int samples_3d = 4096;
  /// [standard deviations] An obstacle that is farther from the body adds under 1e-13.
  double range = 8;
  /// [standard deviations] A segment's maximum deviation from the path. It changes a risk by about
  /// 1%.
  double tolerance = 0.005;
  /// [cells, radians] The maximum size of a segment. The clearance at its midpoint excludes most
  /// overlaps.
  double segment_length = 4;
  double segment_turn = 0.09;
  /// [fraction of `range`] The precision of a segment's gap, for a round body.
  double gap_precision = 0.01;
  /// [cells] The minimum position error. At this value the risk is 1 for an overlap and otherwise
  /// 0.
  double min_error = 1e-6;
} risk;

inline constexpr struct Meetings {
  /// [fraction of the sum of both radii] The precision of a footprint's minimum gap.
  double tolerance = 1e-3;
} meetings;

inline constexpr struct StartGaps {
  /// [comfort margins] A start gap below this (0.2 m) must not decrease.
  double near_gap = 0.4;
  /// [seconds] An obstacle that approaches a standing robot within this time lowers its gap.
  double standing_time = 3;
  /// [fraction of the distance between the centres] Sampling and rounding may lose twice this much.
  double tolerance = 4e-4;
} start_gaps;

inline constexpr struct MovingDiscs {
  /// [margin scales per second] The growth of a prediction's margin: 0.2 m after 1.2 s, which is
  /// the median error of a constant-velocity model for pedestrians.
  double margin_growth = 1.0 / 3;
  /// [seconds] After this time the margin decays linearly to 0 at the horizon. The robot replans
  /// long before then, and a margin of over 0.5 m would block most corridors.
  double margin_peak_time = 3;
  /// [seconds] The margin is constant for this long, and so up to 4 cm too wide.
  double margin_period = 0.25;
  /// [seconds] The maximum duration of a disc, so that a query by time reads few discs.
  double max_period = 1;
  /// [discs] The maximum number of time slices over the horizon. It overrides `max_period`.
  double max_slices = 256;
  /// [fraction of the radius] An obstacle's maximum deviation from the segment that replaces
  /// several rows.
  double merge_tolerance = 0.02;
  /// [discs] The maximum count for covering a footprint. They are half its width apart, and extend
  /// 12% of the half width beyond its sides.
  int max_cover_discs = 12;
} moving_discs;

inline constexpr struct TrafficIndex {
  /// [buckets] More buckets would take longer to fill than they save in queries.
  double max_buckets_per_axis = 128;
} traffic_index;

}  // namespace clearway::tuning
