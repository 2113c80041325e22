#include "cost/footprint_cost.hpp"

#include "base/infinity.hpp"
#include "cost/quadratic_bspline.hpp"
#include "cost/tuning.hpp"

namespace clearway {
namespace {

constexpr double edge_depth = CostModel::edge_depth;

/// `model` without the terms that the inner discs evaluate.
CostModel select_origin_terms(CostModel model) {
  model.lane_barrier = true;
  model.exposure = model.climb = model.barrier = model.margin_weight = 0;
  return model;
}

/// The effective number of inner discs that are exposed when the body drives along a wall.
double count_discs_along_wall(const Outline& outline, double comfort) {
  double max_count = 1;
  for (const double side : {1.0, -1.0}) {
    const auto rim = [&](const Outline::Disc& disc) { return side * disc.centre.y + disc.radius; };
    double wall = -outline.circumscribed_radius();
    for (const Outline::Disc& disc : outline.inner_discs()) wall = std::max(wall, rim(disc));
    double count = 0;
    for (const Outline::Disc& disc : outline.inner_discs())
      count += std::pow(std::max(1 - 2 * (wall - rim(disc)) / comfort, 0.0), 4);
    max_count = std::max(max_count, count);
  }
  return max_count;
}

/// The clearance at a position, interpolated by a quadratic B-spline.
struct SmoothClearance {
  SmoothClearance(const FootprintChecker& body, const Vec2& position) {
    const ClearanceField& field = body.field();
    const Shape& shape = field.shape();
    const Cell middle = body.get_cell_at(position);
    const QuadraticBSpline x(std::clamp(position.x - middle[0], -0.5, 0.5));
    const QuadraticBSpline y(std::clamp(position.y - middle[1], -0.5, 0.5));
    const int before = std::max(middle[0] - 1, 0);
    const int after = std::min(middle[0] + 1, shape.size(0) - 1);
    Matrix3 rows{};
    for (int j = 0; j < 3; ++j) {
      const Level* levels = field.row(std::clamp(middle[1] + j - 1, 0, shape.size(1) - 1));
      rows[j] = {clearance_of(levels[before]), clearance_of(levels[middle[0]]),
                 clearance_of(levels[after])};
    }
    const Vector3 along_y = multiply(rows, x.value);
    const Vector3 x_derivatives = multiply(rows, x.first);
    clearance = dot(along_y, y.value);
    gradient = {dot(x_derivatives, y.value), dot(along_y, y.first)};
    const double xx = dot(multiply(rows, QuadraticBSpline::second), y.value);
    const double yy = dot(along_y, QuadraticBSpline::second);
    const double xy = dot(x_derivatives, y.first);
    ridge_curvature = std::max(Vec2{(xx - yy) / 2, xy}.norm() - (xx + yy) / 2, 0.0);
    ridge_normal = xx < yy ? Vec2{yy + ridge_curvature, -xy} : Vec2{-xy, xx + ridge_curvature};
  }

