#include "clearway/planners/replan_bound.hpp"

#include "clearway/map/comfort.hpp"
#include "map/zone_field.hpp"
#include "planners/tuning.hpp"

namespace clearway {

ReplanBound::ReplanBound(double previous_cost, const Map& map, std::optional<double> comfort) {
  const RobotModel& robot = map.world_robot();
  max_cost_ = tuning::replan_bound.cost_factor * previous_cost +
              tuning::replan_bound.extra_cost * comfort_margin(map.grid().frame());
  min_weight_ = get_min_cost_factor(map.grid().zones());
  margin_ =
      comfort.value_or(default_comfort(map)) + robot.bounding_radius() + 2 * robot.turning_radius;
}

std::optional<Box> ReplanBound::window(const Shape& shape, const Frame& frame, const Point& start,
                                       const Point& goal) const {
  const Point from = frame.to_cells(start, 2);
  const Point to = frame.to_cells(goal, 2);
  const double max_length = max_cost_ / min_weight_ / frame.resolution();
  if (!shape.covers(from) || !shape.covers(to) || !(distance(from, to) <= max_length))
    return std::nullopt;
  // The ellipse's width along one axis is sqrt(max_length^2 - d^2), where d is the distance between
  // its foci along the other axis.
  const auto compute_half_width = [&](double d) {
    const double half_extent = std::sqrt(std::max(max_length * max_length - d * d, 0.0)) / 2 +
                               margin_ / frame.resolution();
    return std::min<double>(half_extent, shape.size(0) + shape.size(1));
  };
  const Point chord = offset(from, to);
  const Point middle = between(from, to, 0.5);
  const Point half_extent{compute_half_width(chord[1]), compute_half_width(chord[0]), 0};
  return Box{shape.nearest_cell(moved(middle, half_extent, -1)),
             shape.nearest_cell(moved(middle, half_extent, 1))};
}

bool ReplanBound::admits(const Result& result) const {
  return result.cost && *result.cost <= max_cost_ && !result.start_escape && !result.goal_moved;
}

}  // namespace clearway
