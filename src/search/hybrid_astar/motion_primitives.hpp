#pragma once

#include "cost/motion_model.hpp"
#include "geometry/angles.hpp"

namespace clearway {

/// The motion primitives of hybrid A*, and the bins in which it keeps one pose each, at several
/// levels of detail. Each level is twice as fine as the last, down to about half a cell. Level 0
/// alone has several resolutions: it is coarser in open space.
class MotionPrimitives {
 public:
  struct Primitive {
    /// In the direction in which the robot drives it.
    Motion motion;
    /// The cost in free space.
    double cost;
    /// By Side: the child's pose in its parent's frame. The goal's tree runs the motion backward.
    std::array<Pose2, 2> end;
  };
  struct Resolution {
    /// Its index among all resolutions.
    std::uint64_t index;
    /// The side of a bin in cells, and the number of bins in a full turn.
    double side;
    int headings;
    /// The maximum displacement of a point of the body by one primitive.
    double travel;
    std::vector<Primitive> primitives;

    [[nodiscard]] std::uint64_t bin(const Pose2& pose) const {
      return bin(pose.position, get_heading_bin(pose));
    }
    [[nodiscard]] std::uint64_t bin(const Vec2& position, int heading) const {
      const auto quantise = [&](double cells) {
        return static_cast<std::uint64_t>(std::max(cells + 0.5, 0.0) / side);
      };
      return ((index << 12 | (heading & (headings - 1))) << 24 | quantise(position.x)) << 24 |
             quantise(position.y);
    }
    /// The index of the heading's bin. The map's axes are at the centres of bins.
    [[nodiscard]] int get_heading_bin(const Pose2& pose) const {
      return static_cast<int>(std::floor(pose.yaw / full_turn * headings + 0.5));
    }
  };

  MotionPrimitives(const MotionModel& motion_model, const Outline& outline);

  [[nodiscard]] int levels() const {
    return static_cast<int>(resolutions_.size()) - open_resolutions;
  }
  /// `gap` is the distance from the body to the nearest obstacle.
  [[nodiscard]] const Resolution& resolution(int level, double gap) const {
    int index = level + open_resolutions;
    while (level == 0 && index > 0 && gap > resolutions_[index - 1].travel) --index;
    return resolutions_[index];
  }
  [[nodiscard]] const Resolution& resolution(std::size_t index) const {
    return resolutions_[index];
  }
  /// The resolution of the bins in which nodes of the two trees are matched.
  [[nodiscard]] const Resolution& meeting_resolution() const {
    return resolutions_[open_resolutions - 1];
  }

 private:
  /// The number of coarser resolutions that level 0 has for open space.
  static constexpr int open_resolutions = 2;
  std::vector<Resolution> resolutions_;
};

}  // namespace clearway
