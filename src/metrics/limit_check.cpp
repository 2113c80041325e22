#include "clearway/metrics/limit_check.hpp"

#include <format>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "clearway/map/comfort.hpp"
#include "metrics/constraint_checks.hpp"
#include "metrics/limit_pass.hpp"
#include "metrics/pose_sequence.hpp"

namespace clearway {
namespace {

/// In seconds. A track at 10 Hz keeps all its rows, even with some jitter.
constexpr double min_interval = 0.08;
/// In seconds. Breaches of one limit that are closer together are one violation.
constexpr double max_breach_gap = 0.5;
/// The intervals of a recording are so long that its noise equals these rates: a fraction of
/// comfort_margin() per second squared, and radians per second.
constexpr double noise_acceleration = 0.1;
constexpr double noise_turn_rate = 0.03;

/// Noise overestimates a rate between close rows, and a rapid speed change overestimates it between
/// distant rows. So a violation of a rate is retained only if `row_by_row` has it too.
void confirm_breaches(std::vector<Episode>& breaches, const std::vector<Episode>& row_by_row) {
  std::erase_if(breaches, [&](const Episode& breach) {
    const auto next = std::ranges::upper_bound(
        row_by_row, breach.span.low, {}, [](const Episode& other) { return other.span.high; });
    return next == row_by_row.end() || next->span.low >= breach.span.high;
  });
}

Violation describe_breach(const LimitProblem& problem, const QuantityInfo& info,
                          const Episode& breach) {
  const Point& position = problem.track[breach.index].position;
  const char* length_unit = problem.map.grid().frame().unit_name();
  return {info.constraint,
          breach.value,
          breach.limit,
          position,
          problem.track[breach.index].time,
          {std::format("the {} is {} {}, above the limit of {}, at {}", info.name,
                       short_text(breach.value),
                       std::vformat(info.unit, std::make_format_args(length_unit)),
                       short_text(breach.limit), short_text(position, problem.map.shape().dims())),
           {},
           position},
          static_cast<double>(breach.index)};
}

LimitCheck solve_limit_problem(const LimitProblem& problem, const Noise& noise) {
  problem.limits.validate();
  check_times(problem.track);
  const double max_period =
      std::max({min_interval, noise.yaw / noise_turn_rate,
                std::sqrt(noise.position /
                          (noise_acceleration * comfort_margin(problem.map.grid().frame())))});
  LimitMeasurements pass = run_limit_pass(problem, max_period, noise);
  // A brief, large violation is distinguishable from noise only in shorter intervals.
  std::vector<LimitMeasurements> finer_passes;
  for (double period = max_period; period > min_interval;) {
    period = std::max(period / 2, min_interval);
    finer_passes.push_back(run_limit_pass(problem, period, noise));
  }
  std::optional<LimitMeasurements> row_by_row;
  LimitCheck check{{}, pass.speeding_length};
  for (const QuantityInfo& info : quantity_infos) {
    const std::size_t quantity = to_quantity(info.constraint);
    std::vector<Episode>& breaches = pass.breaches[quantity];
    for (const LimitMeasurements& finer : finer_passes)
      breaches.insert(breaches.end(), finer.breaches[quantity].begin(),
                      finer.breaches[quantity].end());
    double peak = pass.peaks[quantity];
    if (info.is_rate && (problem.measures_peaks || !breaches.empty())) {
      if (!row_by_row) row_by_row = run_limit_pass(problem, 0, {});
      confirm_breaches(breaches, row_by_row->breaches[quantity]);
      peak = std::min(peak, row_by_row->peaks[quantity]);
      for (Episode& breach : breaches)
        breach.value = std::min(breach.value, row_by_row->peaks[quantity]);
    }
    for (const Episode& breach : merge_episodes(std::move(breaches), max_breach_gap)) {
      check.faults.push_back(describe_breach(problem, info, breach));
      peak = std::max(peak, breach.value);
    }
    if (info.limit != nullptr) check.peaks.*info.limit = peak;
  }
  if (!problem.map.robot().holonomic) check.peaks.max_sideways_speed.reset();
  return check;
}

}  // namespace

LimitCheck check_limits(const Map& map, std::span<const TimedPose> track,
                        const MotionLimits& limits, bool has_yaws, const Cancellation& cancellation,
                        const Noise& noise) {
  return solve_limit_problem({map, track, limits, has_yaws, true, true, cancellation}, noise);
}

std::vector<Violation> find_limit_violations(const Map& map, const Course& course,
                                             const Constraints& constraints,
                                             const Cancellation& cancellation) {
  const MotionLimits limits = constraints.limits.over(map.options().limits);
  if (!limits.max_speed &&
      std::ranges::any_of(map.grid().speeds().limits(),
                          [](const SpeedLimit& limit) { return limit.share < 1; }))
    throw Error("max_speed is not set, but a speed mask in percent requires it");
  const std::optional<StartMotion>& start = constraints.start_motion;
  const LimitProblem problem{map,   course.trajectory,           limits,      course.has_yaws,
                             false, !start || start->speed != 0, cancellation};
  std::vector<Violation> violations = solve_limit_problem(problem, course.noise).faults;
  if (std::optional<Violation> discontinuity =
          start ? check_start_motion(map, course, limits, *start) : std::nullopt)
    violations.insert(violations.begin(), std::move(*discontinuity));
  return violations;
}

}  // namespace clearway
