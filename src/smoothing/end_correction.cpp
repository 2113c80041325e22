#include "smoothing/end_correction.hpp"

#include "smoothing/tuning.hpp"

namespace clearway {
namespace {

/// In cells and radians. This error stays far below the body's margin even after a kilometre of
/// path.
constexpr double end_tolerance = 1e-9;

/// Finds the minimum-norm change of the controls that removes the end pose's residual, by the
/// Levenberg-Marquardt method with bounds. The norm is the path integral of the squared steering
/// change, as a fraction of full lock, plus the squared relative length change.
class EndCorrection {
 public:
  EndCorrection(Window& window, const EndTarget& target, const MotionModel& motion_model)
      : target_(target.pose),
        weights_{target.position_weight, target.position_weight, target.yaw_weight},
        current_(window) {
    const double radius = motion_model.min_radius;
    columns_.reserve(window.controls.size());
    double total_length = 0;
    for (const Control& control : window.controls) total_length += control.motion().length();
    double progress = 0;
    for (const Control& control : window.controls) {
      const double motion_length = control.motion().length();
      const double from_end =
          std::min(progress, total_length - progress - motion_length) + motion_length / 2;
      const double taper =
          from_end < target.taper_length ? std::pow(from_end / target.taper_length, 2) : 1;
      progress += motion_length;
      const double length = std::max(motion_length, tuning::ilqr.min_length);
      const double travel = control.motion().get_max_travel(radius);
      columns_.push_back(
          {.inverse_weight = control.is_in_gear()
                                 ? Vector3{length, 0, taper / (length * radius * radius)}
                             : control.gear == Gear::in_place
                                 ? Vector3{0, 0, 1 / radius}
                                 : Vector3{travel, travel, travel / (radius * radius)}});
    }
  }

  bool solve(int max_steps) {
    constexpr auto& params = tuning::end_correction;
    double damping = 0;
    bool has_moved = true;
    for (int step = 0; step < max_steps && !is_exact(); ++step) {
      if (has_moved) linearise();
      const double before = norm(compute_residual(current_));
      take_step(damping);
      const double after = norm(compute_residual(trial_));
      has_moved = after < before;
      if (!has_moved) {
        damping = std::max(damping * params.damping_factor, params.initial_damping);
        continue;
      }
      std::swap(current_.controls, trial_.controls);
      std::swap(current_.poses, trial_.poses);
      if (after > (1 - params.min_gain) * before) break;
      damping /= params.damping_factor;
    }
    return is_exact();
  }

 private:
  struct Column {
    /// For each of a control's values: one over the weight of its squared change.
    Vector3 inverse_weight;
    /// Row i is the derivative of the weighted end pose by value i.
    Matrix3 jacobian{};
    std::array<bool, 3> is_bounded{};
  };

  [[nodiscard]] Vector3 apply_weights(const Vector3& change) const {
    return {change[0] * weights_[0], change[1] * weights_[1], change[2] * weights_[2]};
  }
  [[nodiscard]] Vector3 compute_residual(const Window& window) const {
    return apply_weights(deviation(window.poses.back(), target_));
  }
  [[nodiscard]] bool is_exact() const {
    const Vector3 residual = deviation(current_.poses.back(), target_);
    return (weights_[0] == 0 || Vec2::from_point(residual).norm() < end_tolerance) &&
           (weights_[2] == 0 || std::abs(residual[2]) < end_tolerance);
  }

  void linearise() {
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const Matrix3 jacobian = current_.end_jacobian(i);
      for (int k = 0; k < 3; ++k) columns_[i].jacobian[k] = apply_weights(jacobian[k]);
    }
  }

