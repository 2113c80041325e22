#include "clearway/geometry/frame.hpp"

#include <format>

#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/base/value_range.hpp"

namespace clearway {

Frame::Frame(double resolution, const Point& origin, double yaw)
    : resolution_(resolution),
      origin_(origin),
      yaw_(yaw),
      cos_(std::cos(yaw)),
      sin_(std::sin(yaw)) {
  ValueRange::closed(1e-6, 1e6).check("resolution", resolution);
  if (!(norm(origin) <= limits::max_coordinate) || !std::isfinite(yaw)) {
    throw Error(std::format("origin is {} with yaw {}, but must be finite and within {} m of 0",
                            short_text(origin, 3), yaw, exact_text(limits::max_coordinate)));
  }
}

Frame Frame::cells() {
  Frame frame;
  frame.in_cells_ = true;
  return frame;
}

Point Frame::to_world(const Point& cell, int dims) const {
  if (in_cells_) return {origin_[0] + cell[0], origin_[1] + cell[1], dims == 3 ? cell[2] : 0};
  const double x = (cell[0] + 0.5) * resolution_;
  const double y = (cell[1] + 0.5) * resolution_;
  return {origin_[0] + cos_ * x - sin_ * y, origin_[1] + sin_ * x + cos_ * y,
          dims == 3 ? origin_[2] + (cell[2] + 0.5) * resolution_ : 0};
}

Frame Frame::from_cell(const Cell& corner) const {
  Frame shifted = *this;
  const Point corner_offset = direction_to_world(moved({}, centre(corner), resolution_));
  shifted.origin_[0] += corner_offset[0];
  shifted.origin_[1] += corner_offset[1];
  return shifted;
}

Point Frame::to_cells(const Point& world, int dims) const {
  if (in_cells_) return {world[0] - origin_[0], world[1] - origin_[1], dims == 3 ? world[2] : 0};
  const Point local = direction_to_cells(offset(origin_, world));
  return {length_to_cells(local[0]) - 0.5, length_to_cells(local[1]) - 0.5,
          dims == 3 ? length_to_cells(local[2]) - 0.5 : 0};
}

Pose Frame::pose_to_world(const Pose& pose, int dims) const {
  return {to_world(pose.position, dims),
          yaw_ != 0 ? wrapped_angle(yaw_to_world(pose.yaw)) : pose.yaw, pose.direction};
}

std::vector<Pose> Frame::poses_to_world(std::vector<Pose> poses, int dims) const {
  for (Pose& pose : poses) pose = pose_to_world(pose, dims);
  return poses;
}

}  // namespace clearway
