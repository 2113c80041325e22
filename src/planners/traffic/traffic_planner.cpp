#include "planners/traffic/traffic_planner.hpp"

#include "base/float_tolerances.hpp"
#include "clearway/base/text.hpp"
#include "clearway/collision/meetings.hpp"
#include "cost/length_scale.hpp"
#include "cost/moving_exposure.hpp"
#include "planners/traffic/goal_occupancy.hpp"
#include "planners/traffic/schedule_planner.hpp"
#include "trajectory/retiming.hpp"

namespace clearway {
namespace {

/// Returns the length of one collision-check step of the retiming, in world units.
double get_step_spacing(const Map& map, const Traffic& traffic) {
  double min_radius = infinity;
  for (std::size_t i = 0; i < traffic.size(); ++i)
    min_radius = std::min(min_radius, traffic[i].radius);
  return std::max(tuning::traffic_planner.spacing * (map.world_robot().radius() + min_radius),
                  tuning::traffic_planner.min_spacing * map.resolution());
}

class TrafficPlanner {
 public:
  TrafficPlanner(TrafficProblem problem, const CostField& cost_field, const ContinuousQuery& query,
                 StageRecorder& stages)
      : shape_(std::move(problem.shape)),
        cost_field_(cost_field),
        map_(cost_field.checker().map()),
        query_(query),
        traffic_(query.world.moving),
        stages_(stages),
        body_cover_(compute_disc_cover(map_.world_robot().body)),
        scale_(length_scale(map_) * map_.resolution()),
        comfort_gap_(cost_field.model().exposure > 0
                         ? cost_field.model().band.gap() * map_.resolution()
                         : 0),
        spacing_(get_step_spacing(map_, traffic_)),
        static_solution_(std::move(problem.static_solution)),
        manoeuvre_duration_(problem.manoeuvre_duration),
        has_free_yaw_(problem.has_free_yaw) {}

  TimedOutcome plan() {
    const auto earliest_arrival =
        find_earliest_arrival(map_, static_solution_.trajectory.back(), query_);
    if (!earliest_arrival) return std::unexpected(earliest_arrival.error());
    earliest_arrival_ = *earliest_arrival;
    const std::vector<Meeting> meetings = find_static_route_meetings();
    const double static_duration = duration(static_solution_.trajectory);
    if (meetings.empty() && earliest_arrival_ <= static_duration &&
        get_start_gaps(static_solution_)
            .are_respected_by(static_solution_.trajectory, query_.cancellation())) {
      const double cost = compute_static_cost(static_solution_) + static_duration;
      return TimedSolution{std::move(static_solution_), cost};
    }

    Candidate best =
        plan_with_growing_horizon({.start_time = query_.world.start_time, .margin_scale = scale_});
    if (best.cost == infinity && has_predictions()) {
      const Attempt attempt(stages_, Fallback::without_margins);
      best = plan_with_growing_horizon({.start_time = query_.world.start_time});
      best.solution.warnings.push_back(
          {"no trajectory respects the margins of the predictions, so this one only avoids the "
           "predicted bodies"});
    }
    if (best.cost == infinity) return std::unexpected(Failure{explain_failure(meetings)});
    const TimedPose start = best.solution.trajectory.front();
    for (const Meeting& overlap : closest_meetings(map_, std::span(&start, 1), traffic_, 0)) {
      best.solution.warnings.push_back(
          {"the robot starts too near " + traffic_[overlap.obstacle].name() +
               ": they overlap, and the trajectory never deepens that overlap",
           {},
           start.position});
    }
    return best;
  }

 private:
  /// Its cost is infinite if the attempt failed.
  using Candidate = TimedSolution;

  /// A route with its time-optimal timing, and the search over its other timings.
  struct RetimablePath {
    Solution solution;
    /// compute_static_cost(), in seconds.
    double static_cost;
    Retimer retimer;
    /// Whether the last retiming reached the forecast horizon.
    bool has_reached_horizon = false;
  };

  [[nodiscard]] bool has_predictions() const {
    for (std::size_t i = 0; i < traffic_.size(); ++i) {
      if (traffic_[i].velocity) return true;
    }
    return false;
  }

  [[nodiscard]] StartGaps get_start_gaps(const Solution& solution) const {
    return find_start_gaps(map_, traffic_, solution.trajectory.front(), has_free_yaw_);
  }

  [[nodiscard]] std::vector<Meeting> find_static_route_meetings() const {
    StageTimer stage(stages_, "meetings");
    const double margin = has_predictions() ? tuning::traffic_planner.max_margin * scale_ : 0;
    std::vector<Meeting> meetings = closest_meetings(map_, static_solution_.trajectory, traffic_,
                                                     comfort_gap_ + margin, query_.cancellation());
    stage.add_work(meetings.size());
    stage.finish();
    return meetings;
  }

