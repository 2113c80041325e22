#include "metrics/limit_pass.hpp"

#include <ranges>

#include "base/infinity.hpp"
#include "collision/local_speed_limit.hpp"
#include "metrics/track_intervals.hpp"

namespace clearway {
namespace {

/// In cells. The slow speed applies only where the gap is below slow_distance by this tolerance.
constexpr double slow_distance_slack = 0.05;
/// In cells. For a longer step, a bound on the local speed limit takes more time than it saves.
constexpr double max_bounded_span = 8;
/// Per second, as a fraction of its first value: how quickly a quantity that starts above its limit
/// must fall. That first value may be a mean over at most `max_start_interval` seconds.
constexpr double min_braking_rate = 0.1;
constexpr double max_start_interval = 1.1;
/// In seconds. Within so short a time, a reversal of the velocity is no U-turn.
constexpr double max_reversal_time = 0.25;

double get_min_local_limit(const Map& map, const MotionLimits& limits) {
  const double top_speed = limits.max_speed.value_or(infinity);
  double min_limit = limits.slow_speed.value_or(top_speed);
  for (const SpeedLimit& limit : map.grid().speeds().limits())
    min_limit = std::min(min_limit, limit.for_robot(top_speed));
  // Zones have their own unit of length, which LocalSpeedLimit converts.
  return map.grid().zones().has(ZoneKind::speed_limit) ? 0 : min_limit;
}

/// One pass over a track, in intervals of at least a given period.
class LimitPass {
 public:
  LimitPass(const LimitProblem& problem, double min_period, const Noise& noise)
      : problem_(problem),
        track_(problem.track),
        noise_(noise),

        is_planar_(problem.map.shape().dims() == 2),
        is_holonomic_(problem.map.robot().holonomic),
        meter_(problem.map, problem.track, problem.has_yaws, noise,
               min_period > 0 ? min_travel * problem.map.resolution() : 0),
        local_(problem.map, problem.limits.to_cells(problem.map.frame()),
               -slow_distance_slack - noise.position / problem.map.resolution()),
        min_local_limit_(get_min_local_limit(problem.map, problem.limits)) {
    for (const QuantityInfo& info : quantity_infos) {
      limits_[to_quantity(info.constraint)] =
          info.limit != nullptr ? (problem.limits.*info.limit).value_or(infinity) : infinity;
    }
    std::optional<TrackInterval> previous;
    for (std::size_t first = 0, last = 1; last < track_.size(); ++last) {
      const double period = track_[last].time - track_[first].time;
      // A short remainder at the end joins the previous interval.
      if (period <= 0 ||
          (last + 1 < track_.size() &&
           (period < min_period || track_.back().time - track_[last].time < min_period)))
        continue;
      problem.cancellation.check_sometimes(last);
      const TrackInterval current = meter_.measure_interval(first, last);
      add_speeds(current);
      if (previous) add_rates(*previous, current);
      previous = current;
      first = last;
    }
    for (const QuantityInfo& info : quantity_infos) {
      if (!info.is_rate || info.constraint == Constraint::max_lateral_acceleration)
        exempt_initial_braking(measurements.breaches[to_quantity(info.constraint)]);
    }
  }

  LimitMeasurements measurements;

 private:
  [[nodiscard]] bool is_measured(Constraint constraint) const {
    return problem_.measures_peaks || limits_[to_quantity(constraint)] < infinity;
  }

  void add(Constraint constraint, double signed_value, double error, const Range& times,
           std::size_t row) {
    const std::size_t quantity = to_quantity(constraint);
    const double value = std::abs(signed_value);
    if (value <= limits_[quantity] && !problem_.measures_peaks) [[likely]]
      return;
    record_value(quantity, value, error, times, row);
  }

  void record_value(std::size_t quantity, double value, double error, const Range& times,
                    std::size_t row) {
    measurements.peaks[quantity] = std::max(measurements.peaks[quantity], value);
    if (value - error > (1 + limit_slack) * limits_[quantity])
      measurements.breaches[quantity].push_back(
          {times, value, limits_[quantity], value - error, row});
  }

  void add_speeds(const TrackInterval& current) {
    const std::size_t row = (current.first + current.last) / 2;
    add(Constraint::max_speed, current.speed, current.speed_error, current.times, row);
    add(Constraint::max_turn_rate, current.turn_rate, current.turn_rate_error, current.times, row);
    if (is_holonomic_) {
      const double error = current.speed_error + current.speed * noise_.yaw;
      add(Constraint::max_reverse_speed, std::min(current.body_velocity.x, 0.0), error,
          current.times, row);
      add(Constraint::max_sideways_speed, current.body_velocity.y, error, current.times, row);
    } else {
      add(Constraint::max_reverse_speed, std::min(current.speed, 0.0), current.speed_error,
          current.times, row);
    }
    const double speed = std::abs(current.speed);
    const double required_limit = (speed - current.speed_error) * (1 / (1 + limit_slack));
    if (required_limit <= min_local_limit_) return;
    const double top_speed = limits_[to_quantity(Constraint::max_speed)];
    const double limit = local_.is_uniform() ? top_speed : get_local_limit(current, required_limit);
    if (required_limit <= limit) return;
    measurements.speeding_length += speed * current.period();
    if (limit < (1 - limit_slack) * top_speed) {
      measurements.breaches[to_quantity(Constraint::local_speed)].push_back(
          {current.times, speed, limit, required_limit / limit, row});
    }
  }

