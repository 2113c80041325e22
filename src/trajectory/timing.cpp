#include "clearway/trajectory/timing.hpp"

#include "base/infinity.hpp"
#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/map/grid_messages.hpp"
#include "collision/collision_checker.hpp"
#include "map/zone_field.hpp"
#include "trajectory/time_parameterization.hpp"
#include "trajectory/tuning.hpp"

namespace clearway {
namespace {

/// In cells and radians. Smaller motions are ignored.
constexpr double min_motion = 1e-7;

bool has_translation(const Pose& from, const Pose& to) {
  const Point step = offset(from.position, to.position);
  return dot(step, step) > min_motion * min_motion;
}

/// Converts to cell coordinates, subdivides to steps of at most one cell, and drops duplicates.
std::vector<Pose> resample_in_cells(const Map& map, std::span<const Pose> world_poses) {
  std::vector<Pose> poses;
  poses.reserve(world_poses.size());
  for (std::size_t i = 0; i < world_poses.size(); ++i) {
    const Pose pose = map.frame().pose_to_cells(world_poses[i], map.shape().dims());
    if (!(dot(pose.position, pose.position) < limits::max_coordinate * limits::max_coordinate) ||
        !(std::abs(pose.yaw) < limits::max_coordinate))
      throw Error("poses[" + std::to_string(i) +
                  "] has a coordinate or a yaw that is not finite or exceeds " +
                  exact_text(limits::max_coordinate));
    if (poses.empty()) {
      poses.push_back({pose.position, wrapped_angle(pose.yaw), pose.direction});
      continue;
    }
    const Pose last = poses.back();
    const double turn = std::abs(pose.yaw - last.yaw) < half_turn
                            ? pose.yaw - last.yaw
                            : wrapped_angle(pose.yaw - last.yaw);
    if (!has_translation(last, pose)) {
      const bool is_mid_segment =
          poses.size() > 1 && has_translation(poses[poses.size() - 2], last) &&
          i + 1 < world_poses.size() && world_poses[i + 1].gear() == last.gear() &&
          last.gear() != Gear::in_place;
      if (is_mid_segment && std::abs(turn) <= tuning::timing.negligible_turn) {
        poses.back().yaw = normalise_angle(last.yaw + turn / 2);
      } else if (std::abs(turn) > min_motion) {
        poses.push_back({last.position, normalise_angle(last.yaw + turn), 0});
      }
      continue;
    }
    const Point step = offset(last.position, pose.position);
    const double part_count = dot(step, step) > 1 + min_motion ? std::ceil(norm(step)) : 1;
    if (static_cast<double>(poses.size()) + part_count > limits::max_timed_cells)
      throw Error("the path's length exceeds the limit of " +
                  std::to_string(limits::max_timed_cells) + " cells for time parameterisation");
    for (int part = 1; part < static_cast<int>(part_count); ++part) {
      poses.push_back({between(last.position, pose.position, part / part_count),
                       normalise_angle(last.yaw + turn * part / part_count), pose.direction});
    }
    poses.push_back({pose.position, normalise_angle(last.yaw + turn), pose.direction});
  }
  return poses;
}

/// Time-parameterises a path, one segment between stops at a time. In cell coordinates, from time
/// 0.
class PathTimer {
 public:
  PathTimer(const Map& map, std::vector<Pose> poses, const MotionLimits& limits,
            const Cancellation& cancellation)
      : map_(map),
        poses_(std::move(poses)),
        limits_(limits),
        cancellation_(cancellation),
        speed_limit_(map, limits, tuning::timing.row_offset),
        checker_(map, get_hard_lanes(map, cancellation)),
        is_holonomic_(map.robot().holonomic),
        is_stop_(poses_.size()) {}

  Timing parameterize(double start_speed) {
    Trajectory& rows = timing_.trajectory;
    rows.reserve(poses_.size());
    rows.push_back({0, poses_[0].position, poses_[0].yaw, 0});
    const bool starts_with_translation = poses_.size() > 1 && has_translation(poses_[0], poses_[1]);
    if (start_speed != 0 && (!starts_with_translation || to_gear(start_speed) != get_gear(1))) {
      timing_.warnings.push_back(
          {std::string("the path begins ") +
           (starts_with_translation ? "in the opposite gear" : "at a standstill") +
           ", so the robot must stop first; the trajectory starts from rest"});
      start_speed = 0;
      timing_.is_feasible = !limits_.max_acceleration;
    }
    rows[0].speed = start_speed;
    for (std::size_t first = 0; first + 1 < poses_.size();) {
      cancellation_.check_sometimes(first);
      if (!has_translation(poses_[first], poses_[first + 1])) {
        first = append_turn_in_place(first);
      } else if (const std::size_t last = find_segment_end(first);
                 append_segment(first, last, first == 0 ? std::abs(start_speed) : 0)) {
        first = last;
      }
    }
    return std::move(timing_);
  }