  /// The time after which waiting for an obstacle gains nothing.
  static double get_last_change(const MovingObstacle& obstacle) {
    if (!obstacle.velocity) return obstacle.rows.back().time;
    return obstacle.rows.front().time + (*obstacle.velocity == Point{}
                                             ? prediction_horizon
                                             : tuning::traffic_planner.max_prediction_wait);
  }

  /// Extends the horizon until a trajectory is found or the traffic no longer changes.
  Candidate plan_with_growing_horizon(Forecast forecast) {
    constexpr auto& constants = tuning::traffic_planner;
    double last_change = 0;
    for (std::size_t i = 0; i < traffic_.size(); ++i)
      last_change = std::max(last_change, get_last_change(traffic_[i]) - query_.world.start_time);
    const double trip_horizon =
        2 * duration(static_solution_.trajectory) + constants.horizon_padding;
    for (forecast.horizon = earliest_arrival_ + trip_horizon;;
         forecast.horizon *= constants.horizon_growth) {
      forecast.horizon = std::min(forecast.horizon, last_change + trip_horizon);
      bool is_trapped = false;
      Candidate best = plan_within_horizon(forecast, is_trapped);
      if (best.cost < infinity || is_trapped || forecast.horizon == last_change + trip_horizon)
        return best;
    }
  }

  /// Sets `is_trapped` if no search reached the horizon, in which case a longer one would not help.
  Candidate plan_within_horizon(const Forecast& forecast, bool& is_trapped) {
    constexpr auto& constants = tuning::traffic_planner;
    const double body_radius =
        std::max(body_cover_.front().radius, map_.world_robot().bounding_radius());
    const double index_radius =
        body_radius + std::max(comfort_gap_, constants.min_index_margin * scale_) + spacing_;
    const Traffic::Extent region = Traffic::Extent::of(map_.grid());
    const TrafficIndex index(
        build_moving_discs(traffic_, forecast, region, index_radius, query_.cancellation()), region,
        index_radius, comfort_gap_ > 0 ? tuning::traffic_cost.lead_time : 0, forecast.horizon);
    const TrafficCost traffic(index, cost_field_.model(), map_.frame());

    const bool is_exact =
        comfort_gap_ == 0 && manoeuvre_duration_ == 0 && can_drive_schedule_exactly(map_, query_);
    std::optional<RetimablePath> same_path;
    if (!is_exact) {
      same_path.emplace(make_retimable_path(static_solution_, traffic));
      Candidate retimed_candidate =
          retime(*same_path, same_path->static_cost + (1 + constants.max_retiming_delay) *
                                                          duration(static_solution_.trajectory));
      if (retimed_candidate.cost < infinity) return retimed_candidate;
    }
    const std::size_t first_stage = stages_.next_index();
    SchedulePlanner schedules(cost_field_, traffic, query_,
                              {manoeuvre_duration_, earliest_arrival_}, stages_);
    Candidate rerouted =
        same_path ? reroute(schedules, traffic,
                            same_path->static_cost + duration(static_solution_.trajectory))
                  : plan_exact_schedule(schedules);
    if (is_exact && rerouted.cost < infinity) return rerouted;
    Attempt attempt(stages_, Fallback::same_path);
    if (!same_path) same_path.emplace(make_retimable_path(static_solution_, traffic));
    Candidate retimed_candidate = retime(*same_path, rerouted.cost);
    is_trapped = !schedules.has_reached_horizon() && !same_path->has_reached_horizon;
    return attempt.resolve(retimed_candidate.cost < rerouted.cost, first_stage)
               ? std::move(retimed_candidate)
               : std::move(rerouted);
  }

  Candidate plan_exact_schedule(SchedulePlanner& schedules) {
    const std::vector<Schedule> legs = schedules.find(tuning::schedule_planner.exact);
    if (legs.empty()) return {};
    Solution solution = sample_schedule(map_, legs, static_solution_.poses.front().yaw,
                                        static_solution_.poses.back().yaw);
    solution.trajectory.front().speed = query_.world.start_speed;
    const double cost = duration(solution.trajectory);
    return validate_candidate({std::move(solution), cost});
  }

  Candidate reroute(SchedulePlanner& schedules, const TrafficCost& traffic, double static_cost) {
    const std::size_t first_stage = stages_.next_index();
    const double acceptable_cost = tuning::traffic_planner.acceptable_cost_ratio * static_cost;
    Candidate best;
    for (const tuning::Slack& slack : tuning::schedule_planner.slacks) {
      if (best.cost <= acceptable_cost) break;
      Attempt attempt(stages_, Fallback::other_path);
      const std::vector<Schedule> legs = schedules.find(slack);
      if (legs.empty()) continue;
      std::vector<Schedule> all_schedules;
      std::vector<Legs> parts;
      for (const std::vector<Schedule>& part : split_at_stops(legs)) {
        all_schedules.insert(all_schedules.end(), part.begin(), part.end());
        std::ranges::transform(part, std::back_inserter(parts.emplace_back()), get_schedule_path);
      }
      const ScheduleCost near_traffic(map_, traffic, all_schedules, schedules.half_width());
      CostModel model = cost_field_.model();
      model.directional = &near_traffic;
      Candidate candidate;
      if (PlanOutcome shaped = shape_(parts, model)) {
        RetimablePath other_path = make_retimable_path(std::move(*shaped), traffic);
        candidate = retime(other_path, best.cost);
      }
      if (attempt.resolve(candidate.cost < best.cost, first_stage)) best = std::move(candidate);
    }
    return best;
  }

