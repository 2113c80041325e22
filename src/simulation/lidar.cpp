#include "clearway/simulation/lidar.hpp"

#include <utility>

#include "base/infinity.hpp"
#include "clearway/base/error.hpp"
#include "clearway/base/value_range.hpp"
#include "geometry/angles.hpp"
#include "simulation/tuning.hpp"

namespace clearway {
namespace {

/// Returns the distance along the ray to the first occupied cell, or infinity beyond `range_max`.
/// In cells.
double cast_ray(const BitGrid& occupied, const Point& origin, const Point& direction,
                double range_max, bool sees_border) {
  if (!occupied.shape().covers(origin)) return infinity;
  const Cell start = occupied.shape().nearest_cell(origin);
  const int width = occupied.shape().size(0);
  const int step_x = std::signbit(direction[0]) ? -1 : 1;
  const int step_y = std::signbit(direction[1]) ? -1 : 1;
  const double column_period = 1 / std::max(std::abs(direction[0]), 1e-12);
  const double row_period = 1 / std::max(std::abs(direction[1]), 1e-12);
  const auto get_column_entry = [&](int x) {
    return ((x - origin[0]) * step_x - 0.5) * column_period;
  };
  const double border_range = get_column_entry(step_x > 0 ? width : -1);
  const double end_range = std::min(range_max, border_range);
  // The ray crosses the cells from x to last_x of each row, which a word's mask tests at once.
  const double left_offset = origin[0] + 0.5;
  double entry = 0;
  double exit = ((start[1] - origin[1]) * step_y + 0.5) * row_period;
  for (int x = start[0], y = start[1]; entry <= end_range; y += step_y) {
    if (y < 0 || y >= occupied.shape().size(1)) return sees_border ? entry : infinity;
    const int last_x =
        std::clamp(static_cast<int>(left_offset + direction[0] * std::min(exit, end_range)),
                   step_x > 0 ? x : 0, step_x > 0 ? width - 1 : x);
    const auto [low, high] = std::minmax(x, last_x);
    for (int word = x / 64; word != last_x / 64 + step_x; word += step_x) {
      const std::uint64_t hits = occupied.row(y)[word] & BitGrid::run_in(word, low, high);
      if (hits == 0) continue;
      const int bit = step_x > 0 ? std::countr_zero(hits) : 63 - std::countl_zero(hits);
      return std::max(entry, get_column_entry(64 * word + bit));
    }
    x = last_x;
    entry = std::exchange(exit, exit + row_period);
  }
  return sees_border && border_range <= range_max ? border_range : infinity;
}

/// The moving obstacles' shapes at one time, relative to the sensor's position.
class MovingShapes {
 public:
  MovingShapes(const Traffic& traffic, double time, const Vec2& origin,
               const SimulatedLidar& lidar) {
    constexpr auto& config = tuning::lidar;
    for (std::size_t i = 0; i < traffic.size(); ++i) {
      const MovingObstacle& obstacle = traffic[i];
      if (!obstacle.lifetime().holds(time)) continue;
      const TimedPose row = pose_at(obstacle.rows, time);
      const Vec2 centre = Vec2::from_point(row.position) - origin;
      if (centre.norm() > lidar.range_max + obstacle.radius) continue;
      if (!obstacle.footprint.empty()) {
        const Pose2 pose = Pose2::create(centre, row.yaw);
        Vec2 from = pose.transform(Vec2::from_point(obstacle.footprint.back()));
        for (const Point& corner : obstacle.footprint) {
          edges_.emplace_back(from, pose.transform(Vec2::from_point(corner)));
          from = edges_.back().second;
        }
      } else if (obstacle.stands_at_ends ||
                 !config.person_radii.holds(obstacle.radius / lidar.scale)) {
        discs_.emplace_back(centre, obstacle.radius);
      } else {
        const Point displacement = offset(pose_at(obstacle.rows, time - config.gait_time).position,
                                          pose_at(obstacle.rows, time + config.gait_time).position);
        add_legs(centre, Vec2::from_point(displacement) * (0.5 / config.gait_time),
                 full_turn * std::fmod(config.cadence * time, 1) + static_cast<double>(i),
                 lidar.scale);
      }
    }
  }

  /// Returns the distance along the unit vector `direction` to the nearest shape, or infinity.
  [[nodiscard]] double intersect(const Vec2& direction) const {
    double range = infinity;
    for (const auto& [centre, radius] : discs_) {
      const double squared_half_chord = radius * radius - std::pow(centre.cross(direction), 2);
      if (squared_half_chord < 0) continue;
      const double entry = centre.dot(direction) - std::sqrt(squared_half_chord);
      if (entry > 0) range = std::min(range, entry);
    }
    for (const auto& [from, to] : edges_) {
      if ((direction.cross(from) > 0) == (direction.cross(to) > 0)) continue;
      const double entry = from.cross(to) / direction.cross(to - from);
      if (entry > 0) range = std::min(range, entry);
    }
    return range;
  }

 private:
  void add_legs(const Vec2& centre, const Vec2& velocity, double phase, double scale) {
    constexpr auto& config = tuning::lidar;
    const double speed = velocity.norm();
    const Vec2 heading = speed > 0 ? velocity * (1 / speed) : Vec2{1, 0};
    const double swing = std::min(config.swing_time * speed, config.max_swing * scale);
    const Vec2 leg = Vec2{swing * std::sin(phase), config.leg_offset * scale}.rotate(heading);
    discs_.emplace_back(centre + leg, config.leg_radius * scale);
    discs_.emplace_back(centre - leg, config.leg_radius * scale);
  }

  std::vector<std::pair<Vec2, double>> discs_;
  std::vector<std::pair<Vec2, Vec2>> edges_;
};

}  // namespace

void SimulatedLidar::validate() const {
  ValueRange::closed(2, LaserScan::max_beams).check("beam_count", beam_count);
  ValueRange::positive().check("the lidar's range", range_max);
  // The upper bound admits a rounded full turn, such as 6.3.
  ValueRange::closed(0.1, 6.3).check("the lidar's field of view, in radians,", field_of_view);
}

LaserScan SimulatedLidar::scan(const Grid& grid, const Pose2& sensor_pose, const Traffic& traffic,
                               double time) const {
  validate();
  if (grid.shape().dims() != 2)
    throw Error("the map has 3 dimensions, but a lidar scan requires a 2D map");
  const double sweep = std::min(field_of_view, full_turn * (beam_count - 1) / beam_count);
  LaserScan result{.time = time,
                   .sensor_pose = sensor_pose.to_pose(),
                   .angle_min = -std::min(field_of_view, full_turn) / 2,
                   .angle_increment = sweep / (beam_count - 1),
                   .range_max = range_max,
                   .ranges = std::vector<float>(beam_count)};
  const MovingShapes shapes(traffic, time, sensor_pose.position, *this);
  const Frame& frame = grid.frame();
  const Point origin = grid.to_cells(sensor_pose.position.to_point());
  for (int beam = 0; beam < beam_count; ++beam) {
    const Vec2 direction =
        Vec2::from_angle(sensor_pose.yaw + result.angle_min + beam * result.angle_increment);
    double range = shapes.intersect(direction);
    range =
        std::min(range, frame.length_to_world(cast_ray(
                            grid.occupied(), origin, frame.direction_to_cells(direction.to_point()),
                            frame.length_to_cells(std::min(range, range_max)), sees_border)));
    result.ranges[beam] = static_cast<float>(range <= range_max ? range : infinity);
  }
  return result;
}

}  // namespace clearway