  /// Computes `trial_`. A value that would exceed its bound is clamped, and the free values are
  /// solved again.
  void take_step(double damping) {
    trial_.controls = current_.controls;
    trial_.poses = current_.poses;
    Vector3 residual = compute_residual(current_);
    for (Column& column : columns_) column.is_bounded = {};
    double diagonal = 0;
    bool has_converged = false;
    for (int pass = 0; pass < tuning::end_correction.max_active_set_passes && !has_converged;
         ++pass) {
      Matrix3 gramian{};
      for_each_free_value([&](std::size_t, int k, const Column& column) {
        add_outer_product(gramian, column.jacobian[k], column.inverse_weight[k]);
      });
      // The small constant keeps the matrix definite where a weight is 0.
      if (pass == 0) diagonal = (damping + 1e-13) * (gramian[0][0] + gramian[1][1] + gramian[2][2]);
      for (int k = 0; k < 3; ++k) gramian[k][k] += diagonal + 1e-30;
      const Vector3 multiplier = multiply(invert(gramian), residual);
      has_converged = true;
      for_each_free_value([&](std::size_t i, int k, Column& column) {
        Control& control = trial_.controls[i];
        const double current_value = current_.controls[i].value[k];
        const double unclamped =
            current_value + column.inverse_weight[k] * dot(column.jacobian[k], multiplier);
        control.value[k] = std::clamp(unclamped, control.low[k], control.high[k]);
        if (control.value[k] == unclamped) return;
        column.is_bounded[k] = true;
        residual = moved(residual, column.jacobian[k], current_value - control.value[k]);
        has_converged = false;
      });
    }
    trial_.integrate();
  }

  template <typename Visit>
  void for_each_free_value(Visit visit) {
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      for (int k = 0; k < 3; ++k) {
        if (columns_[i].inverse_weight[k] > 0 && !columns_[i].is_bounded[k])
          visit(i, k, columns_[i]);
      }
    }
  }

  Pose2 target_;
  Vector3 weights_;
  Window& current_;
  Window trial_;
  std::vector<Column> columns_;
};

}  // namespace

bool correct_end(Window& window, const EndTarget& target, const MotionModel& motion_model,
                 int max_steps) {
  return EndCorrection(window, target, motion_model).solve(max_steps);
}

bool correct_end(ArcPath& path, const EndTarget& target, const MotionModel& motion_model) {
  Window window;
  window.poses.assign(path.motions.size() + 1, path.start);
  window.controls.reserve(path.motions.size());
  // Even a very short path may grow by a robot scale.
  const double growth =
      2 * motion_model.robot_scale / std::max(static_cast<double>(path.motions.size()), 1.0);
  for (const Motion& motion : path.motions)
    window.controls.emplace_back(motion, motion_model, motion.length() + growth);
  window.integrate();
  const bool is_exact = correct_end(window, target, motion_model, tuning::end_correction.max_steps);
  path.motions.clear();
  for (const Control& control : window.controls) {
    if (!control.is_degenerate()) path.motions.push_back(control.motion());
  }
  return is_exact;
}

std::vector<Motion> merge_similar_arcs(std::span<const Motion> motions, double max_length,
                                       const MotionModel& motion_model,
                                       std::vector<std::size_t>* ends) {
  // A motion's turn and its sideways step, per length.
  const auto normalise_steering = [&](const Motion& motion) {
    return Vec2{motion.turn * motion_model.min_radius, motion.sideways} * (1 / motion.length());
  };
  std::vector<Motion> merged;
  Vec2 first{};
  for (const Motion& motion : motions) {
    if (!merged.empty()) {
      Motion& last = merged.back();
      const bool is_similar =
          last.is_in_place() || motion.is_in_place()
              ? last.is_in_place() && motion.is_in_place() && last.turn * motion.turn > 0
              : last.forward * motion.forward > 0 &&
                    last.length() + motion.length() <= max_length &&
                    (normalise_steering(motion) - first).norm() <=
                        tuning::end_correction.similar_steering;
      if (is_similar) {
        last = {last.forward + motion.forward, last.sideways + motion.sideways,
                last.turn + motion.turn};
        if (ends != nullptr) ++ends->back();
        continue;
      }
    }
    merged.push_back(motion);
    if (ends != nullptr) ends->push_back(ends->empty() ? 1 : ends->back() + 1);
    if (!motion.is_in_place()) first = normalise_steering(motion);
  }
  return merged;
}

}  // namespace clearway
