#include "control/manoeuvre_search.hpp"

#include "control/tuning.hpp"

namespace clearway::control {
namespace {

class ManoeuvreSearch {
 public:
  ManoeuvreSearch(const Rollouts& rollouts, Random& random, const Cancellation& cancellation)
      : rollouts_(rollouts),
        settings_(rollouts.scene().settings),
        now_(rollouts.start_time()),
        random_(random),
        cancellation_(cancellation) {}

  SearchResult run(Manoeuvre previous) {
    constexpr auto& config = tuning::manoeuvre_search;
    if (previous.phases[0].end_time <= now_) previous = {{previous.phases[1]}};
    const bool was_direct = previous.phase_at(now_) == nullptr;
    best_.direct = best_.outcome = rollouts_.run({}, {});
    best_.rollouts = 1;
    const bool is_clear =
        best_.direct.cost < infinity && best_.direct.penalties < config.switch_cost;
    if (is_clear && (was_direct || best_.direct.penalties < config.negligible_cost)) return best_;

    // In a corridor, a retreat only postpones an encounter beyond the horizon, which makes it
    // appear cheap. So it is considered only if the robot cannot pass.
    if (best_.direct.nearest_obstacle && rollouts_.scene().corridor) {
      constraints_ = {config.max_retreat * settings_.scale + get_backward_stopping_distance(),
                      config.min_pass_gap * settings_.scale};
      best_.outcome = rollouts_.run({}, {.constraints = constraints_});
      ++best_.rollouts;
      evaluate_candidates(previous);
      if (best_.outcome.cost < infinity) return best_;
      constraints_ = {};
      best_.outcome = best_.direct;
    }
    evaluate_candidates(previous);
    return best_;
  }

 private:
  [[nodiscard]] const LocalPath::Sample& get_start_sample() const {
    return rollouts_.scene().path.samples()[rollouts_.start_projection().index];
  }

  /// Returns 0 unless the robot is moving backwards along the path.
  [[nodiscard]] double get_backward_stopping_distance() const {
    const DriveState& start = rollouts_.start();
    const Vec2& tangent = get_start_sample().tangent;
    const double speed = std::max(
        -tangent.dot(Vec2{start.velocity.forward, start.velocity.left}.rotate(start.pose.heading)),
        0.0);
    return speed * speed / (2 * robot_.max_acceleration);
  }

  void evaluate_candidates(const Manoeuvre& previous) {
    constexpr auto& config = tuning::manoeuvre_search;
    if (previous.phase_at(now_) != nullptr) evaluate_previous(previous);
    evaluate_stops();
    evaluate_passes();
    evaluate_corridor_sides();
    for (int i = 0; i < config.random_manoeuvres; ++i)
      evaluate_candidate(sample_manoeuvre(), config.switch_cost);
    for (int i = 0; i < config.refinements && best_.manoeuvre.phase_at(now_) != nullptr; ++i)
      evaluate_candidate(perturb_manoeuvre(best_.manoeuvre), best_penalty_, config.negligible_cost);
  }

  /// Evaluates the current manoeuvre. Later candidates pay change_cost for deviating from it.
  void evaluate_previous(const Manoeuvre& previous) {
    best_.rollouts += 2;
    const RolloutResult outcome =
        rollouts_.run(previous, {.rows = &committed_, .constraints = constraints_});
    if (outcome.cost == infinity) return committed_.clear();
    best_.outcome = rollouts_.run({}, {.committed = committed_, .constraints = constraints_});
    if (outcome.cost >= best_.outcome.cost) return;
    best_.manoeuvre = previous;
    best_.outcome = outcome;
  }

  /// The candidate becomes the best if its cost plus `penalty` is lower by `min_improvement`.
  void evaluate_candidate(const Manoeuvre& manoeuvre, double penalty, double min_improvement = 0) {
    cancellation_.check();
    ++best_.rollouts;
    const double limit = best_.outcome.cost + best_penalty_ - penalty - min_improvement;
    const RolloutResult outcome =
        rollouts_.run(manoeuvre, {limit, committed_, nullptr, constraints_});
    if (!(outcome.cost < limit)) return;
    best_.manoeuvre = manoeuvre;
    best_.outcome = outcome;
    best_penalty_ = penalty;
  }

  /// Evaluates stopping on the path: immediately, and just before the blocking obstacle.
  void evaluate_stops() {
    constexpr auto& config = tuning::manoeuvre_search;
    const double horizon = settings_.horizon();
    for (const double fraction : {1.0, 0.5, 0.25})
      evaluate_candidate({{{{now_ + fraction * horizon, 0}}}}, config.switch_cost);
    for (const std::optional<TimedPose>& conflict :
         {best_.direct.collision, best_.direct.first_overlap}) {
      if (!conflict) continue;
      const double braking_time =
          conflict->time - robot_.max_speed / robot_.max_acceleration - config.stop_lead_time;
      evaluate_candidate({{{{now_ + braking_time, robot_.max_speed}, {now_ + horizon, 0}}}},
                         config.switch_cost);
    }
  }

  /// Evaluates close passes on each side of the blocking obstacle, since random samples seldom hit
  /// a narrow gap.
  void evaluate_passes() {
    constexpr auto& config = tuning::manoeuvre_search;
    if (!best_.direct.nearest_obstacle) return;
    const LocalPath& path = rollouts_.scene().path;
    const Vec2 obstacle_position = *best_.direct.nearest_obstacle;
    const Vec2 normal =
        path.samples()[path.project(obstacle_position, rollouts_.start_projection().index).index]
            .tangent.perpendicular();
    for (const double side : {1, -1}) {
      for (const double pass_distance : config.pass_distances)
        evaluate_candidate(
            {{{{now_ + settings_.horizon(), robot_.max_speed,
                obstacle_position +
                    normal * (side * (robot_.radius() + pass_distance * settings_.scale)),
                true}}}},
            config.switch_cost);
    }
  }

