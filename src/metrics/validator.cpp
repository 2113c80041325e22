#include "clearway/metrics/validator.hpp"

#include <format>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "clearway/metrics/driving.hpp"
#include "clearway/metrics/path_assessment.hpp"
#include "metrics/constraint_checks.hpp"
#include "metrics/pose_sequence.hpp"
#include "metrics/traffic_check.hpp"

namespace clearway {
namespace {

void append_violations(std::vector<Violation>& violations, std::vector<Violation> additional) {
  std::ranges::move(additional, std::back_inserter(violations));
}

/// Sets the `time` of `violation`, and appends it to the message.
void set_violation_time(Violation& violation, double time) {
  violation.time = time;
  violation.notice.fact += ", at time " + format_time(time);
}

/// The constraints that need no times: overlaps, steering and lanes.
std::vector<Violation> check_geometry(const Map& map, std::span<const Pose> poses, bool has_yaws,
                                      const Noise& noise, const Constraints& constraints,
                                      const Cancellation& cancellation) {
  const PoseSequence sequence(map, poses, has_yaws, noise);
  std::vector<Violation> violations =
      find_overlaps(map, sequence.poses(), constraints, noise, cancellation);
  if (!map.robot().is_heading_independent() && !map.robot().holonomic)
    append_violations(violations,
                      check_driving(map, sequence.held_poses(), sequence.noise()).faults);
  append_violations(violations,
                    find_wrong_ways(map, sequence.held_poses(), has_yaws, noise, cancellation));
  for (Violation& violation : violations)
    violation.waypoint_index = sequence.get_input_index(violation.waypoint_index);
  return violations;
}

std::vector<Violation> check_trajectory(const Map& map, const Course& course,
                                        const Constraints& constraints,
                                        const Cancellation& cancellation) {
  const std::span<const TimedPose> rows = course.trajectory;
  std::vector<Violation> violations = find_limit_violations(map, course, constraints, cancellation);
  append_violations(violations, check_geometry(map, to_poses(rows), course.has_yaws, course.noise,
                                               constraints, cancellation));
  for (Violation& violation : violations) {
    const auto row = static_cast<std::size_t>(violation.waypoint_index);
    set_violation_time(violation,
                       std::lerp(rows[row].time, rows[std::min(row + 1, rows.size() - 1)].time,
                                 violation.waypoint_index - static_cast<double>(row)));
  }
  append_violations(violations,
                    find_moving_overlaps(map, course, constraints.moving, cancellation));
  return violations;
}

std::optional<Violation> check_risk(const Map& map, const Course& course,
                                    const Constraints& constraints,
                                    const Cancellation& cancellation) {
  if (!constraints.max_risk) return std::nullopt;
  const std::optional<double> position_error =
      constraints.position_error ? constraints.position_error : map.options().position_error;
  if (!position_error)
    throw Error(std::format("max_risk is {}, but position_error, which it requires, is not set",
                            *constraints.max_risk));
  const bool is_timed = course.poses.empty() && course.path.empty();
  const std::vector<Pose> converted =
      is_timed ? to_poses(course.trajectory) : to_poses(course.path);
  const PoseSequence sequence(map, course.poses.empty() ? converted : course.poses,
                              is_timed ? course.has_yaws : !course.poses.empty(), course.noise);
  const std::span<const Pose> poses = sequence.held_poses();
  if (poses.empty() || !map.grid().covers(positions(poses))) return std::nullopt;
  const CollisionRisk risk = constraints.known_risk
                                 ? *constraints.known_risk
                                 : estimate_path_risk(map, poses, *position_error, cancellation);
  if (risk.probability <= *constraints.max_risk) return std::nullopt;

  Violation violation{Constraint::max_risk, risk.probability, *constraints.max_risk,
                      risk.place.value_or(poses.front().position)};
  const auto find_nearest = [&](auto rows) {
    return std::ranges::min_element(
               rows, {},
               [&](const auto& row) { return distance(row.position, violation.position); }) -
           rows.begin();
  };
  violation.waypoint_index = sequence.get_input_index(static_cast<double>(find_nearest(poses)));
  violation.notice = {
      std::format("the collision risk is {}, above the limit of {}, and is highest at {}",
                  risk_text(risk.probability), exact_text(violation.limit),
                  short_text(violation.position, map.shape().dims()))};
  if (!course.trajectory.empty()) {
    set_violation_time(violation, course.trajectory.begin()[find_nearest(course.trajectory)].time);
  }
  return violation;
}

}  // namespace

std::vector<Violation> find_violations(const Map& map, const Course& course,
                                       const Constraints& constraints,
                                       const Cancellation& cancellation) {
  if (course.trajectory.empty() && !constraints.moving.empty())
    throw Error("the path has no times, but a check against moving obstacles requires them");
  std::vector<Violation> violations;
  if (!course.trajectory.empty())
    violations = check_trajectory(map, course, constraints, cancellation);
  // A trajectory rounds the corners of its path, so neither check implies the other.
  if (violations.empty() && !course.poses.empty()) {
    violations = check_geometry(map, course.poses, true, course.noise, constraints, cancellation);
  } else if (violations.empty() && !course.path.empty()) {
    violations =
        check_geometry(map, to_poses(course.path), false, course.noise, constraints, cancellation);
  }
  if (std::optional<Violation> risk = check_risk(map, course, constraints, cancellation))
    violations.push_back(std::move(*risk));
  std::ranges::stable_sort(violations, {}, [](const Violation& violation) {
    return violation.time.value_or(violation.waypoint_index);
  });
  for (Violation& violation : violations) violation.notice.place = violation.position;
  return violations;
}

}  // namespace clearway
