#include "trajectory/time_parameterization.hpp"

#include "base/infinity.hpp"
#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "trajectory/tuning.hpp"

namespace clearway {
namespace {

double get_curve_speed_factor(const MotionLimits& limits) {
  return limits.max_acceleration ? tuning::timing.curve_speed_factor
                                 : tuning::timing.unlimited_curve_speed_factor;
}

}  // namespace

void check_row_count(double row_count) {
  if (row_count <= limits::max_trajectory_rows) return;
  throw Error("the trajectory needs at least " + short_text(row_count) +
              " rows, at most 0.1 s apart, which exceeds the limit of " +
              std::to_string(limits::max_trajectory_rows) +
              " rows; check the motion limits and their units");
}

SegmentTimer::SegmentTimer(std::span<const Pose> poses, Gear gear, bool is_heading_tangent,
                           const MotionLimits& limits, const LocalSpeedLimit& speed_limit,
                           double start_speed)
    : curve_(poses),
      gear_(gear),
      is_heading_tangent_(is_heading_tangent),
      has_direction_limits_(!is_heading_tangent &&
                            (limits.max_reverse_speed || limits.max_sideways_speed)),
      profile_(make_speed_segments(poses, limits, speed_limit),
               limits.max_acceleration.value_or(infinity), start_speed) {}

double SegmentTimer::get_curve_speed_limit(const MotionLimits& limits, std::size_t step,
                                           double fraction) const {
  const double slope = std::abs(curve_.evaluate_yaw_slope(step, fraction));
  double max_speed = limits.max_turn_rate.value_or(infinity) / slope;
  if (limits.max_lateral_acceleration) {
    const double curvature =
        std::max(curve_.evaluate_curvature(step, fraction), is_heading_tangent_ ? slope : 0);
    max_speed = std::min(max_speed, std::sqrt(*limits.max_lateral_acceleration / curvature));
  }
  max_speed *= get_curve_speed_factor(limits);
  return has_direction_limits_
             ? std::min(max_speed, get_direction_speed_limit(limits, step, fraction))
             : max_speed;
}

double SegmentTimer::get_steering_speed_limit(const MotionLimits& limits, std::size_t step,
                                              double fraction) const {
  if (!limits.max_steering_rate) return infinity;
  return get_curve_speed_factor(limits) * *limits.max_steering_rate /
         (is_heading_tangent_ ? curve_.get_yaw_slope_change(step, fraction)
                              : curve_.get_curvature_change(step));
}

double SegmentTimer::get_direction_speed_limit(const MotionLimits& limits, std::size_t step,
                                               double fraction) const {
  const Point tangent = curve_.get_tangent(step, fraction);
  const double yaw = curve_.evaluate_yaw(step, fraction);
  // Between two rows the direction is constant while the yaw changes by 2 * sweep.
  const double sweep = std::min(tuning::timing.max_row_turn,
                                tuning::timing.row_period * limits.get_top_speed(tangent, yaw) *
                                    curve_.get_max_curvature(step)) /
                       2;
  return std::min(limits.get_top_speed(tangent, yaw - sweep),
                  limits.get_top_speed(tangent, yaw + sweep));
}

bool SegmentTimer::can_brake_from(double start_speed, const MotionLimits& limits,
                                  const LocalSpeedLimit& speed_limit) const {
  constexpr auto& config = tuning::timing;
  if (!limits.max_acceleration) return true;
  const double slope = 2 * *limits.max_acceleration * (1 + config.start_tolerance);
  double squared_speed = start_speed * start_speed;
  double highest_limit = 0;
  for (std::size_t step = 0; step < curve_.step_count(); ++step) {
    for (int sample = 0; sample < config.braking_samples; ++sample) {
      const double fraction = 1.0 * sample / config.braking_samples;
      const Pose pose{curve_.evaluate_position(step, fraction),
                      curve_.evaluate_yaw(step, fraction)};
      const double limit = speed_limit.get_step_limit(pose, pose);
      const double max_speed = std::min({get_curve_speed_limit(limits, step, fraction),
                                         get_steering_speed_limit(limits, step, fraction),
                                         limit < highest_limit ? limit : infinity});
      if (std::sqrt(squared_speed) > max_speed * (1 + config.start_tolerance)) return false;
      highest_limit = std::max(highest_limit, limit);
      squared_speed -= slope * curve_.step_length(step) / config.braking_samples;
      if (squared_speed <= 0) return true;
    }
  }
  return false;
}

void SegmentTimer::add_speed_segment(double length, double max_speed, double curvature) {
  if (speed_segments_.size() > zones_.back().first &&
      speed_segments_.back().max_speed == max_speed) {
    speed_segments_.back().length += length;
    curvatures_.back() = std::max(curvatures_.back(), curvature);
    return;
  }
  speed_segments_.push_back({length, max_speed});
  curvatures_.push_back(curvature);
}

std::span<const SpeedSegment> SegmentTimer::make_speed_segments(
    std::span<const Pose> poses, const MotionLimits& limits, const LocalSpeedLimit& speed_limit) {
  constexpr auto& config = tuning::timing;
  const double gear_limit =
      gear_ == Gear::reverse ? limits.max_reverse_speed.value_or(infinity) : infinity;
  // Lateral acceleration = speed * turn rate.
  const auto get_max_unconstrained_curvature = [&](double speed) {
    const double unscaled_speed = speed / get_curve_speed_factor(limits);
    return std::min(limits.max_turn_rate.value_or(infinity),
                    limits.max_lateral_acceleration.value_or(infinity) / unscaled_speed) /
           unscaled_speed;
  };
  double curvature_threshold = 0;
  speed_segments_.reserve(curve_.step_count());
  curvatures_.reserve(curve_.step_count());
  for (std::size_t step = 0; step < curve_.step_count(); ++step) {
    const double zone_limit =
        std::min(speed_limit.get_step_limit(poses[step], poses[step + 1]), gear_limit);
    if (zones_.empty() || zones_.back().limit != zone_limit) {
      zones_.push_back({speed_segments_.size(), zone_limit});
      curvature_threshold = get_max_unconstrained_curvature(zone_limit);
    }
    const double length = curve_.step_length(step);
    const double curvature = curve_.get_max_curvature(step);
    if (!has_direction_limits_ && curvature <= curvature_threshold &&
        std::min(get_steering_speed_limit(limits, step, 0),
                 get_steering_speed_limit(limits, step, 1)) >= zone_limit) {
      add_speed_segment(length, zone_limit, curvature);
      continue;
    }
    const std::array curve_limits{get_curve_speed_limit(limits, step, 0),
                                  get_curve_speed_limit(limits, step, 0.5),
                                  get_curve_speed_limit(limits, step, 1)};
    for (const int half : {0, 1}) {
      const double max_speed =
          std::min(zone_limit, get_steering_speed_limit(limits, step, 0.5 * half));
      double before = std::min(max_speed, curve_limits[half]);
      const double last = std::min(max_speed, curve_limits[half + 1]);
      const int part_count =
          std::abs(last - before) > config.speed_limit_change * before ? config.half_step_parts : 1;
      for (int part = 1; part <= part_count; ++part) {
        const double after =
            part == part_count
                ? last
                : std::min(max_speed, get_curve_speed_limit(
                                          limits, step, 0.5 * (half + 1.0 * part / part_count)));
        add_speed_segment(length / (2 * part_count), std::min(before, after), curvature);
        before = after;
      }
    }
  }
  return speed_segments_;
}

std::vector<std::size_t> SegmentTimer::find_row_boundaries() const {
  std::vector<std::size_t> boundaries;
  for (std::size_t zone = 0; zone < zones_.size(); ++zone) {
    const std::size_t end =
        zone + 1 < zones_.size() ? zones_[zone + 1].first : speed_segments_.size();
    boundaries.push_back(zones_[zone].first);
    const auto is_curve_limited = [&](std::size_t i) {
      return speed_segments_[i].max_speed < zones_[zone].limit &&
             profile_.peak_speed_on(i) >=
                 tuning::timing.curve_speed_factor * speed_segments_[i].max_speed;
    };
    for (std::size_t i = boundaries.back() + 1; i < end; ++i) {
      const auto [lower_speed, higher_speed] =
          std::minmax({profile_.peak_speed_on(i - 1), profile_.peak_speed_on(i)});
      if ((is_curve_limited(i - 1) || is_curve_limited(i)) &&
          higher_speed > (1 + tuning::timing.row_speed_change) * lower_speed)
        boundaries.push_back(i);
    }
  }
  boundaries.push_back(speed_segments_.size());
  return boundaries;
}

void SegmentTimer::append_rows(Trajectory& rows, std::vector<std::size_t>& steps,
                               const Cancellation& cancellation) const {
  double last_distance = 0;
  double last_time = 0;
  std::size_t phase = 0;
  std::size_t step = 0;
  double step_start = 0;
  const std::vector<std::size_t> boundaries = find_row_boundaries();
  for (std::size_t boundary = 0; boundary + 1 < boundaries.size(); ++boundary) {
    const std::size_t first = boundaries[boundary];
    const std::size_t end = boundaries[boundary + 1];
    double rate = 1 / tuning::timing.row_period;
    for (std::size_t i = first; i < end; ++i)
      rate =
          std::max(rate, profile_.peak_speed_on(i) * curvatures_[i] / tuning::timing.max_row_turn);
    const double start_time = profile_.time_at(first);
    const double end_time = profile_.time_at(end);
    const double count = std::max(std::ceil((end_time - start_time) * rate), 1.0);
    const double period = (end_time - start_time) / count;
    check_row_count(static_cast<double>(rows.size()) + count);
    for (std::size_t row = 1; row <= static_cast<std::size_t>(count); ++row) {
      cancellation.check_sometimes(row);
      const double time = row == static_cast<std::size_t>(count)
                              ? end_time
                              : start_time + period * static_cast<double>(row);
      const auto [distance, speed] = profile_.sample(time, phase);
      while (step + 1 < curve_.step_count() && distance > step_start + curve_.step_length(step))
        step_start += curve_.step_length(step++);
      const double fraction = std::min((distance - step_start) / curve_.step_length(step), 1.0);
      const Point position = curve_.evaluate_position(step, fraction);
      // The robot follows the slightly shorter chord at the curve's speeds, so the period shrinks.
      const double arc_length = distance - last_distance;
      const double chord = clearway::distance(rows.back().position, position);
      const double chord_ratio =
          arc_length > 0 ? std::clamp(chord / arc_length, std::cos(tuning::timing.max_corner), 1.0)
                         : 1;
      rows.push_back({rows.back().time + (time - last_time) * chord_ratio, position,
                      curve_.evaluate_yaw(step, fraction), get_sign(gear_) * speed});
      last_distance = distance;
      last_time = time;
      steps.push_back(step);
    }
  }
}

}  // namespace clearway
