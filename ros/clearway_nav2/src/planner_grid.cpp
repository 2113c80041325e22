#include "clearway_nav2/planner_grid.hpp"

#include <algorithm>
#include <cmath>

#include "clearway/geometry/pose2.hpp"
#include "clearway/map/mask.hpp"

namespace clearway_nav2 {

using clearway::Cell;
using clearway::Frame;
using clearway::Pose2;
using clearway::Vec2;

bool passes_near_keepout(const clearway::Map& map, std::span<const clearway::Pose> path,
                         const clearway::Pose& path_frame) {
  // In cells, from the body to a cell's centre.
  constexpr double max_distance = 2;
  const clearway::Grid& grid = map.grid();
  const std::optional<clearway::BitGrid>& keepout = grid.keepout();
  if (!keepout) return false;
  const clearway::Outline& body = map.robot().body;
  const int search_radius = static_cast<int>(body.circumscribed_radius() + max_distance) + 1;
  const Pose2 frame = Pose2::create(path_frame);
  return std::ranges::any_of(path, [&](const clearway::Pose& path_pose) {
    const clearway::Pose in_cells =
        grid.pose_to_cells(frame.compose(Pose2::create(path_pose)).to_pose());
    if (!grid.shape().covers(in_cells.position)) return false;
    const Pose2 pose = Pose2::create(in_cells);
    const Cell nearest = grid.shape().nearest_cell(in_cells.position);
    return !keepout->all_set_in(
        grid.shape().grown({nearest, nearest}, search_radius), [&](const Cell& cell) {
          return body.distance(pose.inverse_transform(Vec2::from_point(clearway::centre(cell)))) >
                 max_distance;
        });
  });
}

std::optional<clearway::Map> resample_obstacles(const clearway::Map& map, const Frame& planner_grid,
                                                const clearway::Pose& costmap_pose) {
  const Pose2 costmap_frame = Pose2::create(costmap_pose);
  const Frame target = transform_frame(
      planner_grid, {costmap_frame.inverse_transform({}).to_point(), -costmap_frame.yaw});
  if (is_aligned(map.frame(), target)) return std::nullopt;

  const clearway::Shape& shape = map.shape();
  const double relative_yaw = target.yaw() - map.frame().yaw();
  // In the target's cells.
  const double half_side =
      target.length_to_cells(std::min(shape.size(0), shape.size(1)) * map.resolution()) / 2 /
      (std::abs(std::cos(relative_yaw)) + std::abs(std::sin(relative_yaw)));
  const clearway::Point middle = target.to_cells(
      map.grid().to_world(clearway::moved({}, clearway::centre(shape.box().high), 0.5)), 2);
  clearway::Box box{};
  for (const int axis : {0, 1}) {
    box.low[axis] = static_cast<int>(std::ceil(middle[axis] - half_side + 0.5));
    box.high[axis] = static_cast<int>(std::floor(middle[axis] + half_side - 0.5));
    if (box.high[axis] < box.low[axis]) return std::nullopt;
  }

  clearway::Grid covered(clearway::Shape(box.extent(0), box.extent(1)), target.from_cell(box.low));
  clearway::Grid window = covered;
  clearway::lay_mask(covered, map.grid());
  if (const auto& cells = covered.keepout())
    cells->for_each_set([&](const Cell& cell) { window.set(cell, clearway::Occupancy::occupied); });
  return clearway::Map(std::move(window), map.options());
}

Frame transform_frame(const Frame& frame, const clearway::Pose& world_pose) {
  const double cosine = std::cos(world_pose.yaw);
  const double sine = std::sin(world_pose.yaw);
  const clearway::Point& origin = frame.origin();
  return Frame(frame.resolution(),
               {world_pose.position[0] + cosine * origin[0] - sine * origin[1],
                world_pose.position[1] + sine * origin[0] + cosine * origin[1], 0},
               frame.yaw() + world_pose.yaw);
}

bool is_aligned(const Frame& first, const Frame& second) {
  // In cells. An OccupancyGrid stores its resolution in single precision.
  constexpr double tolerance = 1e-3;
  const clearway::Point cell = second.to_cells(first.to_world({}, 2), 2);
  return first.yaw() == second.yaw() &&
         static_cast<float>(first.resolution()) == static_cast<float>(second.resolution()) &&
         std::hypot(std::remainder(cell[0], 1), std::remainder(cell[1], 1)) < tolerance;
}

}  // namespace clearway_nav2
