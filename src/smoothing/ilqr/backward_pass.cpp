#include "smoothing/ilqr/backward_pass.hpp"

#include <tuple>

#include "smoothing/tuning.hpp"

namespace clearway {

void BackwardPass::damp(std::size_t control) {
  for (const std::size_t end : {control, control + 1})
    damping_[end] = tuning::ilqr.damping_factor * damping_[end] + tuning::ilqr.collision_damping;
}

void BackwardPass::reduce_damping() {
  for (double& damping : damping_) damping /= tuning::ilqr.damping_factor;
}

double BackwardPass::solve(const Window& window) {
  for (std::size_t i = 0; i < gains_.size(); ++i) {
    const Control& control = window.controls[i];
    const double map_weight = (window.derivatives[i].weight + window.derivatives[i + 1].weight) / 2;
    gains_[i].jacobian = control.jacobian(window.poses[i], window.poses[i + 1]);
    std::tie(gains_[i].stage_gradient, gains_[i].stage_hessian) =
        control.derivatives(footprint_cost_, map_weight);
  }
  for (int sweep = 0; sweep < tuning::ilqr.max_active_set_passes; ++sweep) {
    run_backward(window);
    if (update_active_set(window)) break;
  }
  return gain_;
}

Matrix3 BackwardPass::hessian_at(const Window& window, std::size_t pose) const {
  const double length_scale_cells = footprint_cost_.motion_model().robot_scale;
  Matrix3 hessian = window.derivatives[pose].hessian;
  add_scaled(hessian, {{{1, 0, 0}, {0, 1, 0}, {0, 0, length_scale_cells * length_scale_cells}}},
             damping_[pose]);
  if (pose == gains_.size()) {
    add_scaled(
        hessian,
        {{{1, 0, 0},
          {0, 1, 0},
          {0, 0, free_headings_.last_heading ? 0 : length_scale_cells * length_scale_cells}}},
        tuning::ilqr.end_weight);
  } else if (const Control& control = window.controls[pose]; control.is_in_gear()) {
    // A second-order term that the linear model lacks: to reach the same end after a turn, the path
    // must get longer.
    hessian[2][2] += gains_[pose].stage_gradient[0] * control.value[0];
  }
  return hessian;
}

void BackwardPass::run_backward(const Window& window) {
  Vector3 gradient = window.derivatives.back().gradient;
  Matrix3 hessian = hessian_at(window, gains_.size());
  for (std::size_t i = gains_.size(); i-- > 0;) {
    Gains& gains = gains_[i];
    const Control& control = window.controls[i];
    // The derivative of the motion's end position by its start heading.
    const Vector3 lever =
        (window.poses[i + 1].position - window.poses[i].position).perpendicular().to_point();
    gains.gradient = moved(gains.stage_gradient, multiply(gains.jacobian, gradient), 1);
    gains.mixed_hessian = multiply(gains.jacobian, hessian);
    gains.hessian = multiply(gains.mixed_hessian, transpose(gains.jacobian));
    add_scaled(gains.hessian, gains.stage_hessian);
    for (Vector3& row : gains.mixed_hessian) row[2] += dot(row, lever);
    gradient[2] += dot(gradient, lever);
    for (Vector3& row : hessian) row[2] += dot(row, lever);
    hessian[2] = moved(hessian[2], multiply(lever, hessian), 1);

    Vector3 fixed{};
    std::array<bool, 3> is_free{};
    for (int k = 0; k < 3; ++k) {
      is_free[k] = gains.active[k] == 0 && control.low[k] < control.high[k];
      if (!is_free[k])
        fixed[k] = (gains.active[k] > 0 ? control.high : control.low)[k] - control.value[k];
    }
    Matrix3 free_hessian = gains.hessian;
    for (int k = 0; k < 3; ++k) {
      for (int j = 0; j < 3 && !is_free[k]; ++j) free_hessian[k][j] = free_hessian[j][k] = j == k;
    }
    Matrix3 response{};
    add_scaled(response, invert(free_hessian), -1);
    for (int k = 0; k < 3; ++k) response[k][k] *= is_free[k] ? 1 : 0;
    gains.change = moved(
        fixed, multiply(response, moved(gains.gradient, multiply(gains.hessian, fixed), 1)), 1);
    gains.feedback = multiply(response, gains.mixed_hessian);

    gradient = moved(moved(gradient, window.derivatives[i].gradient, 1),
                     multiply(gains.change, gains.mixed_hessian), 1);
    add_scaled(hessian, multiply(transpose(gains.mixed_hessian), gains.feedback));
    add_scaled(hessian, hessian_at(window, i));
    // Keeps the Hessian symmetric. Rounding errors would otherwise grow from control to control.
    for (const auto& [row, column] : {std::pair{0, 1}, {0, 2}, {1, 2}})
      hessian[row][column] = hessian[column][row] =
          (hessian[row][column] + hessian[column][row]) / 2;
  }
  first_turn_ = free_headings_.first_heading ? -gradient[2] / (hessian[2][2] + 1) : 0;
}

bool BackwardPass::update_active_set(const Window& window) {
  bool has_converged = true;
  Vector3 moves{0, 0, first_turn_};
  gain_ = 0;
  for (std::size_t i = 0; i < gains_.size(); ++i) {
    Gains& gains = gains_[i];
    const Control& control = window.controls[i];
    const Vector3 change = moved(gains.change, multiply(gains.feedback, moves), 1);
    const Vector3 multiplier = moved(moved(gains.gradient, multiply(gains.hessian, change), 1),
                                     multiply(gains.mixed_hessian, moves), 1);
    for (int k = 0; k < 3; ++k) {
      if (control.low[k] == control.high[k]) continue;
      const double value = control.value[k] + change[k];
      const int violated_bound = value > control.high[k] ? 1 : value < control.low[k] ? -1 : 0;
      const int bound = gains.active[k] == 0                  ? violated_bound
                        : multiplier[k] * gains.active[k] > 0 ? 0
                                                              : gains.active[k];
      has_converged = has_converged && bound == gains.active[k];
      gains.active[k] = bound;
    }
    gain_ -= (dot(window.derivatives[i].gradient, moves) + dot(gains.stage_gradient, change)) / 2;
    const Vector3 lever =
        (window.poses[i + 1].position - window.poses[i].position).perpendicular().to_point();
    moves = moved(moved(moves, lever, moves[2]), multiply(change, gains.jacobian), 1);
  }
  gain_ -= dot(window.derivatives.back().gradient, moves) / 2;
  return has_converged;
}

void BackwardPass::roll_out(const Window& window, double step_fraction, Window& trial) const {
  trial.controls = window.controls;
  trial.poses.resize(window.poses.size());
  trial.poses[0] = window.poses[0].advance({0, 0, step_fraction * first_turn_});
  for (std::size_t i = 0; i < gains_.size(); ++i) {
    const Vector3 pose_error = deviation(window.poses[i], trial.poses[i]);
    trial.controls[i].add_clamped(
        moved(multiply(gains_[i].feedback, pose_error), gains_[i].change, step_fraction));
    trial.poses[i + 1] = trial.poses[i].advance(trial.controls[i].motion());
  }
}

}  // namespace clearway