  /// Evaluates keeping to each side of a corridor, at full and at half speed.
  void evaluate_corridor_sides() {
    constexpr auto& config = tuning::manoeuvre_search;
    const std::optional<Corridor>& corridor = rollouts_.scene().corridor;
    if (!corridor) return;
    const LocalPath::Sample& sample = get_start_sample();
    const double gap = config.wall_gap * settings_.scale;
    for (const double offset : {corridor->left - gap, corridor->right + gap}) {
      for (const double speed : {robot_.max_speed, robot_.max_speed / 2})
        evaluate_candidate({{{{now_ + settings_.horizon(), speed,
                               sample.position + sample.tangent.perpendicular() * offset, true}}}},
                           config.switch_cost);
    }
  }

  /// Samples a position beside the path ahead, or in any direction from the robot.
  Vec2 sample_target(double start_delay, bool is_beside_path) {
    constexpr auto& config = tuning::manoeuvre_search;
    const double range =
        std::max(robot_.max_speed * settings_.horizon(), config.min_range * settings_.scale);
    if (start_delay == 0 && !is_beside_path &&
        random_.uniform() < config.free_direction_probability) {
      const Vec2 direction = Vec2::from_angle(random_.between(-half_turn, half_turn));
      return rollouts_.start().pose.position +
             direction * (range * std::pow(random_.between(config.min_fraction, 1), 2));
    }
    const std::span<const LocalPath::Sample> samples = rollouts_.scene().path.samples();
    const double arc_length =
        samples[rollouts_.start_projection().index].arc_length + robot_.max_speed * start_delay +
        range * random_.between(config.min_fraction, 1) * (start_delay > 0 ? 0.5 : 1);
    const auto path_sample = std::ranges::lower_bound(samples.first(samples.size() - 1), arc_length,
                                                      {}, &LocalPath::Sample::arc_length);
    const double lateral_offset =
        std::min(config.lateral_deviation * settings_.scale, settings_.max_deviation / 2) *
        random_.normal();
    return path_sample->position +
           path_sample->tangent.perpendicular() *
               (lateral_offset + rollouts_.start_projection().lateral * random_.uniform());
  }

  Manoeuvre::Phase sample_phase(double start_delay) {
    constexpr auto& config = tuning::manoeuvre_search;
    Manoeuvre::Phase phase{
        now_ + start_delay +
            (settings_.horizon() - start_delay) * random_.between(config.min_fraction, 1),
        robot_.max_speed};
    if (random_.uniform() < config.on_path_probability) {
      phase.speed *= std::max(random_.between(-config.stop_odds, 1), 0.0);
      return phase;
    }
    phase.keeps_offset = random_.uniform() < config.offset_probability;
    phase.target = sample_target(start_delay, phase.keeps_offset);
    if (random_.uniform() < config.slow_probability) phase.speed *= random_.uniform();
    if (robot_.has_reverse_gear() && start_delay == 0 &&
        rollouts_.start().pose.inverse_transform(*phase.target).x < 0)
      phase.speed = -phase.speed;
    if (start_delay > 0) phase.speed *= get_sign(rollouts_.scene().path.gear());
    return phase;
  }

  Manoeuvre sample_manoeuvre() {
    Manoeuvre manoeuvre{{sample_phase(0)}};
    if (random_.uniform() < tuning::manoeuvre_search.two_phase_probability) {
      Manoeuvre::Phase& first = manoeuvre.phases[0];
      first.end_time = (now_ + first.end_time) / 2;
      manoeuvre.phases[1] = sample_phase(first.end_time - now_);
    }
    return manoeuvre;
  }

  Manoeuvre perturb_manoeuvre(Manoeuvre manoeuvre) {
    constexpr auto& config = tuning::manoeuvre_search;
    auto& [first, second] = manoeuvre.phases;
    if (random_.uniform() < config.resample_probability &&
        first.end_time < now_ + settings_.horizon()) {
      second = sample_phase(std::max(first.end_time - now_, tuning::rollouts.fine_step));
      return manoeuvre;
    }
    const double magnitude = random_.uniform();
    for (Manoeuvre::Phase& phase : manoeuvre.phases) {
      if (phase.end_time <= now_) continue;
      phase.end_time = std::min(phase.end_time + magnitude * config.time_change * random_.normal(),
                                now_ + settings_.horizon());
      const double speed = std::abs(phase.speed) +
                           magnitude * config.speed_change * robot_.max_speed * random_.normal();
      phase.speed = std::copysign(std::clamp(speed, 0.0, robot_.max_speed), phase.speed);
      if (phase.target)
        *phase.target = *phase.target + Vec2{random_.normal(), random_.normal()} *
                                            (magnitude * config.target_change * settings_.scale);
    }
    return manoeuvre;
  }

  const Rollouts& rollouts_;
  const ControlSettings& settings_;
  const RobotModel& robot_ = settings_.robot;
  double now_;
  Random& random_;
  const Cancellation& cancellation_;
  Trajectory committed_;
  SearchResult best_;
  double best_penalty_ = 0;
  RolloutConstraints constraints_;
};

}  // namespace

SearchResult select_manoeuvre(const Rollouts& rollouts, const Manoeuvre& previous, Random& random,
                              const Cancellation& cancellation) {
  return ManoeuvreSearch(rollouts, random, cancellation).run(previous);
}

}  // namespace clearway::control
