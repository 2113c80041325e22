#pragma once

#include "clearway/metrics/noise.hpp"
#include "geometry/angles.hpp"

namespace clearway {

/// The signed angle from `from_yaw` to `to_yaw`, in [-pi, pi].
inline double get_turn(double from_yaw, double to_yaw) {
  const double turn = to_yaw - from_yaw;
  return std::abs(turn) <= half_turn ? turn : wrapped_angle(turn);
}

/// The value at a fractional index.
inline double interpolate(std::span<const double> values, double index) {
  const auto before = static_cast<std::size_t>(index);
  return std::lerp(values[before], values[std::min(before + 1, values.size() - 1)],
                   index - static_cast<double>(before));
}

/// A path, poses or a track in the form that the checks of the geometry read. In world units.
class PoseSequence {
 public:
  /// Without `has_yaws`, a robot with steering faces along the positions. `noise` is what
  /// smooth_recording() was given. `poses` must outlive this.
  PoseSequence(const Map& map, std::span<const Pose> poses, bool has_yaws, const Noise& noise);
  PoseSequence(const Map&, std::vector<Pose>&&, bool, const Noise&) = delete;
  PoseSequence(const PoseSequence&) = delete;
  PoseSequence& operator=(const PoseSequence&) = delete;

  /// The poses for the overlap check.
  [[nodiscard]] std::span<const Pose> poses() const { return poses_; }
  /// The poses for directions and lengths: poses(), but a position is repeated until the
  /// displacement exceeds the noise.
  [[nodiscard]] std::span<const Pose> held_poses() const {
    return held_.empty() ? poses_ : std::span(held_);
  }
  /// The noise of the input, and of headings that are derived from noisy positions.
  [[nodiscard]] const Noise& noise() const { return noise_; }
  /// Converts a fractional index of poses() to one of the input.
  [[nodiscard]] double get_input_index(double index) const;

 private:
  void face_along_path(const Map& map);

  /// The input, or `derived_`.
  std::span<const Pose> poses_;
  std::vector<Pose> derived_;
  std::vector<Pose> held_;
  Noise noise_;
  /// If the poses are derived: for each, and for each input pose, the length up to it.
  std::vector<double> lengths_;
  std::vector<double> input_lengths_;
};

/// Throws Error unless the times of `track` are finite and non-decreasing.
void check_times(std::span<const TimedPose> track);

/// Poses without directions.
std::vector<Pose> to_poses(std::span<const TimedPose> rows);
std::vector<Pose> to_poses(std::span<const Point> path);

/// PoseSequence::held_poses() for `poses` that have yaws.
std::vector<Pose> hold_positions(std::vector<Pose> poses, const Noise& noise);

}  // namespace clearway
