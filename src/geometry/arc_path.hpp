#pragma once

#include "clearway/geometry/pose2.hpp"

namespace clearway {

/// A continuous path of lines, arcs and in-place rotations.
struct ArcPath {
  Pose2 start;
  std::vector<Motion> motions{};

  /// Returns `start`, followed by the end pose of each motion.
  [[nodiscard]] std::vector<Pose2> compute_poses() const {
    std::vector<Pose2> result{start};
    result.reserve(motions.size() + 1);
    for (const Motion& motion : motions) result.push_back(result.back().advance(motion));
    return result;
  }
  [[nodiscard]] Pose2 compute_end_pose() const {
    Pose2 pose = start;
    for (const Motion& motion : motions) pose = pose.advance(motion);
    return pose;
  }
  [[nodiscard]] double length() const {
    double sum = 0;
    for (const Motion& motion : motions) sum += motion.length();
    return sum;
  }
  void append(std::span<const Motion> extra_motions) {
    motions.insert(motions.end(), extra_motions.begin(), extra_motions.end());
  }
};

/// Concatenates `legs`, which must not be empty. Each leg must start at the previous leg's end.
inline ArcPath concatenate(std::span<const ArcPath> legs) {
  ArcPath path{legs.front().start};
  for (const ArcPath& leg : legs) path.append(leg.motions);
  return path;
}

}  // namespace clearway
