#include "planners/traffic/start_manoeuvres.hpp"

#include "base/float_tolerances.hpp"
#include "clearway/trajectory/timing.hpp"
#include "collision/collision_checker.hpp"
#include "cost/length_scale.hpp"
#include "map/zone_field.hpp"
#include "planners/traffic/traffic_planner.hpp"
#include "planners/traffic/tuning.hpp"
#include "smoothing/corner_rounding.hpp"

namespace clearway {
namespace {

/// A motion at a constant twist.
struct BodyArc {
  /// The unit direction of travel in the body frame.
  Point direction{1, 0, 0};
  /// In radians per cell.
  double curvature = 0;

  [[nodiscard]] double get_max_step() const {
    return std::min(max_pose_spacing, max_pose_turn / std::abs(curvature));
  }
  [[nodiscard]] Pose advance(const Pose& pose, double length) const {
    const Pose2 next =
        Pose2::create(pose).advance(Motion{direction[0], direction[1], curvature} * length);
    return {{next.position.x, next.position.y, pose.position[2] + direction[2] * length},
            next.yaw,
            get_step_direction(direction[0], 1)};
  }
};

/// Times `poses` from the query's start state. Returns nullopt unless they are collision-free, end
/// at a valid pose, and are feasible from the start speed.
std::optional<Trajectory> time_manoeuvre(const Map& map, const ContinuousQuery& query,
                                         std::vector<Pose>& poses) {
  poses[0].set_gear(poses[1].gear());
  const CollisionChecker checker(map, get_hard_lanes(map, query.cancellation()));
  for (std::size_t i = 1; i < poses.size(); ++i) {
    if (!map.shape().covers(poses[i].position) || !checker.is_step_free(poses[i - 1], poses[i]))
      return std::nullopt;
  }
  if (!CollisionChecker(map).fits(poses.back().position, poses.back().yaw)) return std::nullopt;
  Timing timing =
      time_path(map, map.grid().poses_to_world(poses), query.world.limits,
                {query.world.start_speed, query.world.start_time}, query.cancellation());
  if (!timing.is_feasible) return std::nullopt;
  return std::move(timing.trajectory);
}

/// The start of a retreat: the poses of an optional turn in place, and the arc that follows.
struct RetreatPrimitive {
  std::vector<Pose> poses;
  BodyArc arc{};
};

std::vector<RetreatPrimitive> get_retreat_primitives(const Map& map, const ContinuousQuery& query) {
  constexpr int count = tuning::start_manoeuvres.direction_count;
  const RobotModel& robot = map.robot();
  const Pose start{query.waypoints().front(), query.start_yaw.value_or(0)};
  std::vector<RetreatPrimitive> primitives;
  for (int i = 0; i < count; ++i) {
    const double angle = wrapped_angle(i * full_turn / count);
    if (!query.start_yaw) {
      primitives.push_back({{{start.position, angle}}});
      continue;
    }
    if (robot.holonomic) primitives.push_back({{start}, {Vec2::from_angle(angle).to_point()}});
    if (!robot.is_car() && i > 0)
      append_turn(primitives.emplace_back(std::vector{start}).poses, start.yaw + angle);
  }
  if (map.shape().dims() == 3) {
    for (const double sign : {1.0, -1.0}) primitives.push_back({{start}, {{0, 0, sign}}});
  }
  if (!query.start_yaw || robot.holonomic) return primitives;
  const double radius = std::max(robot.turning_radius, length_scale(map));
  for (const double gear : {1.0, -1.0}) {
    for (const double steering : {0.0, 1.0, -1.0}) {
      if (gear > 0 || robot.reverses)
        primitives.push_back({{start}, {{gear, 0, 0}, steering / radius}});
    }
  }
  return primitives;
}

}  // namespace

void append_turn(std::vector<Pose>& poses, double yaw) {
  const Pose first = poses.back();
  const double turn = wrapped_angle(yaw - first.yaw);
  const int step_count =
      static_cast<int>(std::ceil((std::abs(turn) - frame_error) / max_pose_turn));
  for (int step = 1; step <= step_count; ++step)
    poses.push_back({first.position, wrapped_angle(first.yaw + turn * step / step_count), 0});
}

std::vector<StartManoeuvre> find_braking_manoeuvres(const Map& map, const ContinuousQuery& query,
                                                    const Point& direction, double yaw) {
  constexpr auto& constants = tuning::start_manoeuvres;
  const MotionLimits& limits = query.limits;
  if (!limits.max_acceleration || !query.escape.empty()) return {};
  const double speed = std::abs(query.start_speed);
  // In cells. time_path() would treat a much shorter move as zero length.
  constexpr double min_length = 0.01;
  const double length = std::max(
      constants.braking_reserve * speed * speed / (2 * *limits.max_acceleration), min_length);
  // A longer line leaves the map.
  if (length > norm(centre(map.shape().box().high)) + 2) return {};
  const double max_curvature = std::min(
      {map.resolution() / map.world_robot().turning_radius,
       limits.max_turn_rate.value_or(infinity) / speed,
       limits.max_lateral_acceleration.value_or(*limits.max_acceleration) / (speed * speed),
       half_turn / 2 / length});
  const Vec2 body_direction = Vec2::from_point(direction).rotate_inverse(Vec2::from_angle(yaw));
  std::vector<StartManoeuvre> manoeuvres;
  for (const double fraction : constants.braking_curvatures) {
    const BodyArc arc{{body_direction.x, body_direction.y, direction[2]}, fraction * max_curvature};
    const int step_count = static_cast<int>(length / arc.get_max_step()) + 1;
    std::vector<Pose> poses{{query.waypoints().front(), yaw}};
    // time_path() spreads the final curvature change over the last step, so add one step beyond the
    // braking distance if it is collision-free.
    for (int step = 0; step <= step_count; ++step)
      poses.push_back(arc.advance(poses.back(), length / step_count));
    std::optional<Trajectory> rows = time_manoeuvre(map, query, poses);
    if (!rows) {
      poses.pop_back();
      rows = time_manoeuvre(map, query, poses);
    }
    if (rows) manoeuvres.push_back({std::move(poses), duration(*rows)});
  }
  return manoeuvres;
}

std::vector<StartManoeuvre> find_retreat_manoeuvres(const Map& map, const ContinuousQuery& query,
                                                    const StartGaps& gaps) {
  constexpr auto& constants = tuning::start_manoeuvres;
  if (!query.escape.empty()) return {};
  const double resolution = map.resolution();
  const double min_distance = map.robot().bounding_radius() +
                              constants.clearance * length_scale(map) + map.robot().turning_radius;
  const auto is_clear_of_obstacles = [&](const Pose& pose) {
    return gaps.get_distance(map.grid().to_world(pose.position)) >= min_distance * resolution;
  };
  std::vector<StartManoeuvre> manoeuvres;
  for (auto& [poses, arc] : get_retreat_primitives(map, query)) {
    const double step = arc.get_max_step();
    auto steps_left = static_cast<int>(constants.max_length * min_distance / step);
    do {
      poses.push_back(arc.advance(poses.back(), step));
    } while (--steps_left > 0 && !is_clear_of_obstacles(poses.back()));
    if (!is_clear_of_obstacles(poses.back())) continue;
    const std::optional<Trajectory> rows = time_manoeuvre(map, query, poses);
    if (rows && find_start_gaps(map, query.world.moving, rows->front(), !query.start_yaw)
                    .are_respected_by(*rows, query.cancellation()))
      manoeuvres.push_back({std::move(poses), duration(*rows)});
  }
  const double seconds_per_cell = resolution / query.world.limits.max_speed.value_or(1);
  std::ranges::stable_sort(manoeuvres, {}, [&](const StartManoeuvre& manoeuvre) {
    return manoeuvre.duration +
           seconds_per_cell * distance(manoeuvre.poses.back().position, query.waypoints()[1]);
  });
  return manoeuvres;
}

}  // namespace clearway
