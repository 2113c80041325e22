#include "control/static_obstacles.hpp"

#include "base/infinity.hpp"
#include "control/tuning.hpp"

namespace clearway::control {

StaticObstacles::StaticObstacles(const Map& map, const Pose2& start)
    : map_(map),
      checker_(map),
      frame_(Pose2::create(Vec2::from_point(map.grid().to_world(Point{})), map.frame().yaw())),
      resolution_(map.resolution()),
      inverse_resolution_(1 / resolution_),
      start_penetration_(checker_.find_penetration(to_cells(start))) {}

StaticObstacles::Distance StaticObstacles::get_distance(const Vec2& position) const {
  const Vec2 cell = to_cells(position);
  const int last_x = map_.shape().size(0) - 1;
  const int last_y = map_.shape().size(1) - 1;
  const Vec2 inside{std::clamp<double>(cell.x, 0, last_x), std::clamp<double>(cell.y, 0, last_y)};
  const int x = static_cast<int>(inside.x);
  const int y = static_cast<int>(inside.y);
  const int next_x = std::min(x + 1, last_x);
  const Level* low = checker_.footprint().field().row(y);
  const Level* high = checker_.footprint().field().row(std::min(y + 1, last_y));
  const auto to_distance = [](Level level) -> double {
    return std::sqrt(static_cast<float>(level));
  };
  const double low_left = to_distance(low[x]);
  const double high_left = to_distance(high[x]);
  const double low_slope = to_distance(low[next_x]) - low_left;
  const double high_slope = to_distance(high[next_x]) - high_left;
  const Vec2 fraction{inside.x - x, inside.y - y};
  const double bottom = low_left + low_slope * fraction.x;
  const double vertical_slope = high_left + high_slope * fraction.x - bottom;
  // A cell's side is half a cell from its centre.
  const double cells = bottom + vertical_slope * fraction.y - 0.5;
  if (inside != cell) {
    const double outside_distance = (cell - inside).norm();
    return {(map_.border_is_blocked()
                 ? cells - outside_distance
                 : std::sqrt(cells * cells + outside_distance * outside_distance)) *
                resolution_,
            {}};
  }
  return {cells * resolution_,
          Vec2{low_slope + (high_slope - low_slope) * fraction.y, vertical_slope}.rotate(
              frame_.heading)};
}

double StaticObstacles::estimate_gap(const Pose2& pose, double max_gap) const {
  const Outline& outline = map_.robot().body;
  const double lower_bound =
      get_distance(pose.position).value - outline.circumscribed_radius() * resolution_;
  if (outline.is_round() || lower_bound >= max_gap) return lower_bound;
  double min_gap = infinity;
  for (const Outline::Disc& disc : outline.inner_discs())
    min_gap = std::min(min_gap, get_distance(pose.transform(disc.centre * resolution_)).value -
                                    disc.radius * resolution_);
  return min_gap;
}

double StaticObstacles::measure_gap(const Pose2& pose, double max_gap) const {
  const double certain_gap = max_gap + get_safe_gap({});
  if (estimate_gap(pose, certain_gap) >= certain_gap) return max_gap;
  const Pose2 cell_pose = to_cells(pose);
  const FootprintChecker& body = checker_.footprint();
  if (!body.may_fit(cell_pose)) return 0;
  const double limit = max_gap * inverse_resolution_;
  const double gap = body.compute_swept_gap(cell_pose, cell_pose, limit);
  if (gap >= limit) return max_gap;
  // An obstacle's corner inside the body is within a cell of the outline, or may_fit() is false.
  return gap < 1 && body.compute_penetration(cell_pose) > 0 ? 0 : gap * resolution_;
}

double StaticObstacles::get_safe_gap(const Motion& step) const {
  constexpr auto& config = tuning::static_obstacles;
  const Outline& outline = map_.robot().body;
  const double radius = outline.largest_disc_radius() * resolution_;
  if (!outline.is_round())
    return config.gap_error * resolution_ + config.uncovered_fraction * radius +
           step.get_max_travel(outline.circumscribed_radius() * resolution_) / 4;
  // An obstacle's corner may protrude between the discs at the two ends of the step.
  const double half_step = step.length() / 2;
  return config.gap_error * resolution_ + std::sqrt(radius * radius + half_step * half_step) -
         radius;
}

}  // namespace clearway::control
