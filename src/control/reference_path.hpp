#pragma once

#include "control/control_settings.hpp"

namespace clearway::control {

/// The path passed to Controller::set_path(), in the path's frame.
struct InputPath {
  std::vector<Pose> poses;
  bool has_headings = false;
  std::optional<double> goal_yaw{};

  bool operator==(const InputPath&) const = default;
};

/// A uniformly sampled part of the path that is driven in one gear without a stop.
struct PathLeg {
  struct Knot {
    Vec2 position;
    /// Points left of the direction of travel, smoothed over a few knots.
    Vec2 normal{};
    /// The curvature of the positions, and that of the smoothed normals.
    double curvature = 0;
    double smooth_curvature = 0;
    /// The input path's heading, unwrapped.
    double yaw = 0;
    /// The elastic band's displacement along the normal.
    double shift = 0;
    /// The offset along the normal from the previous path, which the robot has left.
    double inherited_offset = 0;
    /// On a precise leg: the exact gap, which is valid while the estimated gap is unchanged.
    double exact_gap = 0;
    std::optional<double> estimated_gap{};
  };

  std::vector<Knot> knots;
  double spacing = 0;
  Gear gear = Gear::forward;
  bool has_headings = false;
  /// Whether the planned poses are tracked as they are, without smoothing or the elastic band.
  bool is_precise = false;
  /// Whether the curvature is mostly noise, as on a recorded path. Its shape is then not preserved.
  bool is_noisy = false;
};

struct KnotIndex {
  std::size_t leg = 0;
  std::size_t knot = 0;
};

/// The length from `index` to the end of the last leg.
double get_remaining_length(std::span<const PathLeg> legs, const KnotIndex& index);

/// The global path, split into legs at cusps and turns in place, and the robot's progress along it.
/// In the path's frame.
class ReferencePath {
 public:
  /// `input` must not be empty. `robot_pose` determines the first gear of a path without headings.
  ReferencePath(const InputPath& input, const ControlSettings& settings, const Pose2& robot_pose,
                bool is_precise);

  /// Sets the progress to the knot of find_join().
  void join(const Pose2& robot_pose, double start_tolerance, const ControlSettings& settings);
  /// If `previous` is the same route and the robot is still at its knot, continues from there.
  /// Returns whether that is so.
  bool resume(const ReferencePath& previous, const Vec2& robot_position, double scale);

  /// Null if the path has no length.
  [[nodiscard]] PathLeg* leg() { return legs_.empty() ? nullptr : &legs_[leg_]; }
  [[nodiscard]] bool is_on_last_leg() const { return leg_ + 1 >= legs_.size(); }
  [[nodiscard]] bool is_precise() const { return !legs_.empty() && legs_.front().is_precise; }
  [[nodiscard]] double remaining_length() const {
    return get_remaining_length(legs_, {leg_, knot_});
  }
  /// The index of the current leg's knot that is nearest to the robot.
  [[nodiscard]] std::size_t knot() const { return knot_; }
  [[nodiscard]] const Vec2& goal() const { return goal_; }

  /// A path planned from the robot's position does not show the robot's deviation from `previous`.
  /// This sets each knot's offset from `previous`, which is bounded by the robot's offset and by
  /// `max_offset`, and does not increase along the path.
  void inherit_offsets(const ReferencePath& previous, const Vec2& robot_position,
                       double max_offset);
  /// Advances knot() along the current leg.
  void update_progress(const Vec2& position);
  void start_next_leg();

 private:
  std::vector<PathLeg> legs_;
  Vec2 goal_;
  std::size_t leg_ = 0;
  std::size_t knot_ = 0;
};

/// Descends from `index` to a local minimum of the distance to `position`.
template <typename Points>
std::size_t find_nearest_from(const Points& points, std::size_t index, const Vec2& position) {
  double min_squared_distance = (points[index].position - position).squared_norm();
  for (const std::ptrdiff_t direction : {1, -1}) {
    for (std::size_t next = index + direction; next < points.size(); next += direction) {
      const double squared_distance = (points[next].position - position).squared_norm();
      if (squared_distance >= min_squared_distance) break;
      min_squared_distance = squared_distance;
      index = next;
    }
  }
  return index;
}

}  // namespace clearway::control
