#include "control/path_join.hpp"

#include "base/infinity.hpp"
#include "control/tuning.hpp"

namespace clearway::control {
namespace {

/// A local minimum of the distance from the robot to the path.
struct PathPass {
  KnotIndex index;
  double distance;
  /// The distance plus a penalty for the heading error.
  double cost;
};

std::vector<PathPass> find_passes(std::span<const PathLeg> legs, const Pose2& robot_pose,
                                  const ControlSettings& settings) {
  std::vector<PathPass> passes;
  for (std::size_t leg_index = 0; leg_index < legs.size(); ++leg_index) {
    const PathLeg& leg = legs[leg_index];
    const std::size_t last = leg.knots.size() - 1;
    const auto get_distance = [&](std::size_t i) {
      return (leg.knots[i].position - robot_pose.position).squared_norm();
    };
    for (std::size_t i = 0; i <= last; ++i) {
      if ((i > 0 && get_distance(i - 1) <= get_distance(i)) ||
          (i < last && get_distance(i + 1) < get_distance(i)))
        continue;
      const PathLeg::Knot& knot = leg.knots[i];
      double distance = infinity;
      for (const std::size_t neighbour : {i - std::min<std::size_t>(i, 1), std::min(i + 1, last)})
        distance = std::min(
            distance,
            clearway::distance(
                robot_pose.position.to_point(),
                nearest_on_segment(robot_pose.position.to_point(), knot.position.to_point(),
                                   leg.knots[neighbour].position.to_point())));
      const Vec2 heading = settings.robot.holonomic && leg.has_headings
                               ? Vec2::from_angle(knot.yaw)
                               : knot.normal.perpendicular() * -get_sign(leg.gear);
      passes.push_back({{leg_index, i},
                        distance,
                        distance + tuning::path_join.heading_cost * settings.scale *
                                       (1 - heading.dot(robot_pose.heading)) / 2});
    }
  }
  return passes;
}

}  // namespace

KnotIndex find_join(std::span<const PathLeg> legs, const Pose2& robot_pose, double start_tolerance,
                    const ControlSettings& settings) {
  constexpr auto& config = tuning::path_join;
  const double precision = config.precision * settings.scale;
  const double max_tolerance = config.max_tolerance * settings.scale;
  const std::vector<PathPass> passes = find_passes(legs, robot_pose, settings);
  const PathPass& best = *std::ranges::min_element(passes, {}, &PathPass::cost);
  // The farther the robot is from the path, the less its position discriminates between passes.
  const double tolerance = std::min(precision + best.distance, max_tolerance);
  const PathPass& earliest = *std::ranges::find_if(
      passes, [&](const PathPass& pass) { return pass.cost <= best.cost + tolerance; });

  const double start_distance = (legs.front().knots.front().position - robot_pose.position).norm();
  if (start_distance > std::max(start_tolerance, best.distance + max_tolerance))
    return earliest.index;
  const bool is_on_later_pass =
      earliest.cost <= precision && passes.front().distance > earliest.distance + precision &&
      get_remaining_length(legs, earliest.index) > start_tolerance + settings.scale;
  return is_on_later_pass ? earliest.index : KnotIndex{};
}

}  // namespace clearway::control
