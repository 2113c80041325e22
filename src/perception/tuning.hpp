#pragma once

#include <cstddef>

#include "geometry/angles.hpp"

/// Tuning constants of perception. A scale is half a metre.
namespace clearway::tuning {

inline constexpr struct Tracker {
  /// [scales per second^1.5] The process noise of a pedestrian's velocity.
  double acceleration_noise = 1.2;
  /// [scales per second] The standard deviation of a new track's velocity, and of a detected
  /// velocity.
  double initial_velocity_error = 2;
  double velocity_noise = 0.3;
  /// [scales] The initial estimate of the detection noise, and its bounds.
  double initial_noise = 0.08;
  double min_noise = 0.02;
  double max_noise = 0.6;
  /// [factor] The change of the noise estimate per detection. It converges in about 30 detections.
  double noise_step = 1.04;
  /// [standard deviations, scales] The association radius is gate * deviation + min_gate. The
  /// constant term retains a track through a sharp turn.
  double gate = 3.5;
  double min_gate = 0.4;
  /// [seconds] A track is deleted after frames have not matched it for this long.
  double miss_timeout = 0.7;
  /// [seconds] The lifetime of a track without any frames. It is longer, since frames may be late.
  double max_age = 1.5;
} tracker;

inline constexpr struct PedestrianGroups {
  /// [scales, scales per second] The standard deviations of the Gaussian weight of a neighbour's
  /// velocity. Group members are up to 1 m apart, and a crossing pedestrian has a weight near 0.
  double position_deviation = 2;
  double velocity_deviation = 0.8;
  /// [position deviations] Beyond this distance the weight is about 1%, and is ignored.
  double cutoff = 3;
} pedestrian_groups;

inline constexpr struct TrackedCells {
  /// [seconds] The maximum age of an obstacle's cells in a costmap, and the maximum lag of a track.
  double trail_time = 1;
  double lead_time = 0.2;
  /// [scales] Added to a track's radius, for limbs and detection error.
  double margin = 0.25;
} tracked_cells;

inline constexpr struct PedestrianCells {
  /// [seconds] How long tracks are retained. A global costmap clears a cell only when a beam passes
  /// it, which in a crowd takes this long.
  double max_history = 5;
  /// [seconds] Half of trail_time, so that the swept areas of consecutive snapshots overlap.
  double snapshot_period = 0.5;
  /// [scales per second] A slower track is stationary.
  double standing_speed = 0.6;
} pedestrian_cells;

inline constexpr struct RangeImage {
  /// [fraction] A scan with fewer valid beams is from a covered or failed sensor.
  double min_valid_fraction = 0.1;
  /// [scales] The range assumed of a return that is too close, if range_min is less.
  double min_too_close_range = 0.1;
  /// [scales, beam spacings] Adjacent returns are on one surface if their ranges differ by less
  /// than max_range_step + max_slope * spacing. A slope of 3 is an incidence of 72 degrees.
  double max_range_step = 0.2;
  double max_slope = 3;
  /// [scales] A wider gap between two returns is not filled.
  double max_dropout_width = 0.5;
  /// [fraction of range_max] Within this, even a dark surface gives a return.
  double reliable_range_fraction = 0.55;
  /// [scales, factor] A beam passes a surface if it reaches farther by min_depth_step, plus
  /// edge_ratio times the step between the surface's last two returns.
  double min_depth_step = 0.2;
  double edge_ratio = 3;
  /// [fraction of the sensor's range] A farther surface may be a part of a wall.
  double max_range_fraction = 0.9;
} range_image;

inline constexpr struct ScanRegistration {
  /// [scales] A surface is flat if it deviates by less than max_sagitta from the chord between the
  /// returns at normal_radius on each side. That excludes people and cylinders of up to 2 m.
  double normal_radius = 0.6;
  double max_sagitta = 0.07;
  /// [scales, count] The inliers cover over 4 m, so that one moving cart does not suffice.
  double sample_spacing = 0.4;
  std::size_t min_inliers = 20;
  /// [scales] The standard deviation of a residual.
  double residual_noise = 0.08;
  /// [prior deviations, factor, prior deviations] The robust kernel's first width, its factor per
  /// iteration, and the width at which the iteration ends.
  double max_deviations = 3;
  double kernel_decay = 0.4;
  double min_kernel_factor = 0.02;
  /// [fraction] If the normals have less of their squared length along one direction, as in a
  /// corridor, that is noise, and the position along it is not corrected.
  double min_direction_fraction = 0.08;
  /// [prior deviations] A greater correction is rejected.
  double max_correction = 5;
} scan_registration;

inline constexpr struct ScanHistory {
  /// [scales] Farther returns are ignored.
  double max_range = 30;
  /// [seconds, fraction, seconds] Keyframes are retained for max_age, at intervals of at least
  /// interval_per_age times their age. That leaves about eight.
  double max_age = 3;
  double interval_per_age = 0.4;
  double min_interval = 0.07;
  /// [scales, radians] The relative error of two poses that each have 5 cm and 2 degrees.
  double position_error = 0.14;
  double yaw_error = 2.8 * degree;
  /// [factors] The measured fraction of those errors is a moving average of the corrections, times
  /// the margin.
  double initial_error_factor = 0.5;
  double error_factor_margin = 4;
  double error_factor_gain = 0.15;
  /// [factor] On the error of a scan whose flat surfaces match none of the reference's.
  double mismatch_factor = 2;
  /// [seconds] The error of a scan's stamp, and of a beam's time within the sweep.
  double stamp_error = 0.1;
  double sweep_time = 0.025;
  /// [seconds] The time constant of the sensor's velocity estimate.
  double velocity_time = 0.25;
  /// [seconds] The maximum age of the keyframe that a scan is registered to.
  double reference_age = 0.5;
  /// [seconds] A more recent return at the same position may be from the same, slowly moving
  /// object.
  double min_background_age = 0.5;
  /// [standard deviations] The tolerance on the registration's error.
  double deviations = 2.5;
  /// [scales, scales, radians] The tolerances on the sensor's own errors.
  double range_noise = 0.12;
  double lateral_noise = 0.06;
  double beam_error = 0.4 * degree;
  /// [fraction] The tolerance on a range, in addition.
  double relative_range_noise = 0.015;
  /// [beam spacings] A scan shows the absence only of a surface that is at least this wide.
  double min_width_per_spacing = 0.75;
  /// [scales] Closer returns share a label.
  double label_spacing = 0.08;
  /// [radians, radians per second] Scans without a sensor name are from one sensor if their first
  /// angles and headings differ by no more.
  double max_angle_change = 0.4;
  double max_turn_rate = 3;
} scan_history;

inline constexpr struct ReturnClusters {
  /// [scales] A longer surface is a wall, except where it lies in space that was free.
  double max_length = 5;
  /// [scales, fraction] A shorter surface moves as a whole if this part of it lies in such space.
  double max_rigid_length = 3.2;
  double min_arrival_fraction = 0.4;
  /// [fraction] A free-standing one does so if this part of it is not background.
  double min_foreground_fraction = 0.25;
  /// [sagitta per half chord, factor] From this ratio on, returns are an arc, and the centre moves
  /// gradually from the chord to that of the arc.
  double min_arc_ratio = 0.4;
  double arc_gain = 3;
} return_clusters;

inline constexpr struct ObjectTrack {
  /// [scales] The radius of a leg's returns, and of both legs' at a full stride.
  double max_leg_radius = 0.3;
  double max_stride_radius = 0.8;
  double radius_tolerance = 0.06;
  /// [scales] Larger clusters are parts of one object if the gap between them is smaller.
  double max_part_gap = 0.4;
  /// [scales per second^1.5] The process noise. It suits a rigid cart; for legs, whose centre
  /// oscillates with the stride, the measurement noise is larger.
  double acceleration_noise = 1.6;
  /// [scales] The standard deviation of a new track's position, and of a rigid object's centre.
  double initial_position_error = 0.2;
  double centre_noise = 0.03;
  /// [factors] The deviation added for the recent and the current change of the radius, and for the
  /// registration's error. That error is a bound, and is mostly the same in consecutive scans.
  double noise_per_size_jitter = 1.1;
  double noise_per_size_change = 1.1;
  double noise_per_pose_error = 0.3;
  /// [seconds] The time constants with which the radius follows the views.
  double growth_time = 0.25;
  double shrink_time = 1;
  /// [seconds] The time constant of the mean change of the radius.
  double jitter_time = 0.7;
  /// [fraction] Returns in space that was free are evidence of motion if they are this part of all.
  double min_arrival_fraction = 0.25;
  /// [seconds, count, scales] A displacement within sighting_time is evidence of motion if it spans
  /// min_sightings and exceeds min_displacement plus the errors.
  double sighting_time = 1.5;
  std::size_t min_sightings = 3;
  double min_displacement = 0.3;
  /// [fraction] The greatest part of that displacement between two scans.
  double max_step_fraction = 0.45;
  /// [scales] Beyond this range, a displacement never counts if all returns are background.
  double near_range = 7;
  /// [seconds] An object is mapped after it has shown no motion for this long.
  double settling_time = 1;
  /// [scales per second] A slower track may continue with background returns.
  double max_rest_speed = 1;
  /// [seconds] A track is deleted if it is unseen for this long, while tentative or confirmed; or
  /// at rest for rest_timeout. The map then holds the object.
  double tentative_timeout = 0.35;
  double occlusion_timeout = 2;
  double rest_timeout = 30;
  /// [scales] An object that comes to rest nearer than this to its first position has not moved.
  double min_travel = 0.8;
  /// [scales] The radius of a standing person's returns, from one leg to both.
  double min_bystander_radius = 0.06;
  double max_bystander_radius = 0.45;
  /// [scans] A track is also deleted if its position is free this often.
  int max_absences = 3;
  /// [scales] A track's disc has the radius of its returns plus radius_margin, and at least that of
  /// a person, whose body is wider than the legs.
  double radius_margin = 0.1;
  double min_radius = 0.5;
  /// [scales] An object with a radius over max_disc_radius is covered by discs of part_radius.
  double max_disc_radius = 1.3;
  double part_radius = 0.6;
} object_track;

inline constexpr struct ScanTracker {
  /// [scales, standard deviations, scales] A cluster may belong to a track within its radius, or
  /// min_gate, plus `gate` errors of the prediction, or max_gate_growth.
  double min_gate = 0.6;
  double gate = 3;
  double max_gate_growth = 1;
  /// [factor] A background cluster may exceed a track's radius by this, as other sides come into
  /// view.
  double max_growth = 1.4;
  /// [twice the log likelihood] The precedence of a confirmed track.
  double tentative_cost = 3;
  /// [scales, scales per second] Two tracks are merged if their returns fit in this radius, and
  /// their velocities differ by less.
  double max_merged_radius = 0.45;
  double max_merged_speed = 2;
  /// [count, factor] With more than crowd_size free-standing tracks in motion, the error assumed of
  /// localisation may be divided among them, down to min_error_factor.
  double crowd_size = 2;
  double min_error_factor = 0.15;
  /// [seconds] For this long after something has moved, small obstacles may be people.
  double crowd_memory = 10;
  /// [seconds] So may those that appeared less than this ago, since their motion is not known yet.
  double confirmation_time = 0.6;
  /// [seconds] A scan that is later resets the tracker.
  double max_lateness = 1;
  std::size_t max_sensors = 8;
  std::size_t max_tracks = 500;
} scan_tracker;

inline constexpr struct OccupancyMapper {
  /// [scales] Farther returns are not mapped, which bounds the work per scan.
  double max_range = 20;
  /// [cells] A return is moved this far along its beam, so that one on a cell's side marks that
  /// cell.
  double penetration = 0.001;
  /// [scans] A return adds hit_weight to its cell's evidence, up to max_evidence. A scan that
  /// passes through subtracts 1, and at 0 the cell is free.
  double hit_weight = 2;
  double max_evidence = 4;
  /// [scans, scales] Beams without a return subtract only this much, except within near_range,
  /// where every surface gives one.
  double no_return_weight = 0.25;
  double near_range = 4;
  /// [scales] A narrower surface is also cleared by such beams from farther than it was seen.
  double min_wall_width = 0.5;
  /// [scales] The range within which a prior map's obstacle is assumed to give returns.
  double prior_visible_range = 10;
  /// [cells, beam spacings] A beam passes a return if it reaches this much farther.
  double depth_margin = 0.6;
  double depth_per_spacing = 2;
  /// [scales] The width assumed of an obstacle that only single beams have hit.
  double min_width = 0.02;
  /// [cells] Such a return is cleared with a wider obstacle that is this near.
  int edge_radius = 2;
  /// [fraction of its width] A beam that passes this near a return would have hit the obstacle.
  double same_beam_fraction = 0.05;
  /// [cells] The width assumed of a prior map's obstacle, unless it is a single cell.
  double prior_width = 2;
  /// [radians] A narrower sector of invalid beams counts as observed.
  double max_invalid_sector = 4 * degree;
  /// [scales] A growing map extends this far beyond the scans, so that a path can go round them.
  double border_margin = 4;
  /// [cells, fraction] A map that must grow does so by at least min_growth and this part of its
  /// size, so that the copies take constant time per cell.
  int min_growth = 64;
  double growth_fraction = 0.25;
} occupancy_mapper;

inline constexpr struct Occlusions {
  /// [scales] A person fits where the clearance is at least person_radius. They are hidden if
  /// their centre is shadow_depth inside a shadow that is twice as wide.
  double person_radius = 0.4;
  double shadow_depth = 0.3;
  /// [fraction of person_radius] The clearance that the way out of a shadow needs.
  double exit_fraction = 0.7;
  /// [radians] Rays are cast up to half_angle from the direction of travel, ray_step apart, and are
  /// subdivided down to min_ray_step where their lengths differ by over max_range_step [scales].
  double half_angle = 100 * degree;
  double ray_step = 4 * degree;
  double min_ray_step = 0.3 * degree;
  double max_range_step = 0.7;
  /// [cells] The minimum step along a ray.
  double min_march_step = 0.7;
  /// [scales] The spacing of the hiding positions along a shadow's edge.
  double position_spacing = 0.3;
} occlusions;

inline constexpr struct StationaryObstacles {
  /// [scales, seconds] An obstacle is stationary after it has stayed within max_shift for min_time.
  double max_shift = 1;
  double min_time = 2;
  /// [scales] Added to an obstacle's radius in the planner's map, since the controller needs a gap.
  double margin = 0.2;
} stationary_obstacles;

}  // namespace clearway::tuning
