#pragma once

#include "smoothing/ilqr/control.hpp"

namespace clearway {

/// A part of a path that iterative LQR optimises at once. Its energy is the interpolated footprint
/// cost, plus a contact penalty for each obstacle that the body nearly touches.
struct Window {
  /// One more than there are controls.
  std::vector<Pose2> poses;
  std::vector<Control> controls;

  double energy = 0;
  /// For each pose: the map's weight there, and the energy's derivatives by the pose.
  std::vector<FootprintCost::Derivatives> derivatives{};

  /// Recomputes the poses from the first one and the controls.
  void integrate();
  /// Row k is the derivative of the last pose by value k of a control.
  [[nodiscard]] Matrix3 end_jacobian(std::size_t control) const {
    Matrix3 jacobian = controls[control].jacobian(poses[control], poses[control + 1]);
    const Vector3 lever =
        (poses.back().position - poses[control + 1].position).perpendicular().to_point();
    for (Vector3& row : jacobian) row = moved(row, lever, row[2]);
    return jacobian;
  }

  /// Computes `energy` and `derivatives`.
  void evaluate(const FootprintCost& footprint_cost);

 private:
  std::vector<FootprintChecker::Contact> contacts_{};
};

/// From `nominal` to `actual`, by x, y and the yaw.
inline Vector3 deviation(const Pose2& nominal, const Pose2& actual) {
  return {actual.position.x - nominal.position.x, actual.position.y - nominal.position.y,
          normalise_angle(actual.yaw - nominal.yaw)};
}

}  // namespace clearway