 private:
  [[nodiscard]] Gear get_gear(std::size_t pose) const {
    return poses_[pose].gear() == Gear::reverse && !is_holonomic_ ? Gear::reverse : Gear::forward;
  }

  /// Returns the index of the next pose at which the robot stops.
  [[nodiscard]] std::size_t find_segment_end(std::size_t first) const {
    const double min_squared_cosine = std::pow(std::cos(tuning::timing.max_corner), 2);
    std::size_t last = first + 1;
    for (; last + 1 < poses_.size() && !is_stop_[last]; ++last) {
      const Point before = offset(poses_[last - 1].position, poses_[last].position);
      const Point after = offset(poses_[last].position, poses_[last + 1].position);
      const double alignment = dot(before, after);
      if (alignment <= 0 ||
          alignment * alignment < min_squared_cosine * dot(before, before) * dot(after, after) ||
          get_gear(last) != get_gear(last + 1))
        break;
    }
    return last;
  }

  /// Appends rows at the current position, during which the yaw changes by `turn`.
  void append_stationary_rows(double period, double turn) {
    Trajectory& rows = timing_.trajectory;
    const TimedPose first = rows.back();
    const double count = std::ceil(std::max(period / tuning::timing.row_period,
                                            std::abs(turn) / tuning::timing.max_row_rotation));
    check_row_count(static_cast<double>(rows.size()) + count);
    for (int row = 1; row <= static_cast<int>(count); ++row)
      rows.push_back(
          {first.time + period * row / count, first.position, first.yaw + turn * row / count});
  }

  /// Returns the index of the pose at which the turn ends.
  std::size_t append_turn_in_place(std::size_t pose) {
    double turn = 0;
    for (; pose + 1 < poses_.size() && !has_translation(poses_[pose], poses_[pose + 1]); ++pose) {
      const double step_turn = normalise_angle(poses_[pose + 1].yaw - poses_[pose].yaw);
      if (step_turn * turn < 0) break;
      turn += step_turn;
    }
    const double rate = limits_.max_turn_rate.value_or(tuning::timing.unlimited_turn_rate);
    append_stationary_rows(std::max(std::abs(turn) / rate, tuning::timing.min_period), turn);
    last_curvature_.reset();
    return pose;
  }

  /// Appends the rows from pose `first` to `last`. If they collide, adds stops instead and returns
  /// false.
  bool append_segment(std::size_t first, std::size_t last, double start_speed) {
    Trajectory& rows = timing_.trajectory;
    const bool is_heading_tangent = map_.shape().dims() == 2 && !is_holonomic_;
    const SegmentTimer timer({&poses_[first], last + 1 - first}, get_gear(first + 1),
                             is_heading_tangent, limits_, speed_limit_, start_speed);
    const std::size_t previous_row_count = rows.size();
    // A stop gets two rows, so that finite differences show it. It lasts until the steering has
    // changed.
    if (last_curvature_) {
      const double change =
          is_heading_tangent ? std::abs(timer.start_curvature() - *last_curvature_) : 0;
      append_stationary_rows(std::max(change / limits_.max_steering_rate.value_or(infinity),
                                      tuning::timing.min_period),
                             0);
    }
    std::vector<std::size_t> steps{0};
    timer.append_rows(rows, steps, cancellation_);
    rows.back().position = poses_[last].position;
    rows.back().speed = 0;
    if (add_stops_at_collisions(std::span(rows).last(steps.size()), steps, first, last)) {
      rows.resize(previous_row_count);
      return false;
    }
    last_curvature_ = timer.end_curvature();
    if (start_speed > timer.profile().max_start_speed() * (1 + min_motion)) {
      timing_.is_feasible = timer.can_brake_from(start_speed, limits_, speed_limit_);
      const double start_limit =
          std::min(speed_limit_.get_step_limit(poses_[first], poses_[first]),
                   limits_.get_top_speed({1.0 * get_sign(get_gear(first + 1)), 0, 0}));
      if (!timing_.is_feasible || start_speed > start_limit * (1 + tuning::timing.start_tolerance))
        add_start_speed_warning(timer.profile(), start_speed);
    }
    return true;
  }

