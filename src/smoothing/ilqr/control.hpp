#pragma once

#include "cost/footprint_cost.hpp"
#include "cost/steering_penalty.hpp"

namespace clearway {

/// In cells. A motion that is shorter is dropped.
constexpr double min_motion_travel = 1e-9;

/// One motion as the three numbers that iterative LQR varies, with bounds that keep it drivable. In
/// forward or backward gear they are (length, 0, curvature). Otherwise they are (forward, sideways,
/// turn).
struct Control {
  /// The motion may grow to a length of about `max_length`.
  Control(const Motion& motion, const MotionModel& motion_model, double max_length);

  [[nodiscard]] bool is_in_gear() const { return gear == Gear::forward || gear == Gear::reverse; }
  [[nodiscard]] Motion motion() const {
    return {value[0], value[1], is_in_gear() ? value[0] * value[2] : value[2]};
  }
  /// Whether the motion is so short that it is dropped.
  [[nodiscard]] bool is_degenerate() const {
    return motion().get_max_travel(1) < min_motion_travel;
  }
  void add_clamped(const Vector3& change) {
    for (int i = 0; i < 3; ++i) value[i] = std::clamp(value[i] + change[i], low[i], high[i]);
  }

  /// Row i is the derivative of the end pose by value i.
  [[nodiscard]] Matrix3 jacobian(const Pose2& from, const Pose2& to) const;
  /// The gradient and the regularised Hessian of the motion's cost by the three values.
  [[nodiscard]] std::pair<Vector3, Matrix3> derivatives(const FootprintCost& footprint_cost,
                                                        double map_weight) const;

  std::optional<Gear> gear;
  Vector3 value{};
  Vector3 low{};
  Vector3 high{};
  SteeringPenalty penalty{};
};

}  // namespace clearway
