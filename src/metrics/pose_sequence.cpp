#include "metrics/pose_sequence.hpp"

#include <format>

#include "clearway/base/error.hpp"
#include "clearway/map/comfort.hpp"
#include "geometry/tangent_poses.hpp"

namespace clearway {
namespace {

/// In multiples of the position noise. Smoothed positions of a robot at rest stay within it.
constexpr double hold_radius = 2;
/// In radians. A robot that turns farther within that radius turns in place.
constexpr double min_held_turn = 0.35;
/// In multiples of the position noise: the chord that gives a heading to about `tangent_yaw_noise`.
constexpr double tangent_chord = 12;
constexpr double tangent_yaw_noise = 0.04;
/// A sharper corner of a noisy path is a cusp or a turn in place, and no chord cuts it.
constexpr double sharp_corner_degrees = 60;

/// The path in chords of about `chord_length`, with its sharp corners.
Path resample_between_corners(const Path& path, double chord_length) {
  Path resampled{path.front()};
  for (std::size_t first = 0, last = 1; last < path.size(); ++last) {
    if (last + 1 < path.size() &&
        angle_degrees(offset(path[last - 1], path[last]), offset(path[last], path[last + 1])) <
            sharp_corner_degrees)
      continue;
    const Path part(&path[first], &path[last] + 1);
    const double chord_count =
        std::min(length(part) / chord_length, 1.0 * static_cast<double>(last - first));
    const Path points = resample(part, static_cast<std::size_t>(std::max(chord_count, 1.0)));
    resampled.insert(resampled.end(), points.begin() + 1, points.end());
    first = last;
  }
  return resampled;
}

}  // namespace

void check_times(std::span<const TimedPose> track) {
  for (std::size_t i = 0; i < track.size(); ++i) {
    if (!std::isfinite(track[i].time))
      throw Error(
          std::format("the time of waypoint {} is {}, but must be finite", i + 1, track[i].time));
    if (i > 0 && track[i].time < track[i - 1].time)
      throw Error(
          std::format("the time of waypoint {} is {}, but must be at least the previous time, {}",
                      i + 1, track[i].time, track[i - 1].time));
  }
}

std::vector<Pose> to_poses(std::span<const TimedPose> rows) {
  std::vector<Pose> poses(rows.size());
  std::ranges::transform(rows, poses.begin(),
                         [](const TimedPose& row) { return Pose{row.position, row.yaw}; });
  return poses;
}

std::vector<Pose> to_poses(std::span<const Point> path) {
  std::vector<Pose> poses(path.size());
  std::ranges::transform(path, poses.begin(), [](const Point& point) { return Pose{point}; });
  return poses;
}

std::vector<Pose> hold_positions(std::vector<Pose> poses, const Noise& noise) {
  for (std::size_t first = 0, end = 0; first < poses.size() && noise.position > 0; first = end) {
    Pose held = poses[first];
    Point sum{};
    double max_turn = 0;
    for (; end < poses.size() &&
           distance(poses[end].position, held.position) < hold_radius * noise.position;
         ++end) {
      sum = moved(sum, offset(held.position, poses[end].position), 1);
      max_turn = std::max(max_turn, std::abs(get_turn(held.yaw, poses[end].yaw)));
    }
    const bool turns_in_place = max_turn > min_held_turn + 2 * noise.yaw;
    if (turns_in_place) {
      held.position = moved(held.position, sum, 1 / static_cast<double>(end - first));
    } else if (first > 0 && end == poses.size()) {
      held = poses.back();
    }
    for (Pose& pose : std::span(poses).first(end).subspan(first))
      pose = {held.position, turns_in_place ? pose.yaw : held.yaw};
  }
  return poses;
}

PoseSequence::PoseSequence(const Map& map, std::span<const Pose> poses, bool has_yaws,
                           const Noise& noise)
    : poses_(poses), noise_(noise) {
  if (noise.position > 0) held_ = hold_positions({poses.begin(), poses.end()}, noise);
  if (!has_yaws && !poses_.empty() && !map.robot().is_heading_independent()) face_along_path(map);
}

void PoseSequence::face_along_path(const Map& map) {
  Path path = positions(held_poses());
  input_lengths_ = lengths_along(path);
  const double chord_length =
      std::min(tangent_chord * noise_.position, comfort_margin(map.grid().frame()) / 2);
  if (chord_length > 0) {
    path.erase(std::ranges::unique(path).begin(), path.end());
    path = resample_between_corners(path, chord_length);
    noise_.yaw = tangent_yaw_noise;
  }
  derived_ = compute_tangent_poses(path, map.robot().may_reverse(),
                                   std::max(map.resolution(), chord_length));
  poses_ = derived_;
  held_.clear();
  lengths_ = lengths_along(positions(poses_));
}

double PoseSequence::get_input_index(double index) const {
  if (lengths_.empty()) return index;
  const double along = interpolate(lengths_, index);
  if (along == 0) return 0;
  const double target = along / lengths_.back() * input_lengths_.back();
  const auto next = std::lower_bound(input_lengths_.begin() + 1, input_lengths_.end() - 1, target);
  const double step = *next - *(next - 1);
  return static_cast<double>(next - input_lengths_.begin()) -
         (step > 0 ? (*next - target) / step : 0);
}

}  // namespace clearway
