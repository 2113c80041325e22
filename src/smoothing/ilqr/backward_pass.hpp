#pragma once

#include "smoothing/ilqr/window.hpp"

namespace clearway {

/// Whether the heading at each end of a path is free.
struct FreeHeadings {
  bool first_heading = false;
  bool last_heading = false;
};

/// The backward pass of iterative LQR (Li and Todorov, 2004). For each control it gives a change,
/// and feedback on the pose's deviation. Bounds are kept by an active set: a value that would pass
/// its bound is fixed there, and freed again once the gradient points inwards.
class BackwardPass {
 public:
  BackwardPass(std::size_t controls, const FootprintCost& footprint_cost,
               const FreeHeadings& free_headings)
      : footprint_cost_(footprint_cost),
        free_headings_(free_headings),
        gains_(controls),
        damping_(controls + 1) {}

  /// `window` must be evaluated. Returns the predicted drop in energy.
  double solve(const Window& window);
  /// The forward pass, with `step_fraction` of the step. `trial` ends near the end of `window`, but
  /// not exactly at it.
  void roll_out(const Window& window, double step_fraction, Window& trial) const;

  /// Increases the damping of the poses at both ends of `control`. reduce_damping() lowers all
  /// damping.
  void damp(std::size_t control);
  void reduce_damping();

 private:
  struct Gains {
    /// For each value: -1 if it is fixed at its low bound, 1 at its high bound, otherwise 0.
    std::array<int, 3> active{};
    Matrix3 jacobian{};
    Vector3 stage_gradient{};
    Matrix3 stage_hessian{};
    /// The derivatives of the cost to go: Q_u, Q_uu and Q_ux in the usual notation.
    Vector3 gradient{};
    Matrix3 hessian{};
    Matrix3 mixed_hessian{};
    Vector3 change{};
    Matrix3 feedback{};
  };

  void run_backward(const Window& window);
  /// Simulates the linear model. Returns whether the active set stayed the same.
  bool update_active_set(const Window& window);
  [[nodiscard]] Matrix3 hessian_at(const Window& window, std::size_t pose) const;

  const FootprintCost& footprint_cost_;
  FreeHeadings free_headings_;
  std::vector<Gains> gains_;
  std::vector<double> damping_;
  double first_turn_ = 0;
  double gain_ = 0;
};

}  // namespace clearway
