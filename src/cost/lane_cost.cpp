#include "cost/lane_cost.hpp"

#include "base/infinity.hpp"
#include "cost/tuning.hpp"

namespace clearway {
namespace {

/// `deviation` is Lane::deviation(). At a junction, a narrow lane counts as one that may be
/// crossed.
LaneCost::Derivatives compute_lane_weight(const Lane& lane, const Vec2& deviation, bool at_junction,
                                          bool has_barrier) {
  constexpr auto& params = tuning::lane_cost;
  const auto [cosine, sine] = deviation;
  const bool is_narrow = lane.is_narrow() && !at_junction;
  const double sideways = is_narrow                            ? params.narrow_weight
                          : lane.is_two_way && !lane.is_hard() ? params.two_way_weight
                                                               : params.crossing_weight;
  const double smooth_sine = Vec2{sine, params.smoothing_width}.norm();
  LaneCost::Derivatives result{sideways * (smooth_sine - params.smoothing_width),
                               sideways * sine * cosine / smooth_sine,
                               sideways * cosine * cosine / smooth_sine};
  if (cosine < 0) {
    const double smooth_cosine = Vec2{cosine, params.smoothing_width}.norm();
    result.weight += params.opposing_weight * (smooth_cosine - params.smoothing_width);
    result.by_angle -= params.opposing_weight * sine * cosine / smooth_cosine;
    result.angle_hessian += params.opposing_weight * sine * sine / smooth_cosine;
  }
  if (!has_barrier || !lane.is_hard() || (lane.is_two_way && !is_narrow)) return result;
  const double barrier_angle =
      (is_narrow ? lane.limit : Lanes::restricted_limit) - params.barrier_range;
  // An upper bound on the cosine of barrier_angle, which avoids computing the angle.
  if (cosine > (is_narrow ? lane.cos_limit : 0) + params.barrier_range) return result;
  const double depth = (std::abs(deviation.angle()) - barrier_angle) / params.barrier_range;
  if (depth <= 0) return result;
  const double saturation = 1 / (1 + depth * depth / params.max_barrier);
  result.weight += depth * depth * saturation;
  result.by_angle +=
      std::copysign(2 * depth * saturation * saturation / params.barrier_range, sine);
  result.angle_hessian +=
      2 * saturation * saturation / (params.barrier_range * params.barrier_range);
  return result;
}

/// Smoothstep from 1 at an `edge_distance` of 0 to 0 at edge_width, and its derivative.
std::array<double, 2> compute_edge_fade(double edge_distance) {
  constexpr double width = tuning::lane_cost.edge_width;
  const double t = std::clamp(edge_distance / width, 0.0, 1.0);
  return {1 - t * t * (3 - 2 * t), -6 * t * (1 - t) / width};
}

}  // namespace

double LaneCost::integrate(const Vec2& from, const Vec2& to, bool enforces_limits) const {
  double sum = 0;
  const Vec2 step = to - from;
  lanes_.for_each_near(Bounds2::from_corners(from, to), [&](const Lane& lane) {
    lane.polygon.for_each_inside_interval(from, to, [&](double first, double last) {
      const double span = step.norm();
      if (span == 0) return;
      if (enforces_limits && lane.is_hard() &&
          lanes_.violates_limit(lane, from + step * first, from + step * last)) {
        sum = infinity;
        return;
      }
      const bool at_junction =
          lane.is_narrow() && lanes_.is_at_junction(lane, from + step * ((first + last) / 2));
      sum += (last - first) * span *
             compute_lane_weight(lane, lane.get_deviation(step * (1 / span)), at_junction,
                                 has_barrier_)
                 .weight;
    });
  });
  return sum;
}

double LaneCost::grid_step_cost(const Vec2& from, const Vec2& to) const {
  double sum = 0;
  const Vec2 middle = (from + to) * 0.5;
  lanes_.for_each_near({middle, middle}, [&](const Lane& lane) {
    if (lane.polygon.distance(middle) > 0) return;
    const double angle =
        std::max(std::abs(lane.get_deviation(to - from).angle()) - half_turn / 8, 0.0);
    sum = (to - from).norm() * compute_lane_weight(lane, Vec2::from_angle(angle),
                                                   lanes_.is_at_junction(lane, middle), true)
                                   .weight;
  });
  return sum;
}

LaneCost::Derivatives LaneCost::derivatives(const Vec2& position, const Vec2& travel) const {
  constexpr auto& params = tuning::lane_cost;
  Derivatives sum;
  const auto add = [&](const Derivatives& term, double fraction, const Vec2& fraction_gradient) {
    sum = {sum.weight + fraction * term.weight, sum.by_angle + fraction * term.by_angle,
           sum.angle_hessian + fraction * term.angle_hessian,
           sum.gradient + fraction_gradient * term.weight};
  };
  lanes_.for_each_near(
      Bounds2{position, position}.expand(params.edge_width - params.edge_inset),
      [&](const Lane& lane) {
        const auto [edge_distance, outward] = lane.polygon.get_distance_and_gradient(position);
        const auto [lane_factor, lane_slope] = compute_edge_fade(edge_distance + params.edge_inset);
        if (lane_factor == 0) return;
        const Vec2 deviation = lane.get_deviation(travel);
        const auto [junction_separation, junction_gradient] =
            lane.is_narrow() ? lanes_.get_junction_distance(lane, position)
                             : std::pair{infinity, Vec2{}};
        const auto [junction_factor, junction_slope] =
            compute_edge_fade(junction_separation - lanes_.junction_radius() + params.edge_width);
        if (junction_factor > 0)
          add(compute_lane_weight(lane, deviation, true, has_barrier_),
              lane_factor * junction_factor,
              outward * (lane_slope * junction_factor) +
                  junction_gradient * (lane_factor * junction_slope));
        if (junction_factor < 1)
          add(compute_lane_weight(lane, deviation, false, has_barrier_),
              lane_factor * (1 - junction_factor),
              outward * (lane_slope * (1 - junction_factor)) -
                  junction_gradient * (lane_factor * junction_slope));
      });
  return sum;
}

}  // namespace clearway
