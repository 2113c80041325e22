#include "planners/online/pose_sampling.hpp"

#include "clearway/geometry/path.hpp"
#include "clearway/smoothing/pure_pursuit.hpp"

namespace clearway {
namespace {

/// In world units: the maximum rounding error of a round trip through cell coordinates.
constexpr double position_tolerance = 1e-7;

std::vector<Pose> make_tangent_poses(const Path& points, double yaw) {
  std::vector<Pose> poses;
  poses.reserve(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (i + 1 < points.size())
      yaw = std::atan2(points[i + 1][1] - points[i][1], points[i + 1][0] - points[i][0]);
    poses.push_back({points[i], yaw});
  }
  return poses;
}

/// Appends evenly spaced points along `leg`, excluding its first. A corner is retained if cutting
/// it could touch an obstacle or violate a lane's direction.
void add_even_steps(const Path& leg, const Map& map, Path& points) {
  // In cells. A step deviates from the path by up to half a cell, and a clearance overstates the
  // gap by up to a cell's diagonal.
  constexpr double margin = 2;
  const Level safe_squared_clearance = level_above(map.robot().radius() + margin);
  const std::vector<double> arc_lengths = lengths_along(leg);
  const double step = arc_lengths.back() / std::ceil(arc_lengths.back() / map.resolution());
  const auto add = [&](const Point& point) {
    if (distance(points.back(), point) > position_tolerance) points.push_back(point);
  };
  // In degrees. Each pose of a smooth curve turns less, and cutting it stays within a lane's
  // tolerance.
  constexpr double sharp_turn = 6;
  const auto must_keep_corner = [&](std::size_t i) {
    return map.clearance().at(find_nearest_cell(map, leg[i])) < safe_squared_clearance ||
           (!map.grid().zones().empty() &&
            angle_degrees(offset(leg[i - 1], leg[i]), offset(leg[i], leg[i + 1])) > sharp_turn);
  };
  double next_arc_length = step;
  for (std::size_t i = 1; i < leg.size(); ++i) {
    while (next_arc_length < arc_lengths[i] - position_tolerance) {
      add(between(leg[i - 1], leg[i],
                  std::max(next_arc_length - arc_lengths[i - 1], 0.0) /
                      (arc_lengths[i] - arc_lengths[i - 1])));
      next_arc_length += step;
    }
    if (i + 1 == leg.size() || must_keep_corner(i)) add(leg[i]);
  }
}

/// Returns the minimum squared clearance of the cells that the segment touches, in world units.
Level find_min_squared_clearance(const Map& map, const Point& from, const Point& to) {
  Level min_squared_clearance = infinite_level;
  for_each_touch(map.shape(), map.grid().to_cells(from), map.grid().to_cells(to), TouchRule::closed,
                 [&](const Touch& touch) {
                   touch.cells.for_each([&](const Cell& cell) {
                     min_squared_clearance =
                         std::min(min_squared_clearance, map.clearance().at(cell));
                   });
                   return true;
                 });
  return min_squared_clearance;
}

}  // namespace

void move_path_start(const Map& map, Path& path, const Point& exact) {
  const Point cell_centre = path.front();
  // Tries to move the entire first segment, and then ever shorter prefixes of it.
  for (const double fraction : {1.0, 0.5, 0.25, 0.125, 0.0625}) {
    if (path.size() < 2) break;
    const Point joint = fraction == 1 ? path[1] : between(cell_centre, path[1], fraction);
    const Level original_clearance = find_min_squared_clearance(map, cell_centre, path[1]);
    if (find_min_squared_clearance(map, exact, joint) < original_clearance ||
        find_min_squared_clearance(map, joint, path[1]) < original_clearance)
      continue;
    path.front() = joint;
    break;
  }
  path.insert(path.begin(), exact);
  path.erase(std::unique(path.begin(), path.end()), path.end());
}

std::vector<Pose> sample_poses(const Path& path, double spacing, double yaw) {
  return make_tangent_poses(subdivide(corners(path), spacing), yaw);
}

std::vector<Pose> resample_result(const Map& map, const Result& result, const Path& via,
                                  double start_yaw, double lookahead) {
  Path points{result.poses.front().position};
  Path leg;
  auto next_via = via.begin();
  const auto end_leg = [&] {
    leg = corners(leg);
    // A start escape must not be reshaped.
    if (next_via == via.begin() && !result.start_escape)
      leg = shaped_for_pure_pursuit(map, leg, start_yaw, lookahead);
    add_even_steps(leg, map, points);
  };
  for (const Pose& pose : result.poses) {
    const auto reached_via = std::find_if(next_via, via.end(), [&](const Point& point) {
      return distance(point, pose.position) <= position_tolerance;
    });
    leg.push_back(reached_via == via.end() ? pose.position : *reached_via);
    if (reached_via == via.end()) continue;
    end_leg();
    leg = {*reached_via};
    next_via = reached_via + 1;
  }
  end_leg();
  return make_tangent_poses(points, start_yaw);
}

}  // namespace clearway
