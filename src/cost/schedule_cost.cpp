#include "cost/schedule_cost.hpp"

#include <ranges>

#include "clearway/geometry/path.hpp"
#include "cost/length_scale.hpp"

namespace clearway {

Path get_schedule_path(const Schedule& schedule) {
  Path path;
  path.reserve(schedule.size());
  for (const ScheduledPoint& point : schedule) path.push_back(point.position);
  return path;
}

ScheduleCost::ScheduleCost(const Map& map, const TrafficCost& traffic,
                           std::span<const Schedule> schedules, double radius)
    : map_(map),
      traffic_(traffic),
      schedules_(schedules),
      radius_(radius),
      scale_(length_scale(map)) {
  const Cell first = map.shape().nearest_cell(schedules.front().front().position);
  Box bounds{first, first};
  for (const Schedule& schedule : schedules) {
    for (const ScheduledPoint& point : schedule)
      bounds = bounds.including(map.shape().nearest_cell(point.position));
  }
  region_ = map.shape().grown(bounds,
                              static_cast<int>(tuning::traffic_cost.schedule_radius * scale_) + 1);
}

double ScheduleCost::weight(const Cell& cell, const Point& /*direction*/) const {
  if (!region_.contains(cell)) return 0;
  const auto [entry, is_new] = weights_.try_emplace(map_.shape().index(cell), 0);
  for (std::size_t i = 0; is_new && i < schedules_.size(); ++i)
    entry->second = std::max(entry->second, compute_schedule_weight(schedules_[i], centre(cell)));
  return entry->second;
}

double ScheduleCost::compute_schedule_weight(const Schedule& schedule,
                                             const Point& position) const {
  constexpr auto& params = tuning::traffic_cost;
  double min_squared_distance = std::pow(params.schedule_radius * scale_, 2);
  std::optional<double> time;
  for (const auto& [from, to] : std::views::pairwise(schedule)) {
    const Point along = offset(from.position, to.position);
    const Point relative = offset(from.position, position);
    const double fraction = std::clamp(dot(relative, along) / dot(along, along), 0.0, 1.0);
    const Point lateral = moved(relative, along, -fraction);
    if (!(dot(lateral, lateral) < min_squared_distance)) continue;
    min_squared_distance = dot(lateral, lateral);
    time = std::lerp(from.departure, to.arrival, fraction);
  }
  if (!time) return 0;
  const auto [gap, weight] = traffic_.evaluate(map_.grid().to_world(position), radius_, *time);
  const double shortfall =
      std::max(1 - gap / map_.frame().length_to_world(params.barrier_gap * scale_), 0.0);
  return weight + params.barrier_weight * shortfall * shortfall;
}

}  // namespace clearway