  /// Returns the static cost of `solution` in excess of its length, in seconds at max_speed.
  [[nodiscard]] double compute_static_cost(const Solution& solution) const {
    const double cells =
        cost_field_.integrate_poses(solution.poses) - length(positions(solution.poses));
    return cells * map_.resolution() / query_.world.limits.max_speed.value_or(1);
  }

  [[nodiscard]] RetimablePath make_retimable_path(Solution solution,
                                                  const TrafficCost& traffic) const {
    Retimer retimer(
        map_, solution.trajectory, traffic,
        {query_.world.limits, body_cover_, spacing_, earliest_arrival_, get_start_gaps(solution)});
    const double static_cost = compute_static_cost(solution);
    return {std::move(solution), static_cost, std::move(retimer)};
  }

  Candidate retime(RetimablePath& path, double cost_limit) {
    StageTimer stage(stages_, "retiming");
    RetimingResult timing = path.retimer.run(cost_limit - path.static_cost, query_.cancellation());
    stage.add_work(timing.expansions);
    path.has_reached_horizon = timing.has_reached_horizon;
    if (timing.trajectory.empty()) return {};
    stage.finish();
    Solution solution = path.solution;
    solution.trajectory = std::move(timing.trajectory);
    return validate_candidate({std::move(solution), timing.cost + path.static_cost});
  }

  /// Shifts the trajectory by start_time, checks it against the exact bodies, and computes its
  /// exposure to them.
  [[nodiscard]] Candidate validate_candidate(Candidate candidate) const {
    Trajectory& rows = candidate.solution.trajectory;
    for (TimedPose& row : rows) row.time += query_.world.start_time;
    const ComfortBand& band = cost_field_.model().band;
    const std::vector<Meeting> meetings = closest_meetings(
        map_, rows, traffic_, band.gap() * map_.resolution(), query_.cancellation());
    const StartGaps start_gaps = get_start_gaps(candidate.solution);
    if (!start_gaps.are_respected_by(rows, query_.cancellation())) return {};
    for (const Meeting& meeting : meetings) {
      if (meeting.gap < 0 && std::ranges::count(start_gaps.obstacles(), meeting.obstacle) == 0)
        return {};
    }
    candidate.solution.moving_exposure =
        compute_moving_exposure(map_, rows, traffic_, meetings, band, query_.cancellation());
    return candidate;
  }

  /// Names the first obstacle that the static path collides with, or else the nearest.
  [[nodiscard]] Notice explain_failure(const std::vector<Meeting>& meetings) const {
    const std::string prefix = "no trajectory that avoids the moving obstacles was found; ";
    if (meetings.empty()) {
      return {prefix + "other robots occupy the goal until time " +
                  short_text(query_.world.start_time + earliest_arrival_),
              {},
              static_solution_.trajectory.back().position};
    }
    const Meeting first = std::ranges::min(meetings, {}, [](const Meeting& meeting) {
      return std::pair(std::max(meeting.gap, 0.0), meeting.time);
    });
    return {prefix + "the direct path meets " + meeting_text(first, traffic_, map_.shape().dims()),
            {},
            first.obstacle_position};
  }

  RouteShaper shape_;
  const CostField& cost_field_;
  const Map& map_;
  const ContinuousQuery& query_;
  const Traffic& traffic_;
  StageRecorder& stages_;
  /// In world units.
  std::vector<CoverDisc> body_cover_;
  /// In world units: length_scale(), the gap above which exposure is 0, and get_step_spacing().
  double scale_;
  double comfort_gap_;
  double spacing_;
  Solution static_solution_;
  double manoeuvre_duration_;
  bool has_free_yaw_;
  /// In seconds after the start.
  double earliest_arrival_ = 0;
};

}  // namespace

TimedOutcome plan_among_traffic(TrafficProblem problem, const CostField& cost_field,
                                const ContinuousQuery& query, StageRecorder& stages) {
  return TrafficPlanner(std::move(problem), cost_field, query, stages).plan();
}

StartGaps find_start_gaps(const Map& map, const Traffic& traffic, const TimedPose& start,
                          bool has_free_yaw) {
  // The retiming's first step covers one spacing, plus up to one more as a margin.
  return {map, traffic, start, 2 * get_step_spacing(map, traffic), has_free_yaw};
}

}  // namespace clearway