  double clearance;
  Vec2 gradient;
  /// The negative curvature across a ridge of the clearance, and a vector that points across it.
  double ridge_curvature;
  Vec2 ridge_normal;
};

/// The divider barrier for the heading of a holonomic body, on which LaneDividerCost does not
/// depend: each inner disc has a quadratic barrier within `range` cells of a divider. `travel` is a
/// unit vector, and `weight_per_square` is per cell squared.
FootprintCost::Derivatives compute_divider_barrier(const FootprintChecker& body, const Pose2& pose,
                                                   const Vec2& travel, double range,
                                                   double weight_per_square) {
  FootprintCost::Derivatives sum;
  const ZoneField* zones = body.map().zone_field();
  if (zones == nullptr) return sum;
  const Bounds2 bounds =
      Bounds2{pose.position, pose.position}.expand(body.outline().circumscribed_radius() + range);
  zones->lanes().for_each_divider_near(bounds, [&](const LaneDivider& divider) {
    const double stiffness = weight_per_square * std::max(travel.dot(divider.direction), 0.0);
    for (const Outline::Disc& disc : body.outline().inner_discs()) {
      const Vec2 lever = disc.centre.rotate(pose.heading);
      const Vec2 relative = pose.position + lever - divider.from;
      const Vec2 edge = divider.to - divider.from;
      const Vec2 from_divider = relative - edge * project_onto_segment(relative, {}, edge);
      const double shortfall = range + divider.offset + disc.radius - from_divider.norm();
      if (shortfall <= 0 || from_divider.norm() == 0) continue;
      const Vec2 normal = from_divider * (1 / from_divider.norm());
      const Vector3 by_pose{normal.x, normal.y, lever.cross(normal)};
      sum.weight += stiffness * shortfall * shortfall;
      sum.gradient = moved(sum.gradient, by_pose, -2 * stiffness * shortfall);
      add_outer_product(sum.hessian, by_pose, 2 * stiffness);
    }
  });
  return sum;
}

}  // namespace

FootprintCost::FootprintCost(const FootprintChecker& body, const DiscChecker& checker,
                             const MotionModel& motion_model, const CostModel& model, double scale,
                             const Cancellation& cancellation)
    : body_(body),
      motion_model_(motion_model),
      origin_field_(checker, select_origin_terms(model), cancellation),
      scale_(scale),
      mean_lever_(body.outline().is_round() ? 0 : body.outline().circumscribed_radius() / 2),
      exposure_range_(model.exposure > 0 ? model.band.gap() : 0),
      barrier_range_(std::max(tuning::footprint_cost.barrier_range * scale,
                              tuning::footprint_cost.min_barrier_range) +
                     edge_depth),
      exposure_gain_(exposure_range_ > 0 ? model.exposure / (exposure_range_ * exposure_range_)
                                         : 0),
      barrier_gain_(tuning::footprint_cost.barrier_weight /
                    std::pow(barrier_range_ - edge_depth, 2)),
      margin_range_(model.margin_weight > 0 ? model.margin + edge_depth : 0),
      margin_gain_(model.margin_weight),
      influence_radius_(std::max({exposure_range_, barrier_range_, margin_range_})),
      disc_normalisation_(
          1 / count_discs_along_wall(body.outline(), std::max(exposure_range_, barrier_range_))) {}

FootprintCost::Sample FootprintCost::sample(const Pose2& pose) const {
  Sample result{
      has_soft_costs() ? origin_field_.isotropic_weight(body_.get_cell_at(pose.position)) - 1 : 0,
      clearance_of(body_.get_level_at(pose.position)) - body_.outline().circumscribed_radius() -
          edge_depth};
  if (result.gap >= influence_radius_) return result;
  result.gap = infinity;
  double squared_sum = 0;
  for (const Outline::Disc& disc : body_.outline().inner_discs()) {
    const double clearance =
        clearance_of(body_.get_level_at(pose.transform(disc.centre))) - disc.radius;
    result.gap = std::min(result.gap, clearance - edge_depth);
    const double weight = disc_weight(std::max(clearance, edge_depth))[0];
    squared_sum += weight * weight;
  }
  result.weight += origin_field_.get_zone_factor(body_.get_cell_at(pose.position)) *
                   std::sqrt(squared_sum * disc_normalisation_);
  return result;
}

double FootprintCost::sample_spacing() const {
  return std::max(tuning::footprint_cost.sample_spacing * scale_, 1.0);
}

double FootprintCost::isotropic_cost(Pose2 from, std::span<const Motion> motions,
                                     std::optional<double> candidate_limit) const {
  // Weights are negative in a priority zone, so the sum is not monotonic and cannot stop early.
  const double limit = min_weight() < 1 ? infinity : candidate_limit.value_or(infinity);
  const double spacing = sample_spacing();
  double sum = 0;
  std::optional<Gear> gear;
  for (const Motion& motion : motions) {
    sum += gear_change_map_cost(from, gear, motion_model_.gear(motion));
    gear = motion_model_.gear(motion);
    const double swept = swept_length(motion);
    const double travel = motion.get_max_travel(body_.outline().circumscribed_radius());
    const double step = 1 / std::ceil(std::max(swept / spacing, 1.0));
    for (double progress = step / 2; progress < 1 && sum < limit;) {
      const Pose2 pose = from.advance(motion * progress);
      const Sample result = sample(pose);
      if (candidate_limit && result.gap <= -edge_depth && !body_.may_fit(pose)) return infinity;
      sum += result.weight * swept * step;
      // Far from obstacles, the next samples all have a weight of 0.
      const double flat_distance =
          has_soft_costs() ? 0 : std::max(result.gap - influence_radius_, 0.0);
      progress += step * (1 + std::floor(flat_distance / (travel * step)));
    }
    from = from.advance(motion);
  }
  return sum;
}

double FootprintCost::directional_cost(Pose2 from, std::span<const Motion> motions) const {
  if (!origin_field_.is_directed()) return 0;
  double sum = 0;
  for (const Motion& motion : motions) {
    const int steps = static_cast<int>(std::ceil(motion.length() / sample_spacing()));
    const Motion step = motion * (1.0 / std::max(steps, 1));
    for (int i = 0; i < std::max(steps, 1); ++i) {
      const Pose2 next = from.advance(step);
      if (steps > 0)
        sum += origin_field_.directed_cost(from.position.to_point(), next.position.to_point());
      if (steps > 0 && motion_model_.holonomic) {
        const Vec2 travel = (next.position - from.position) * (1 / step.length());
        sum += step.length() *
               compute_divider_barrier(body_, next, travel, barrier_range_, barrier_gain_).weight;
      }
      from = next;
    }
  }
  return sum;
}

double FootprintCost::map_cost_ending_at(const Pose2& to, const Motion& motion) const {
  const Motion reversed_motion = motion * -1;
  const double isotropic = isotropic_cost(to, {&reversed_motion, 1}, {});
  if (!origin_field_.is_directed()) return isotropic;
  return isotropic + directional_cost(to.advance(reversed_motion), {&motion, 1});
}

double FootprintCost::cost(const ArcPath& path) const {
  return motion_model_.cost(path.motions, std::nullopt, std::nullopt) +
         map_cost(path.start, path.motions);
}

FootprintCost::Derivatives FootprintCost::derivatives(const Pose2& pose,
                                                      const Motion& motion) const {
  Derivatives result;
  if (has_soft_costs() || origin_field_.is_directed()) {
    const bool is_directed = origin_field_.is_directed() && !motion.is_in_place();
    const Point direction =
        is_directed ? unit(Vec2{motion.forward, motion.sideways}.rotate(pose.heading).to_point())
                    : pose.heading.to_point();
    // A turn in place has no direction of travel.
    const WeightDerivatives soft = origin_field_.derivatives(
        pose.position.to_point(),
        is_directed || !origin_field_.is_directed() ? direction : Point{});
    const Vector3 lateral = pose.heading.perpendicular().to_point();
    result = {soft.weight - 1, {soft.gradient[0], soft.gradient[1], soft.by_angle}};
    result.hessian[2][2] = soft.angle_hessian;
    add_outer_product(
        result.hessian, lateral,
        std::max(soft.lateral_curvature, std::abs(dot(soft.gradient, lateral)) /
                                             (tuning::footprint_cost.sample_spacing * scale_)));
    if (is_directed && motion_model_.holonomic) {
      const Derivatives barrier = compute_divider_barrier(body_, pose, Vec2::from_point(direction),
                                                          barrier_range_, barrier_gain_);
      result.weight += barrier.weight;
      result.gradient = moved(result.gradient, barrier.gradient, 1);
      add_scaled(result.hessian, barrier.hessian, 1);
    }
  }
  if (body_.min_distance(pose.position) - body_.outline().circumscribed_radius() >=
      influence_radius_)
    return result;
  // The root mean square weighs the derivatives of each disc by its own weight.
  Derivatives discs;
  for (const Outline::Disc& disc : body_.outline().inner_discs()) {
    const Vec2 lever = disc.centre.rotate(pose.heading);
    const Vec2 position = pose.position + lever;
    const double cutoff = influence_radius_ + disc.radius + 1;
    if (body_.get_level_at(position) >= cutoff * cutoff) continue;
    const SmoothClearance smooth(body_, position);
    const auto [weight, first, second] = disc_weight(smooth.clearance - disc.radius);
    const auto by_pose = [&](const Vec2& direction) {
      return Vector3{direction.x, direction.y, lever.cross(direction)};
    };
    discs.weight += weight * weight;
    discs.gradient = moved(discs.gradient, by_pose(smooth.gradient), weight * first);
    add_outer_product(
        discs.hessian, by_pose(smooth.gradient),
        weight * std::max(second, -first / (tuning::footprint_cost.trust_radius * scale_)));
    if (const double squared = smooth.ridge_normal.squared_norm(); squared > 0)
      add_outer_product(discs.hessian, by_pose(smooth.ridge_normal),
                        -weight * first * smooth.ridge_curvature / squared);
  }
  if (discs.weight == 0) return result;
  const double normalisation = origin_field_.get_zone_factor(body_.get_cell_at(pose.position)) *
                               std::sqrt(disc_normalisation_ / discs.weight);
  result.weight += normalisation * discs.weight;
  result.gradient = moved(result.gradient, discs.gradient, normalisation);
  add_scaled(result.hessian, discs.hessian, normalisation);
  return result;
}

}  // namespace clearway
