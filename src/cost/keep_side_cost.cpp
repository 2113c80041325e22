#include "cost/keep_side_cost.hpp"

#include "cost/length_scale.hpp"
#include "cost/numerics.hpp"

namespace clearway {

KeepSideCost::KeepSideCost(const Map& map, const CostModel& model, const Cancellation& cancellation)
    : field_(map.clearance()),
      zones_(map.zone_field(cancellation)),
      side_(model.keep == Keep::left ? 1 : -1),
      ends_(model.keep_ends),
      scale_(length_scale(map)),
      radius_(map.robot().is_round() ? map.robot().radius() : 0),
      comfort_gap_(model.band.gap()),
      exposure_gain_(comfort_gap_ > 0 ? std::max(model.exposure, default_exposure_weight) /
                                            (comfort_gap_ * comfort_gap_)
                                      : 0) {
  for (const Vec2& corner : map.robot().body.corners())
    radius_ = std::max(radius_, std::abs(corner.y));
}

double KeepSideCost::interpolate_gap(const Vec2& position) const {
  const Shape& shape = field_.shape();
  // An open border bounds the position of the robot's origin.
  const double border_distance =
      0.5 + std::min({position.x, position.y, shape.size(0) - 1 - position.x,
                      shape.size(1) - 1 - position.y});
  if (border_distance <= 0) return border_distance;
  return std::min(interpolate_clearance(field_, position) - radius_, border_distance);
}

// Sphere tracing: no obstacle is nearer than the gap.
double KeepSideCost::cast_ray(const Vec2& position, const Vec2& direction, double gap,
                              double limit) const {
  for (double travelled = 0;;) {
    const double step = std::max(gap, tuning::keep_side.ray_step);
    if (travelled + gap >= limit) return limit;
    const double next = interpolate_gap(position + direction * (travelled + step));
    if (next <= tuning::keep_side.ray_step / 4 && next < gap)
      return travelled + step * gap / (gap - std::min(next, 0.0)) + std::max(next, 0.0);
    travelled += step;
    gap = next;
  }
}

KeepSideCost::Derivatives KeepSideCost::evaluate(const Vec2& position, const Vec2& travel) const {
  constexpr auto& params = tuning::keep_side;
  const double max_width = (params.max_width + params.width_fade) * scale_ - 2 * radius_;
  const double passing_distance = 2 * radius_ + params.passing_gap * scale_;
  const double corner_offset = params.corner_gap * scale_ + passing_distance;
  const double max_offset = std::max((max_width + passing_distance) / 2, corner_offset);
  const double gap = std::max(interpolate_gap(position), 0.0);
  if (gap >= max_offset) return {};
  if (zones_ != nullptr) {
    const std::optional<std::size_t> lane =
        zones_->at(field_.shape().nearest_cell(position.to_point())).lane;
    if (lane && !zones_->lanes().all()[*lane].is_two_way) return {};
  }
  const Vec2 direction = travel.perpendicular() * side_;
  const double far_side_distance = cast_ray(position, direction * -1, gap, max_offset);
  if (far_side_distance >= max_offset) return {};
  const double free_width =
      far_side_distance + cast_ray(position, direction, gap,
                                   std::max(max_width, 2 * corner_offset) - far_side_distance);

  const double min_gap = params.min_gap_fraction * comfort_gap_;
  const double passability =
      std::clamp(((free_width - 2 * min_gap) / std::max(2 * radius_, 1.0) - params.door_fraction) /
                     (1 - params.door_fraction),
                 0.0, 1.0);
  const double passage_factor =
      std::clamp((max_width - free_width) / (params.width_fade * scale_), 0.0, 1.0);
  const double half_width_offset = (std::min(free_width, max_width) + passing_distance) / 2;
  const double target_offset =
      std::min(corner_offset + passage_factor * std::max(half_width_offset - corner_offset, 0.0),
               free_width - min_gap);
  const double huber_width = params.huber_width * scale_;
  const double shortfall = target_offset + huber_width / 2 - far_side_distance;
  if (passability == 0 || shortfall <= 0) return {};
  double fraction = passability;
  for (const std::optional<Point>& end : ends_) {
    if (end)
      fraction *= std::min(
          (Vec2::from_point(*end) - position).norm() / (params.end_fade_length * scale_), 1.0);
  }
  const double slope =
      fraction * (params.lateral_weight / scale_ +
                  2 * exposure_gain_ * std::max(comfort_gap_ - (free_width - target_offset), 0.0));
  const HuberLoss loss(shortfall, huber_width, slope);
  return {loss.value, direction * -loss.slope, slope / std::max(shortfall, huber_width)};
}

double KeepSideCost::integrate(const Vec2& from, const Vec2& to) const {
  return integrate_weight(*this, from, to, std::max(radius_, 1.0));
}

}  // namespace clearway
