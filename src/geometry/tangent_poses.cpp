#include "geometry/tangent_poses.hpp"

#include <algorithm>
#include <format>

#include "clearway/base/error.hpp"
#include "clearway/geometry/pose2.hpp"
#include "geometry/angles.hpp"

namespace clearway {
namespace {

/// The corners of a sampled curve are below this angle; those of a grid path are above it.
constexpr double max_blended_angle = 30 * degree;
constexpr double min_cusp_angle = 150 * degree;
/// In cells: the maximum length on each side of a corner over which the yaw is blended.
constexpr double max_blend_length = 2.5;

}  // namespace

std::vector<Pose> poses_with(const Path& path, std::span<const double> yaws) {
  if (yaws.size() != path.size() ||
      !std::all_of(yaws.begin(), yaws.end(), [](double yaw) { return std::isfinite(yaw); })) {
    throw Error(std::format(
        "yaws has {} values for {} waypoints, but must have one finite heading for each",
        yaws.size(), path.size()));
  }
  std::vector<Pose> poses;
  poses.reserve(path.size());
  for (std::size_t i = 0; i < path.size(); ++i) {
    Pose& pose = poses.emplace_back(Pose{path[i], wrapped_angle(yaws[i])});
    if (i == 0) continue;
    const Vec2 step = Vec2::from_point(offset(path[i - 1], path[i]));
    const double mean_yaw = pose.yaw + normalise_angle(poses[i - 1].yaw - pose.yaw) / 2;
    pose.direction =
        step == Vec2{} ? 0 : get_step_direction(step.dot(Vec2::from_angle(mean_yaw)), step.norm());
  }
  if (poses.size() > 1) poses[0].direction = poses[1].direction;
  return poses;
}

std::vector<Pose> compute_tangent_poses(const Path& path, bool may_reverse, double cell_size) {
  const Path points = corners(path);
  if (points.size() < 2) return points.empty() ? std::vector<Pose>{} : std::vector{Pose{points[0]}};
  std::vector<double> headings;
  double yaw_offset = 0;
  double net_forward = 0;
  for (std::size_t i = 1; i < points.size(); ++i) {
    const double bearing = Vec2::from_point(offset(points[i - 1], points[i])).angle();
    if (i > 1 && may_reverse &&
        std::abs(normalise_angle(bearing + yaw_offset - headings.back())) > min_cusp_angle) {
      yaw_offset = half_turn - yaw_offset;
    }
    headings.push_back(bearing + yaw_offset);
    net_forward += (yaw_offset == 0 ? 1 : -1) * distance(points[i - 1], points[i]);
  }

  Path waypoints{points[0]};
  std::vector<double> yaws{headings[0]};
  const auto add_waypoint = [&](const Point& position, double yaw) {
    waypoints.push_back(position);
    yaws.push_back(yaw);
  };
  for (std::size_t i = 1; i + 1 < points.size(); ++i) {
    const double turn = normalise_angle(headings[i] - headings[i - 1]);
    if (std::abs(turn) > max_blended_angle) {
      add_waypoint(points[i], headings[i - 1]);
      add_waypoint(points[i], headings[i]);
      continue;
    }
    const auto get_blend_point = [&](std::size_t neighbour) {
      const Point edge = offset(points[i], points[neighbour]);
      return moved(points[i], edge, std::min(0.5, max_blend_length * cell_size / norm(edge)));
    };
    const double entry_length = distance(get_blend_point(i - 1), points[i]);
    add_waypoint(get_blend_point(i - 1), headings[i - 1]);
    add_waypoint(points[i], headings[i - 1] +
                                turn * entry_length /
                                    (entry_length + distance(points[i], get_blend_point(i + 1))));
    add_waypoint(get_blend_point(i + 1), headings[i]);
  }
  add_waypoint(points.back(), headings.back());
  // The gear is ambiguous, so assume that most of the length is driven forward.
  for (double& yaw : yaws) yaw += net_forward < 0 ? half_turn : 0;
  return poses_with(waypoints, yaws);
}

}  // namespace clearway
