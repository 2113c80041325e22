#include "control/tight_passage.hpp"

#include <ranges>

namespace clearway::control {
namespace {

/// Whether the robot can drive the step. A recorded or a grid path's headings often do not match
/// its positions.
bool is_drivable_step(const Pose& from, const Pose& to, const ControlSettings& settings) {
  const RobotModel& robot = settings.robot;
  if (robot.holonomic) return true;
  const Motion step = Pose2::create(from).get_motion_to(Pose2::create(to));
  const double tolerance = tuning::tight_passage.max_slip * settings.scale;
  return std::abs(step.sideways) <= tolerance && (robot.reverses || step.forward >= -tolerance);
}

struct CheckedPose {
  /// In the map's frame.
  Pose2 pose;
  /// Capped at get_tight_gap().
  double gap;
  /// Whether the robot stops here, so that the band does not move the pose.
  bool is_stop;
};

/// Whether a lateral shift of the poses in and near `passage` would about double its gap.
bool can_widen(std::span<const CheckedPose> passage, std::span<const CheckedPose> poses,
               const ControlSettings& settings, const StaticObstacles& obstacles) {
  constexpr auto& config = tuning::tight_passage;
  // A body that turns freely needs precision only between two obstacles.
  if (!settings.robot.has_constrained_turning())
    return std::ranges::none_of(passage, [&](const CheckedPose& checked) {
      const double shift = config.min_shift * settings.scale;
      return std::ranges::all_of(std::array{shift, -shift}, [&](double lateral) {
        return obstacles.measure_gap(checked.pose.advance({0, lateral, 0}), shift) <= 0;
      });
    });
  const auto is_near = [&](const CheckedPose& pose, const CheckedPose& end) {
    return (pose.pose.position - end.pose.position).norm() < settings.bounding_radius;
  };
  auto first = poses.begin() + (passage.data() - poses.data());
  auto last = first + std::ssize(passage);
  while (first != poses.begin() && is_near(first[-1], passage.front())) --first;
  while (last != poses.end() && is_near(*last, passage.back())) ++last;
  const std::span<const CheckedPose> shifted_poses(first, last);
  if (std::ranges::any_of(shifted_poses, &CheckedPose::is_stop)) return false;
  const double gap = std::ranges::min(passage, {}, &CheckedPose::gap).gap;
  const double shift = std::max(gap, config.min_shift * settings.scale);
  const double required_gap = gap + config.min_gain * shift;
  return std::ranges::any_of(std::array{shift, -shift}, [&](double lateral) {
    return std::ranges::all_of(shifted_poses, [&](const CheckedPose& checked) {
      Pose2 pose = checked.pose;
      pose.position = pose.transform({0, lateral});
      return obstacles.measure_gap(pose, required_gap) >= required_gap;
    });
  });
}

}  // namespace

bool has_tight_passage(const InputPath& path, const Pose2& path_frame, const Vec2& position,
                       double range, const ControlSettings& settings,
                       const StaticObstacles& obstacles) {
  if (!path.has_headings) return false;
  const double tight_gap = get_tight_gap(settings);
  std::vector<CheckedPose> poses;
  for (std::size_t i = 1; i < path.poses.size(); ++i) {
    const Pose& pose = path.poses[i];
    const Vec2 map_position = path_frame.transform(Vec2::from_point(pose.position));
    if ((map_position - position).squared_norm() > range * range || !obstacles.covers(map_position))
      continue;
    if (!is_drivable_step(path.poses[i - 1], pose, settings)) return false;
    const Pose2 map_pose = Pose2::create(map_position, pose.yaw + path_frame.yaw);
    const bool is_stop = i + 1 == path.poses.size() || pose.gear() == Gear::in_place ||
                         pose.gear() != path.poses[i + 1].gear();
    poses.push_back({map_pose, obstacles.measure_gap(map_pose, tight_gap), is_stop});
    if (poses.back().gap <= 0) return false;
  }
  const auto is_tight = [&](const CheckedPose& pose) { return pose.gap < tight_gap; };
  for (auto first = std::ranges::find_if(poses, is_tight); first != poses.end();) {
    const auto last = std::find_if_not(first, poses.end(), is_tight);
    if (!can_widen({first, last}, poses, settings, obstacles)) return true;
    first = std::find_if(last, poses.end(), is_tight);
  }
  return false;
}

std::optional<InputPath> widen_final_turn(const InputPath& path, const Pose2& path_frame,
                                          double max_shift, const ControlSettings& settings,
                                          const StaticObstacles& obstacles) {
  const Pose& end = path.poses.back();
  const Vec2 goal = path_frame.transform(Vec2::from_point(end.position));
  if (!path.goal_yaw || end.gear() != Gear::in_place || settings.robot.is_round() ||
      !obstacles.covers(goal))
    return std::nullopt;
  const double tight_gap = get_tight_gap(settings);
  const auto [clearance, gradient] = obstacles.get_distance(goal);
  const double length = std::min(settings.bounding_radius + tight_gap - clearance, max_shift);
  if (length <= 0 || gradient == Vec2{}) return std::nullopt;
  const Vec2 shift = gradient.rotate_inverse(path_frame.heading) * (length / gradient.norm());
  const auto measure_gap = [&](const Pose& pose) {
    return obstacles.measure_gap(path_frame.compose(Pose2::create(pose)), tight_gap);
  };
  InputPath widened = path;
  for (Pose& pose : widened.poses | std::views::reverse) {
    const double weight = 1 - distance(pose.position, end.position) / settings.scale;
    if (weight <= 0) break;
    const double gap = measure_gap(pose);
    pose.position = moved(pose.position, shift.to_point(), weight);
    if (measure_gap(pose) < gap) return std::nullopt;
  }
  return widened;
}

}  // namespace clearway::control