  /// Rows cut the corners between poses by a few hundredths of a cell. Where that collides or
  /// violates a lane's limit, adds stops at those poses, so that the robot follows the path
  /// exactly. Returns whether a stop was added.
  bool add_stops_at_collisions(std::span<const TimedPose> rows, std::span<const std::size_t> steps,
                               std::size_t first, std::size_t last) {
    bool has_added = false;
    // The body is collision-free while its origin is within `radius` of `free_centre`.
    Point free_centre{};
    double radius = 0;
    for (std::size_t i = 1; i < rows.size(); ++i) {
      if (const Point displacement = offset(free_centre, rows[i].position);
          dot(displacement, displacement) < radius * radius)
        continue;
      free_centre = rows[i].position;
      radius = std::max(checker_.get_free_radius(free_centre), 0.0);
      if (checker_.is_step_free({rows[i - 1].position, rows[i - 1].yaw},
                                {rows[i].position, rows[i].yaw}))
        continue;
      const std::size_t from = first + steps[i - 1];
      const std::size_t to = first + steps[i] + 1;
      // A stop does not help where the path itself overlaps an obstacle, as in an escape.
      bool path_is_free = true;
      for (std::size_t pose = from; pose < to; ++pose)
        path_is_free = path_is_free && checker_.is_step_free(poses_[pose], poses_[pose + 1]);
      for (std::size_t pose = std::max(from, first + 1);
           path_is_free && pose <= std::min(to, last - 1); ++pose)
        has_added = is_stop_[pose] = true;
    }
    return has_added;
  }

  void add_start_speed_warning(const SpeedProfile& profile, double start_speed) {
    const auto format_length = [&](double cells) { return format_distance(map_.grid(), cells); };
    timing_.warnings.push_back(
        {"the start speed of " + format_length(start_speed) +
         "/s is too high for the limits, which allow " + format_length(profile.max_start_speed()) +
         "/s there, so the robot brakes " +
         (profile.forced_deceleration() > 0 ? "at " + format_length(profile.forced_deceleration()) +
                                                  "/s^2, above max_acceleration, to stop in time"
                                            : "at max_acceleration")});
  }

  const Map& map_;
  std::vector<Pose> poses_;
  const MotionLimits& limits_;
  const Cancellation& cancellation_;
  LocalSpeedLimit speed_limit_;
  CollisionChecker checker_;
  bool is_holonomic_;
  std::vector<bool> is_stop_;
  /// The steering curvature at the end of the last segment. Unset after a turn in place.
  std::optional<double> last_curvature_;
  Timing timing_;
};

}  // namespace

Timing time_path(const Map& map, std::span<const Pose> poses, const MotionLimits& limits,
                 const Departure& departure, const Cancellation& cancellation) {
  limits.validate();
  if (!limits.max_speed)
    throw Error("max_speed is not set, but timing a path needs a maximum speed");
  if (poses.empty()) throw Error("poses is empty, but the path must have at least one waypoint");
  if (!(std::abs(departure.speed) <= limits::max_motion_limit))
    throw Error("start_speed is " + exact_text(departure.speed) +
                ", but its magnitude must be at most " + exact_text(limits::max_motion_limit));
  if (!(std::abs(departure.time) <= limits::max_start_time))
    throw Error("start_time is " + exact_text(departure.time) +
                ", but its magnitude must be at most " + exact_text(limits::max_start_time) + " s");
  const Frame& frame = map.frame();
  const MotionLimits cell_limits = limits.to_cells(frame);
  Timing timing = PathTimer(map, resample_in_cells(map, poses), cell_limits, cancellation)
                      .parameterize(frame.length_to_cells(departure.speed));
  Trajectory& rows = timing.trajectory;
  for (TimedPose& row : rows) {
    const double yaw = frame.yaw_to_world(row.yaw);
    row = {row.time + departure.time, map.grid().to_world(row.position),
           std::abs(yaw) <= half_turn ? yaw : wrapped_angle(yaw),
           frame.length_to_world(row.speed) + 0.0};
  }
  // Restore the exact end positions, which the round trip through cell coordinates has rounded.
  set_end_positions(rows, poses.front().position, poses.back().position);
  if (rows.front().speed != 0) rows.front().speed = departure.speed;
  return timing;
}

}  // namespace clearway