  void add_rates(const TrackInterval& previous, const TrackInterval& current) {
    const Range times{previous.times.low, current.times.high};
    const double frequency = 1 / (current.middle() - previous.middle());
    const double error = (previous.speed_error + current.speed_error) * frequency;
    double speed_change = current.speed - previous.speed;
    if (current.direction && previous.direction) {
      const double cosine = dot(*current.direction, *previous.direction);
      // A turn of over a right angle between two intervals is a change of gear, or a stop.
      if (cosine > 0) {
        add_turn(previous, current, cosine, frequency);
      } else if (!meter_.has_tangent_heading() && frequency * max_reversal_time > 1) {
        speed_change = std::max(std::abs(speed_change), -cosine * (current.speed + previous.speed));
      }
      if (meter_.has_tangent_heading() && is_measured(Constraint::max_steering_rate)) {
        const auto get_curvature_error = [](const TrackInterval& interval) {
          return (interval.turn_rate_error +
                  std::abs(interval.turn_rate / interval.speed) * interval.speed_error) /
                 std::abs(interval.speed);
        };
        add(Constraint::max_steering_rate,
            (current.turn_rate / current.speed - previous.turn_rate / previous.speed) * frequency,
            (get_curvature_error(current) + get_curvature_error(previous)) * frequency, times,
            current.first);
      }
    }
    add(Constraint::max_acceleration, speed_change * frequency, error, times, current.first);
  }

  /// `cosine` is that of the angle between the two intervals' directions.
  void add_turn(const TrackInterval& previous, const TrackInterval& current, double cosine,
                double frequency) {
    const bool gives_turn_rate = !problem_.has_yaws && is_planar_ && !is_holonomic_;
    if (!gives_turn_rate && !is_measured(Constraint::max_lateral_acceleration)) return;
    // The chord of the unit circle equals a small angle to within 0.1%.
    const double chord = std::sqrt(std::max(2 - 2 * cosine, 0.0));
    const double rate = (chord < 0.15 ? chord : std::acos(cosine)) * frequency;
    const double speed = std::min(std::abs(current.speed), std::abs(previous.speed));
    const double error = (previous.speed_error + current.speed_error) * frequency;
    const Range times{previous.times.low, current.times.high};
    add(Constraint::max_lateral_acceleration, speed * rate, error, times, current.first);
    if (gives_turn_rate) add(Constraint::max_turn_rate, rate, error / speed, times, current.first);
  }

  /// The mean speed that driving each part of the interval at its limit gives; or a lower bound on
  /// that, if it is at least `sufficient`.
  [[nodiscard]] double get_local_limit(const TrackInterval& current, double sufficient) const {
    const Grid& grid = problem_.map.grid();
    const double resolution = problem_.map.resolution();
    const auto get_pose = [&](std::size_t row) {
      return grid.pose_to_cells({track_[row].position, track_[row].yaw});
    };
    const auto is_sufficient = [&](std::size_t row) {
      const Pose from = get_pose(row);
      const Pose to = get_pose(row + 1);
      return distance(from.position, to.position) < max_bounded_span &&
             local_.get_step_limit(from, to) * resolution >= sufficient;
    };
    if (std::ranges::all_of(std::views::iota(current.first, current.last), is_sufficient))
      return sufficient;
    double travel = 0;
    double min_time = 0;
    for (std::size_t row = current.first; row < current.last; ++row) {
      const Pose from = get_pose(row);
      const Pose to = get_pose(row + 1);
      if (!grid.shape().covers(from.position) || !grid.shape().covers(to.position)) continue;
      const double span = distance(from.position, to.position);
      travel += span;
      const int part_count = static_cast<int>(span / min_travel) + 1;
      for (int part = 0; part < part_count; ++part) {
        const double fraction = (part + 0.5) / part_count;
        const Pose middle{between(from.position, to.position, fraction),
                          from.yaw + fraction * get_turn(from.yaw, to.yaw)};
        min_time += span / part_count / local_.get_step_limit(middle, middle);
      }
    }
    return min_time > 0 ? travel / min_time * resolution : infinity;
  }

  /// Removes the violations of a robot that starts above a limit and decelerates until it is within
  /// it.
  void exempt_initial_braking(std::vector<Episode>& list) const {
    if (list.empty() || !problem_.may_start_too_fast) return;
    const Episode start = list.front();
    if (start.span.low > track_.front().time ||
        start.span.high - start.span.low > max_start_interval)
      return;
    const double rate = std::min(min_braking_rate * start.value,
                                 problem_.limits.max_acceleration.value_or(infinity) / 2);
    const double error = 2 * noise_.position / (start.span.high - start.span.low);
    double end_time = start.span.high;
    auto end = list.begin() + 1;
    for (; end != list.end() && end->span.low <= end_time; ++end) {
      end_time = end->span.high;
      if (end->value >
          (1 + limit_slack) * start.value + error - rate * (end_time - start.span.high))
        return;
    }
    if (end_time < track_.back().time) list.erase(list.begin(), end);
  }

  const LimitProblem& problem_;
  std::span<const TimedPose> track_;
  Noise noise_;
  bool is_planar_;
  bool is_holonomic_;
  IntervalMeter meter_;
  LocalSpeedLimit local_;
  /// A lower bound on the local speed limit over the whole map.
  double min_local_limit_;
  std::array<double, quantity_count> limits_{};
};

}  // namespace

LimitMeasurements run_limit_pass(const LimitProblem& problem, double min_period,
                                 const Noise& noise) {
  return LimitPass(problem, min_period, noise).measurements;
}

}  // namespace clearway
