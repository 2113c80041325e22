#pragma once

#include "cost/numerics.hpp"
#include "cost/tuning.hpp"

/// The terms that the optimisers add to the cost, to get smooth paths that controllers can follow.
namespace clearway {

/// The cost of curvature per length, with its derivatives for Newton's method.
struct BendingCost {
  double weight = 0;
  /// Its derivative by the curvature, divided by the curvature.
  double secant = 0;
  /// An upper bound on that and on the second derivative.
  double hessian = 0;
};

/// `curvature` is per length scale. The cost of tight bends is multiplied by `tight_factor`; at 0,
/// only squared curvature counts.
inline BendingCost compute_bending_cost(double curvature, double tight_factor) {
  constexpr auto& params = tuning::bending;
  BendingCost bend{params.curvature_weight * curvature * curvature, 2 * params.curvature_weight,
                   2 * params.curvature_weight};
  if (tight_factor <= 0) return bend;
  // A Huber loss: quadratic over the ramp, and linear beyond it.
  constexpr double ramp = params.ramp_width / params.wide_radius;
  constexpr double free_curvature = 1 / params.wide_radius - ramp / 2;
  const double slope = tight_factor * params.tight_weight;
  if (const double excess = curvature - free_curvature; excess > 0) {
    const HuberLoss loss(excess, ramp, slope);
    bend.weight += loss.value;
    bend.secant += loss.slope / curvature;
    bend.hessian += slope / std::max(excess, ramp);
  } else {
    // One step could carry the curvature onto the ramp, so the Hessian rises ahead of it.
    bend.hessian += slope / ramp * curvature / free_curvature / 2;
  }
  if (const double excess = curvature - 1 / params.sharp_radius; excess > 0) {
    bend.weight += params.sharp_weight * excess * excess;
    bend.secant += 2 * params.sharp_weight * excess / curvature;
    bend.hessian += 2 * params.sharp_weight;
  }
  return bend;
}

/// A quadratic penalty on the exact gap to one blocked cell, which begins at a gap of `range`
/// cells. The interpolated cost is too coarse to centre the body in a passage of nearly its own
/// width.
struct ContactPenalty {
  static constexpr double weight = tuning::penalties.contact_weight;
  double range;

  /// 0 at the range, and 1 at contact.
  [[nodiscard]] double compression(double gap) const { return 1 - gap / range; }
  [[nodiscard]] double cost(double gap) const {
    return weight * compression(gap) * compression(gap);
  }
  /// The first and the second derivative by the gap.
  [[nodiscard]] double slope(double gap) const { return -2 * weight * compression(gap) / range; }
  [[nodiscard]] double hessian() const { return 2 * weight / (range * range); }
  /// Minus the slope at contact.
  [[nodiscard]] double max_force() const { return 2 * weight / range; }
};

/// A smooth approximation of the climb cost along `step`. Between fixed ends, the ascent is half of
/// the total change in height plus a constant, so this is a smoothed climb_weight / 2 x |dz|.
struct SmoothClimb {
  SmoothClimb(const Point& step, double climb_weight) {
    constexpr double slope = tuning::penalties.climb_rounding;
    const Point flattened{slope * step[0], slope * step[1], step[2]};
    cost = climb_weight / 2 * norm(flattened);
    hessian = climb_weight / 2 / norm(flattened);
    gradient_direction = {slope * flattened[0], slope * flattened[1], step[2]};
  }
  double cost;
  /// An upper bound on the second derivative by the height. The gradient is hessian x
  /// gradient_direction.
  double hessian;
  Point gradient_direction{};
};

/// A round robot's proximity to obstacles: 0 beyond near_miss_band, and 1 at contact. It is a
/// fourth power, so the minimum clearance dominates. For a 2D map, which must outlive it.
class NearMiss {
 public:
  explicit NearMiss(const Map& map)
      : field_(map.clearance()),
        band_(map.frame().in_cells()
                  ? tuning::penalties.near_miss_cells
                  : map.frame().length_to_cells(tuning::penalties.near_miss_band)),
        safe_clearance_(map.robot().radius() + band_) {}

  /// The proximity at `position`, interpolated bilinearly between cell centres.
  [[nodiscard]] double evaluate(const Point& position) const {
    const double clearance = interpolate_clearance(field_, Vec2::from_point(position));
    const double proximity = std::max(safe_clearance_ - clearance, 0.0) / band_;
    return proximity * proximity * proximity * proximity;
  }

 private:
  const ClearanceField& field_;
  double band_;
  double safe_clearance_;
};

}  // namespace clearway
