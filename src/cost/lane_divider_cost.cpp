#include "cost/lane_divider_cost.hpp"

#include "cost/length_scale.hpp"
#include "cost/numerics.hpp"

namespace clearway {
namespace {

/// A second, steeper loss begins at this fraction of the margin, with this many times the slope. It
/// offsets the gradient of length in a bend, where the lane has little free width.
constexpr double barrier_range_fraction = 1.0 / 3;
constexpr double barrier_slope_factor = 2;

/// The slope of the exposure weight at contact, per cell. It is at least the default, since
/// FootprintCost passes a model with an exposure weight of 0.
double compute_exposure_slope(const CostModel& model, double scale) {
  const double gap = model.band.gap() > 0 ? std::min(model.band.gap(), scale) : scale;
  return 2 * std::max(model.exposure, default_exposure_weight) / std::max(gap, 1.0);
}

}  // namespace

LaneDividerCost::LaneDividerCost(const Map& map, const Lanes& lanes, const CostModel& model)
    : lanes_(lanes),
      field_(map.clearance()),
      robot_(map.robot()),
      margin_(tuning::lane_divider.margin * length_scale(map)),
      max_slope_(tuning::lane_divider.slope_factor *
                 compute_exposure_slope(model, length_scale(map))) {}

std::pair<double, double> LaneDividerCost::compute_extent(const Vec2& towards,
                                                          const Vec2& travel) const {
  if (robot_.is_round()) return {robot_.radius(), 0};
  std::pair<double, double> extent{};
  for (const Vec2& corner : robot_.body.corners()) {
    const Vec2 lever = corner.rotate(travel);
    extent = std::max(extent, {lever.dot(towards), lever.cross(towards)});
    if (robot_.may_reverse())
      extent = std::max(extent, {-lever.dot(towards), -lever.cross(towards)});
  }
  return extent;
}

LaneDividerCost::Derivatives LaneDividerCost::evaluate_divider(const LaneDivider& divider,
                                                               const Vec2& position,
                                                               const Vec2& travel) const {
  const auto [cosine, sine] = travel.rotate_inverse(divider.direction);
  if (cosine <= 0) return {};
  const Vec2 nearest = divider.from + (divider.to - divider.from) *
                                          project_onto_segment(position, divider.from, divider.to);
  const double separation = (position - nearest).norm();
  const Vec2 from_divider =
      separation > 0 ? (position - nearest) * (1 / separation) : divider.normal;
  if (separation >= divider.offset + robot_.bounding_radius() + margin_) return {};

  // The gap to the obstacles while the body touches the divider, which is known to about a cell.
  const double half_width = compute_extent(divider.normal * -1, divider.direction).first;
  const Cell aligned_cell = field_.shape().nearest_cell(
      (nearest + divider.normal * (divider.offset + half_width)).to_point());
  const double free_width =
      clearance_of(field_.at(aligned_cell)) - half_width - CostModel::edge_depth;
  const double slope = max_slope_ * std::clamp(free_width + 1, 0.0, 1.0);

  auto [extent, extent_by_angle] = compute_extent(from_divider * -1, travel);
  // A holonomic body may have any heading. Where it cannot rotate freely it is centred in the free
  // width, so that a heading which clears the wall also clears the divider.
  const double turning_extent =
      std::min(robot_.bounding_radius(), half_width + std::max(free_width, 0.0) / 2);
  if (robot_.holonomic && turning_extent > extent) {
    extent = turning_extent;
    extent_by_angle = 0;
  }
  const double gap = separation - divider.offset - extent;
  double loss = 0;
  double force = 0;
  double hessian = 0;
  const auto add_huber_loss = [&](double range, double max_force) {
    const double shortfall = range - gap;
    if (shortfall <= 0) return;
    const HuberLoss term(shortfall, range, max_force);
    force += term.slope;
    loss += term.value;
    hessian += cosine * max_force / std::max(shortfall, range);
  };
  add_huber_loss(margin_, slope);
  add_huber_loss(barrier_range_fraction * margin_, barrier_slope_factor * slope);
  // The kink of max(cosine, 0) is rounded as in LaneCost.
  const double rounded = Vec2{cosine, tuning::lane_cost.smoothing_width}.norm();
  const double alignment = rounded - tuning::lane_cost.smoothing_width;
  return {
      {.weight = alignment * loss,
       .by_angle = alignment * force * extent_by_angle - loss * sine * cosine / rounded,
       .angle_hessian = loss * sine * sine / rounded + hessian * extent_by_angle * extent_by_angle,
       .gradient = from_divider * (-alignment * force)},
      hessian};
}

LaneDividerCost::Derivatives LaneDividerCost::evaluate(const Vec2& position,
                                                       const Vec2& travel) const {
  // The maximum, since a sum would count twice where two dividers join.
  Derivatives dominant;
  lanes_.for_each_divider_near(
      Bounds2{position, position}.expand(robot_.bounding_radius() + margin_),
      [&](const LaneDivider& divider) {
        const Derivatives candidate = evaluate_divider(divider, position, travel);
        if (candidate.weight > dominant.weight) dominant = candidate;
      });
  return dominant;
}

double LaneDividerCost::integrate(const Vec2& from, const Vec2& to) const {
  return integrate_weight(*this, from, to, margin_);
}

}  // namespace clearway
