#include "planners/online/arrival_times.hpp"

#include <algorithm>
#include <cmath>

namespace clearway {

std::vector<double> compute_arrival_times(const std::vector<Pose>& poses,
                                          const Trajectory& trajectory, double start_yaw,
                                          std::optional<double> turn_rate) {
  // In world units per radian, so that the poses of an in-place turn get distinct times.
  constexpr double turn_length = 0.01;
  const auto get_turn_angle = [](double from, double to) {
    return std::abs(wrapped_angle(to - from));
  };
  const auto get_step_length = [&](const Point& from, const Point& to, double angle) {
    const double step_length = distance(from, to);
    return step_length > 0 ? step_length : turn_length * angle;
  };
  std::vector<double> row_distances{0};
  for (std::size_t i = 1; i < trajectory.size(); ++i) {
    const TimedPose& last = trajectory[i - 1];
    row_distances.push_back(row_distances.back() +
                            get_step_length(last.position, trajectory[i].position,
                                            get_turn_angle(last.yaw, trajectory[i].yaw)));
  }
  std::vector<double> times{0};
  for (std::size_t i = 1; i < poses.size(); ++i)
    times.push_back(times.back() + get_step_length(poses[i - 1].position, poses[i].position,
                                                   get_turn_angle(poses[i - 1].yaw, poses[i].yaw)));

  const double scale = times.back() > 0 ? row_distances.back() / times.back() : 0;
  const double first_turn =
      turn_rate ? get_turn_angle(start_yaw, trajectory.front().yaw) / *turn_rate : 0;
  for (std::size_t i = 1, row = 1; i < times.size() && trajectory.size() > 1; ++i) {
    const double target = times[i] * scale;
    while (row + 1 < trajectory.size() && row_distances[row] < target) ++row;
    const double span = row_distances[row] - row_distances[row - 1];
    const double fraction = span > 0 ? std::min((target - row_distances[row - 1]) / span, 1.0) : 1;
    times[i] = first_turn + std::lerp(trajectory[row - 1].time, trajectory[row].time, fraction);
  }
  if (turn_rate && poses.size() > 1)
    times.back() += get_turn_angle(trajectory.back().yaw, poses.back().yaw) / *turn_rate;
  return times;
}

}  // namespace clearway
