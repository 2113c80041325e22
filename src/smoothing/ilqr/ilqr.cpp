#include "smoothing/ilqr/ilqr.hpp"

#include <utility>

#include "base/infinity.hpp"
#include "cost/tuning.hpp"
#include "smoothing/end_correction.hpp"
#include "smoothing/tuning.hpp"

namespace clearway {
namespace {

/// Sets the SteeringPenalty of a car's `controls`. `is_closed` adds the terms of the approach.
void add_steering_penalties(std::vector<Control>& controls, const MotionModel& motion_model,
                            bool ends_at_goal) {
  constexpr auto& params = tuning::smooth_steering;
  const auto get_length = [](const Control& control) { return std::abs(control.value[0]); };
  for (Control& control : controls) {
    control.penalty = {params.free_lock_fraction / motion_model.min_radius,
                       params.excess_weight * motion_model.min_radius * motion_model.min_radius};
  }
  for (auto first = controls.begin(), end = first; first != controls.end(); first = end) {
    end = std::find_if(first, controls.end(),
                       [&](const Control& control) { return control.gear != first->gear; });
    if (first == controls.begin() && end == controls.end()) break;
    double leg = 0;
    for (const Control& control : std::span(first, end)) leg += get_length(control);
    // These terms sum to shortfall_weight x the leg's squared shortfall / min_leg_length.
    for (Control& control : std::span(first, end)) {
      const double fraction = get_length(control) / leg;
      control.penalty.min_length = fraction * motion_model.min_leg_length;
      control.penalty.shortfall_weight = params.shortfall_weight / control.penalty.min_length;
    }
  }
  if (!ends_at_goal) return;
  double remaining = 0;
  for (std::size_t i = controls.size(); i-- > 0;) {
    Control& control = controls[i];
    const double middle = remaining + get_length(control) / 2;
    control.penalty.free_curvature =
        std::min(control.penalty.free_curvature,
                 middle / (middle + params.half_lock_length * motion_model.min_radius) /
                     motion_model.min_radius);
    // Its length gets a lower bound, or the preceding bend would replace it at no cost.
    if (middle < motion_model.approach_length())
      (control.gear == Gear::forward ? control.low : control.high)[0] = control.value[0];
    remaining += get_length(control);
  }
}

/// The whole path as one window of short motions.
Window split_into_controls(const ArcPath& path, const FootprintCost& footprint_cost,
                           bool ends_at_goal) {
  const double approach = ends_at_goal ? footprint_cost.motion_model().approach_length() : 0;
  double remaining = path.length();
  Window full_window;
  full_window.poses = {path.start};
  const double scale = footprint_cost.scale();
  const double max_spacing =
      scale *
      (footprint_cost.has_soft_costs() ? tuning::ilqr.max_soft_spacing : tuning::ilqr.max_spacing);
  for (Motion remainder : path.motions) {
    for (bool is_done = remainder.get_max_travel(1) < min_motion_travel; !is_done;) {
      const double gap = footprint_cost.sample(full_window.poses.back()).gap;
      double spacing =
          std::min(std::max(tuning::ilqr.spacing_fraction * gap, tuning::ilqr.min_spacing * scale),
                   max_spacing);
      // The steering changes quickly in the approach, which therefore needs short motions.
      if (approach > 0)
        spacing = std::min(
            spacing, std::max(remaining - approach, approach / tuning::ilqr.approach_controls));
      const double segment_count = std::ceil(
          std::max(remainder.length() / spacing, std::abs(remainder.turn) / tuning::ilqr.max_turn));
      full_window.controls.emplace_back(remainder * (1 / segment_count),
                                        footprint_cost.motion_model(), spacing);
      full_window.poses.push_back(
          full_window.poses.back().advance(full_window.controls.back().motion()));
      remaining -= remainder.length() / segment_count;
      remainder = remainder * (1 - 1 / segment_count);
      is_done = segment_count == 1;
    }
  }
  return full_window;
}

/// Damps the trial's controls that collide. Returns whether there are any.
bool damp_collisions(const Window& current, const Window& trial, const FootprintChecker& body,
                     BackwardPass& backward_pass) {
  const Motion first_turn{0, 0, deviation(current.poses[0], trial.poses[0])[2]};
  bool collides = first_turn.turn != 0 && !body.is_motion_free(current.poses[0], first_turn);
  if (collides) backward_pass.damp(0);
  for (std::size_t i = 0; i < trial.controls.size(); ++i) {
    if (body.is_motion_free(trial.poses[i], trial.controls[i].motion())) continue;
    collides = true;
    backward_pass.damp(i);
  }
  return collides;
}

/// Returns the decrease in energy, and adds the number of steps to `steps`.
double optimise_window(Window& current, const FreeHeadings& free_headings, double min_gain,
                       const FootprintCost& footprint_cost, const Cancellation& cancellation,
                       std::size_t& steps) {
  const MotionModel& motion_model = footprint_cost.motion_model();
  const EndTarget goal{current.poses.back(), 1,
                       free_headings.last_heading ? 0 : motion_model.min_radius};
  const double min_step_gain = tuning::ilqr.min_step_gain * footprint_cost.scale();
  BackwardPass backward_pass(current.controls.size(), footprint_cost, free_headings);
  Window trial;
  const auto step = [&] {
    ++steps;
    if (!(backward_pass.solve(current) > std::max(min_step_gain, std::exchange(min_gain, 0))))
      return false;
    double step_fraction = 1;
    for (int retry = 0; retry < tuning::ilqr.max_backtracks; ++retry) {
      backward_pass.roll_out(current, step_fraction, trial);
      const bool is_closed = correct_end(trial, goal, motion_model, tuning::ilqr.max_closing_steps);
      if (is_closed && damp_collisions(current, trial, footprint_cost.body(), backward_pass)) {
        if (!(backward_pass.solve(current) > 0)) return false;
        continue;
      }
      if (is_closed) trial.evaluate(footprint_cost);
      if (is_closed && trial.energy < current.energy) {
        std::swap(current, trial);
        backward_pass.reduce_damping();
        return trial.energy - current.energy > min_step_gain;
      }
      step_fraction /= 3;
    }
    return false;
  };
  current.evaluate(footprint_cost);
  const double initial_energy = current.energy;
  for (int count = 0; count < tuning::ilqr.steps_per_round && step(); ++count) cancellation.check();
  return initial_energy - current.energy;
}

}  // namespace

std::size_t optimise_arc_path(ArcPath& path, const IlqrOptions& options,
                              const FootprintCost& footprint_cost,
                              const Cancellation& cancellation) {
  const auto& [free_headings, ends_at_goal, min_gain] = options;
  std::size_t steps = 0;
  // The arc-length intervals in which the previous round gained at least min_window_gain.
  std::vector<std::pair<double, double>> active_intervals{{0, infinity}};
  for (int round = 0; round < tuning::ilqr.max_rounds && !active_intervals.empty(); ++round) {
    Window full_window = split_into_controls(path, footprint_cost, ends_at_goal);
    if (footprint_cost.motion_model().has_steering_reserve())
      add_steering_penalties(full_window.controls, footprint_cost.motion_model(), ends_at_goal);
    const std::size_t count = full_window.controls.size();
    path.motions.clear();
    const auto pending = std::exchange(active_intervals, {});
    double old_end = 0;
    for (std::size_t first = 0, end = 0; first < count; first = end) {
      end = first + tuning::ilqr.window_controls / (first == 0 && round % 2 == 1 ? 2 : 1);
      if (end + tuning::ilqr.window_controls / 2 > count ||
          count <= 3 * tuning::ilqr.window_controls / 2)
        end = count;
      Window part;
      part.poses.assign(&full_window.poses[first], &full_window.poses[end] + 1);
      part.controls.assign(&full_window.controls[first], &full_window.controls[end - 1] + 1);
      const FreeHeadings window_headings{free_headings.first_heading && first == 0,
                                         free_headings.last_heading && end == count};
      const double old_begin = old_end;
      for (const Control& control : part.controls) old_end += control.motion().length();
      const bool is_pending = std::ranges::any_of(pending, [&](const auto& interval) {
        return interval.first <= old_end && interval.second >= old_begin;
      });
      const double gain = is_pending
                              ? optimise_window(part, window_headings, round == 0 ? min_gain : 0,
                                                footprint_cost, cancellation, steps)
                              : 0;
      const double begin = path.length();
      if (first == 0) path.start = part.poses[0];
      for (const Control& control : part.controls) {
        if (!control.is_degenerate()) path.motions.push_back(control.motion());
      }
      if (gain >= tuning::ilqr.min_window_gain * footprint_cost.scale())
        active_intervals.emplace_back(begin, path.length());
    }
  }
  return steps;
}

}  // namespace clearway
