#include <format>

#include "clearway/base/text.hpp"
#include "clearway/map/grid_messages.hpp"
#include "metrics/constraint_checks.hpp"
#include "metrics/limit_pass.hpp"
#include "metrics/pose_sequence.hpp"

namespace clearway {
namespace {

/// How far the first motion may deviate from StartMotion::direction.
constexpr double max_start_angle_degrees = 45;

}  // namespace

std::optional<Violation> check_start_motion(const Map& map, const Course& course,
                                            const MotionLimits& limits, const StartMotion& start) {
  const Grid& grid = map.grid();
  const TimedPose& first = course.trajectory.front();
  const TimedPose& next = course.trajectory[std::min(row_after(course.trajectory, first.time),
                                                     course.trajectory.size() - 1)];
  const Point step = offset(first.position, next.position);
  const double period = next.time - first.time;
  const bool reverses =
      course.has_yaws && grid.dims() == 2 && !map.robot().holonomic &&
      get_step_direction(Vec2::from_point(step).dot(Vec2::from_angle(first.yaw)), norm(step)) < 0;
  const double speed = period > 0 ? (reverses ? -1 : 1) * norm(step) / period : 0;
  const auto describe = [&](double value, const std::string& problem_text) {
    return Violation{
        Constraint::start_speed,
        value,
        start.speed,
        first.position,
        first.time,
        {std::format("the robot moves at {}/s at the start {}, but the trajectory begins {}",
                     format_distance(grid, start.speed / grid.frame().resolution()),
                     short_text(first.position, grid.dims()), problem_text)}};
  };
  if (limits.max_acceleration &&
      std::abs(speed - start.speed) >
          *limits.max_acceleration * period + limit_slack * std::abs(start.speed))
    return describe(
        speed, std::format("at {}/s", format_distance(grid, speed / grid.frame().resolution())));
  if (!start.direction || start.speed == 0 || speed == 0 ||
      !(limits.max_acceleration || limits.max_lateral_acceleration))
    return std::nullopt;
  const double angle = angle_degrees(step, *start.direction);
  if (angle <= max_start_angle_degrees) return std::nullopt;
  return describe(speed * std::cos(angle * degree),
                  std::format("{:.0f} degrees off its direction", angle));
}

}  // namespace clearway
