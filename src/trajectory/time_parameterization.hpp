#pragma once

#include "clearway/geometry/trajectory.hpp"
#include "collision/local_speed_limit.hpp"
#include "trajectory/segment_spline.hpp"
#include "trajectory/speed_profile.hpp"

namespace clearway {

/// Throws Error if `row_count` exceeds limits::max_trajectory_rows.
void check_row_count(double row_count);

/// Time-parameterises the poses between two stops, in one gear. In cell coordinates.
class SegmentTimer {
 public:
  /// `limits` are in cells. With `is_heading_tangent`, the yaw is the direction of travel, so its
  /// slope is the steering curvature.
  SegmentTimer(std::span<const Pose> poses, Gear gear, bool is_heading_tangent,
               const MotionLimits& limits, const LocalSpeedLimit& speed_limit, double start_speed);

  [[nodiscard]] const SpeedProfile& profile() const { return profile_; }
  /// The steering curvature at the segment's start and end.
  [[nodiscard]] double start_curvature() const {
    return get_sign(gear_) * curve_.evaluate_yaw_slope(0, 0);
  }
  [[nodiscard]] double end_curvature() const {
    return get_sign(gear_) * curve_.evaluate_yaw_slope(curve_.step_count() - 1, 1);
  }

  /// Whether braking at max_acceleration from `start_speed` respects every curve and every drop of
  /// the local speed limit, and stops by the segment's end. The limit at the start may be exceeded.
  [[nodiscard]] bool can_brake_from(double start_speed, const MotionLimits& limits,
                                    const LocalSpeedLimit& speed_limit) const;

  /// Appends all rows but the first, which must already be rows.back(). Appends to `steps` the
  /// index of the step that contains each row.
  void append_rows(Trajectory& rows, std::vector<std::size_t>& steps,
                   const Cancellation& cancellation) const;

 private:
  /// Consecutive steps with one local speed limit. A row is placed at each zone boundary.
  struct Zone {
    /// The index of the zone's first speed segment.
    std::size_t first;
    double limit;
  };

  std::span<const SpeedSegment> make_speed_segments(std::span<const Pose> poses,
                                                    const MotionLimits& limits,
                                                    const LocalSpeedLimit& speed_limit);
  /// The indices of the speed segments that start with a row, followed by the segment count. Rows
  /// between two boundaries are uniform in time.
  [[nodiscard]] std::vector<std::size_t> find_row_boundaries() const;
  /// The speed limit from the turn rate and the lateral acceleration.
  [[nodiscard]] double get_curve_speed_limit(const MotionLimits& limits, std::size_t step,
                                             double fraction) const;
  /// The speed limit from max_steering_rate.
  [[nodiscard]] double get_steering_speed_limit(const MotionLimits& limits, std::size_t step,
                                                double fraction) const;
  /// The speed limit from the direction of travel relative to the heading.
  [[nodiscard]] double get_direction_speed_limit(const MotionLimits& limits, std::size_t step,
                                                 double fraction) const;
  void add_speed_segment(double length, double max_speed, double curvature);

  SegmentSpline curve_;
  Gear gear_;
  bool is_heading_tangent_;
  /// Whether the top speed depends on the angle between the heading and the direction of travel.
  bool has_direction_limits_;
  std::vector<SpeedSegment> speed_segments_;
  /// The maximum curvature on each speed segment.
  std::vector<double> curvatures_;
  std::vector<Zone> zones_;
  SpeedProfile profile_;
};

}  // namespace clearway
