#include "smoothing/polyline_energy.hpp"

#include "cost/penalties.hpp"
#include "smoothing/tuning.hpp"

namespace clearway {
namespace {

/// The factor on the cost of a tight bend at a corner.
double compute_tight_factor(const Path& points, std::size_t corner, const DiscChecker& checker,
                            const BendingOptions& bending) {
  if (bending.ignores_tight_bends) return 0;
  const Point& position = points[corner];
  const double from_ends =
      std::min(distance(position, points.front()), distance(position, points.back()));
  const double factor =
      std::min(tuning::polyline_energy.tight_factor_at_ends +
                   from_ends / (tuning::polyline_energy.acceleration_length * bending.scale),
               1.0);
  if (!bending.has_via_points) return factor;
  return factor * std::clamp((checker.min_gap(position) / bending.scale - 1) *
                                 tuning::polyline_energy.via_factor_rate,
                             1.0, tuning::polyline_energy.max_via_factor);
}

}  // namespace

void PolylineEnergy::evaluate(const Path& points, const CostField& cost_field,
                              const BendingOptions& bending) {
  total = 0;
  gradient.assign(points.size(), {});
  hessian.assign(points.size(), {});
  const double climb = cost_field.model().climb;
  vertical_hessian.assign(climb > 0 ? points.size() : 0, {});
  directions.resize(points.size() - 1);
  spans_.resize(points.size() - 1);
  for (std::size_t i = 0; i + 1 < points.size(); ++i) {
    spans_[i] = distance(points[i], points[i + 1]);
    directions[i] = moved({}, offset(points[i], points[i + 1]), 1 / spans_[i]);
    add_travel(points, i, cost_field);
    if (climb > 0) add_climb(i, climb);
    add_contacts(points, i, cost_field.checker());
    if (i > 0)
      add_bend(i, bending.scale, compute_tight_factor(points, i, cost_field.checker(), bending));
  }
}

void PolylineEnergy::add_point_term(std::size_t segment, double fraction, const Point& slope,
                                    double second) {
  gradient[segment] = moved(gradient[segment], slope, 1 - fraction);
  gradient[segment + 1] = moved(gradient[segment + 1], slope, fraction);
  hessian[segment][0] += second * (1 - fraction) * (1 - fraction);
  hessian[segment][1] += second * fraction * (1 - fraction);
  hessian[segment + 1][0] += second * fraction * fraction;
}

void PolylineEnergy::add_travel(const Path& points, std::size_t segment,
                                const CostField& cost_field) {
  const double span = spans_[segment];
  const Point& along = directions[segment];
  const int samples =
      cost_field.has_soft_costs() && cost_field.uniform_radius(between(
                                         points[segment], points[segment + 1], 0.5)) < span / 2
          ? static_cast<int>(span / tuning::polyline_energy.soft_sample_spacing) + 1
          : 1;
  const double sample_length = span / samples;
  double mean_weight = 0;
  double by_angle = 0;
  double angle_hessian = 0;
  for (int k = 0; k < samples; ++k) {
    const double fraction = (k + 0.5) / samples;
    const WeightDerivatives slope =
        cost_field.derivatives(between(points[segment], points[segment + 1], fraction), along);
    mean_weight += slope.weight / samples;
    by_angle += slope.by_angle;
    angle_hessian += slope.angle_hessian;
    add_point_term(segment, fraction, moved({}, slope.gradient, sample_length),
                   sample_length *
                       std::max(slope.lateral_curvature, norm(across(slope.gradient, along)) /
                                                             tuning::polyline_energy.trust_radius));
  }
  total += mean_weight * span;
  Point force = moved({}, along, mean_weight);
  double stiffness = mean_weight;
  if (cost_field.is_directed()) {
    force = moved(force, {-along[1], along[0], 0}, by_angle / samples);
    stiffness += angle_hessian / samples;
  }
  gradient[segment] = moved(gradient[segment], force, -1);
  gradient[segment + 1] = moved(gradient[segment + 1], force, 1);
  const double tension = stiffness / span;
  hessian[segment][0] += tension;
  hessian[segment][1] -= tension;
  hessian[segment + 1][0] += tension;
}

void PolylineEnergy::add_climb(std::size_t segment, double climb_weight) {
  const SmoothClimb climb(moved({}, directions[segment], spans_[segment]), climb_weight);
  const double spring = climb.hessian;
  const Point& force = climb.gradient_direction;
  total += climb.cost;
  gradient[segment] = moved(gradient[segment], force, -spring);
  gradient[segment + 1] = moved(gradient[segment + 1], force, spring);
  vertical_hessian[segment][0] += spring;
  vertical_hessian[segment][1] -= spring;
  vertical_hessian[segment + 1][0] += spring;
}

void PolylineEnergy::add_contacts(const Path& points, std::size_t segment,
                                  const DiscChecker& checker) {
  const Point& from = points[segment];
  const Point& to = points[segment + 1];
  if (checker.min_gap(between(from, to, 0.5)) >
      spans_[segment] / 2 + tuning::polyline_energy.contact_range)
    return;
  for (const DiscChecker::Contact& contact :
       checker.find_contacts(from, to, tuning::polyline_energy.contact_range)) {
    constexpr ContactPenalty penalty{tuning::polyline_energy.contact_range};
    total += penalty.cost(contact.gap);
    add_point_term(segment, distance(from, contact.position) / spans_[segment],
                   moved({}, contact.normal, penalty.slope(contact.gap)), penalty.hessian());
  }
}

void PolylineEnergy::add_bend(std::size_t corner, double scale, double tight_factor) {
  const Point& in = directions[corner - 1];
  const Point& out = directions[corner];
  const double before = spans_[corner - 1];
  const double after = spans_[corner];
  const Point turn = offset(in, out);
  const double extent = (before + after) / 2;
  const double curvature = norm(turn) / extent * scale;
  const BendingCost bend = compute_bending_cost(curvature, tight_factor);
  total += bend.weight * extent;

  const double axial_force = (bend.weight - bend.secant * curvature * curvature) / 2;
  const double per_turn = scale * scale / extent;
  const double moment = bend.secant * per_turn;
  const Point outgoing_force =
      moved(moved({}, out, axial_force), across(turn, out), moment / after);
  const Point incoming_force =
      moved(moved({}, in, axial_force), across(turn, in), -moment / before);
  gradient[corner - 1] = moved(gradient[corner - 1], incoming_force, -1);
  gradient[corner] = moved(gradient[corner], offset(outgoing_force, incoming_force), 1);
  gradient[corner + 1] = moved(gradient[corner + 1], outgoing_force, 1);
  const Point lever{1 / before, -1 / before - 1 / after, 1 / after};
  for (int row = 0; row < 3; ++row) {
    for (int column = row; column < 3; ++column)
      hessian[corner - 1 + row][column - row] +=
          bend.hessian * per_turn * lever[row] * lever[column];
  }
}

}  // namespace clearway
