#include "clearway/geometry/trajectory.hpp"

#include <ranges>

#include "clearway/base/error.hpp"

namespace clearway {
namespace {

/// The velocity at row `i`, tangent to the parabola through that row and its neighbours.
Point get_row_velocity(std::span<const TimedPose> rows, std::size_t i) {
  const Point incoming = offset(rows[i == 0 ? 0 : i - 1].position, rows[i].position);
  const Point outgoing = offset(rows[i].position, rows[std::min(i + 1, rows.size() - 1)].position);
  const Point tangent =
      norm(incoming) == 0 || norm(outgoing) == 0
          ? moved(incoming, outgoing, 1)
          : moved(moved({}, unit(incoming), norm(outgoing)), unit(outgoing), norm(incoming));
  return moved({}, unit(tangent), std::abs(rows[i].speed));
}

}  // namespace

double duration(std::span<const TimedPose> trajectory) {
  return trajectory.empty() ? 0 : trajectory.back().time - trajectory.front().time;
}

Path positions_of_rows(std::span<const TimedPose> trajectory) {
  Path path;
  path.reserve(trajectory.size());
  for (const TimedPose& row : trajectory) path.push_back(row.position);
  return path;
}

Trajectory with_speeds(Trajectory track) {
  // In seconds. The difference window filters the noise of a dense recording.
  constexpr double half_window = 0.05;
  for (std::size_t i = 0, first = 0, last = 0; i < track.size(); ++i) {
    while (first + 1 < i && track[first + 1].time <= track[i].time - half_window) ++first;
    while (last + 1 < track.size() && track[last].time < track[i].time + half_window) ++last;
    const double period = track[last].time - track[first].time;
    track[i].speed =
        period > 0 ? distance(track[first].position, track[last].position) / period : 0;
  }
  return track;
}

void set_end_positions(Trajectory& trajectory, const Point& start, const Point& goal) {
  const Point first = trajectory.front().position;
  const Point last = trajectory.back().position;
  for (TimedPose& row : trajectory) {
    if (row.position == first || row.position == last)
      row.position = row.position == first ? start : goal;
  }
}

std::size_t row_after(std::span<const TimedPose> trajectory, double time) {
  return std::ranges::upper_bound(trajectory, time, {}, &TimedPose::time) - trajectory.begin();
}

TimedPose pose_at(std::span<const TimedPose> trajectory, double time) {
  const std::size_t next = row_after(trajectory, time);
  if (next == 0 || next == trajectory.size()) {
    const TimedPose& end = next == 0 ? trajectory.front() : trajectory.back();
    return {time, end.position, end.yaw, 0};
  }
  const TimedPose& from = trajectory[next - 1];
  const TimedPose& to = trajectory[next];
  const double fraction = (time - from.time) / (to.time - from.time);
  return {time, between(from.position, to.position, fraction),
          wrapped_angle(from.yaw + wrapped_angle(to.yaw - from.yaw) * fraction),
          std::lerp(from.speed, to.speed, fraction)};
}

double wait_time(std::span<const TimedPose> trajectory) {
  // In world units or radians per second. Slower motion is sensor drift of a stationary robot.
  constexpr double max_drift_rate = 0.005;
  double sum = 0;
  for (const auto& [from, to] : std::views::pairwise(trajectory)) {
    const double period = to.time - from.time;
    if (distance(from.position, to.position) < max_drift_rate * period &&
        std::abs(wrapped_angle(to.yaw - from.yaw)) < max_drift_rate * period)
      sum += period;
  }
  return sum;
}

MotionState state_at(std::span<const TimedPose> trajectory, double time) {
  if (trajectory.empty()) throw Error("the trajectory has no rows");
  if (std::isnan(time)) throw Error("time is NaN, but must be a number");
  const std::size_t next = row_after(trajectory, time);
  if (next == 0 || next == trajectory.size()) return {pose_at(trajectory, time)};
  const TimedPose& from = trajectory[next - 1];
  const TimedPose& to = trajectory[next];
  const double period = to.time - from.time;
  const double fraction = (time - from.time) / period;
  const double turn = wrapped_angle(to.yaw - from.yaw);
  const Point first = get_row_velocity(trajectory, next - 1);
  const Point last = get_row_velocity(trajectory, next);
  return {pose_at(trajectory, time), between(first, last, fraction),
          moved({}, offset(first, last), 1 / period), turn / period};
}

}  // namespace clearway
