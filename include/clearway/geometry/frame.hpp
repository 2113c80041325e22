#pragma once

#include <string>
#include <vector>

#include "clearway/geometry/path.hpp"

namespace clearway {

/// The transform between cells and the world: world = origin + rotation by yaw of (cell + 0.5) *
/// resolution.
class Frame {
 public:
  Frame() = default;
  /// `resolution` is in metres per cell, `yaw` in radians. Throws Error for a value out of range.
  explicit Frame(double resolution, const Point& origin = {}, double yaw = 0);
  /// The frame whose world coordinates are the cell coordinates.
  static Frame cells();

  [[nodiscard]] double resolution() const { return resolution_; }
  [[nodiscard]] const Point& origin() const { return origin_; }
  [[nodiscard]] double yaw() const { return yaw_; }
  [[nodiscard]] bool in_cells() const { return in_cells_; }
  [[nodiscard]] const char* unit_name() const { return in_cells_ ? "cells" : "m"; }

  [[nodiscard]] Point to_world(const Point& cell, int dims) const;
  [[nodiscard]] Point to_cells(const Point& world, int dims) const;

  /// Lengths, and quantities proportional to length such as speeds.
  [[nodiscard]] double length_to_world(double cells) const { return cells * resolution_; }
  [[nodiscard]] double length_to_cells(double world) const { return world / resolution_; }
  /// The results are not wrapped to [-pi, pi].
  [[nodiscard]] double yaw_to_world(double cell_yaw) const { return cell_yaw + yaw_; }
  [[nodiscard]] double yaw_to_cells(double world_yaw) const { return world_yaw - yaw_; }
  /// These only rotate, so they preserve a direction's length.
  [[nodiscard]] Point direction_to_world(const Point& direction) const {
    return {cos_ * direction[0] - sin_ * direction[1], sin_ * direction[0] + cos_ * direction[1],
            direction[2]};
  }
  [[nodiscard]] Point direction_to_cells(const Point& direction) const {
    return {cos_ * direction[0] + sin_ * direction[1], cos_ * direction[1] - sin_ * direction[0],
            direction[2]};
  }
  [[nodiscard]] Pose pose_to_world(const Pose& pose, int dims) const;
  [[nodiscard]] std::vector<Pose> poses_to_world(std::vector<Pose> poses, int dims) const;
  [[nodiscard]] Pose pose_to_cells(const Pose& pose, int dims) const {
    return {to_cells(pose.position, dims), yaw_to_cells(pose.yaw), pose.direction};
  }

  /// Returns the frame of a 2D grid whose cell (0, 0) is the cell `corner` of this frame.
  [[nodiscard]] Frame from_cell(const Cell& corner) const;

  bool operator==(const Frame&) const = default;

 private:
  double resolution_ = 1;
  Point origin_{};
  double yaw_ = 0;
  double cos_ = 1;
  double sin_ = 0;
  bool in_cells_ = false;
};

}  // namespace clearway
