#pragma once

#include "base/infinity.hpp"
#include "cost/motion_model.hpp"

namespace clearway {

/// The previous path, as poses and the motions between them. In cell coordinates.
class PreviousPoses {
 public:
  /// A point on the path: `fraction` of the motion from pose `step_index` to the next.
  struct Location {
    std::size_t step_index = 0;
    double fraction = 0;
    /// The distance in cells from the query pose, with the yaw error scaled by `heading_radius`.
    double offset = infinity;
  };

  /// `poses` must not be empty.
  PreviousPoses(std::span<const Pose> poses, const MotionModel& motion_model);

  [[nodiscard]] Location end() const { return {steps_.size(), 0}; }
  /// Returns the location nearest to a pose, up to `last`. Ties go to the later location.
  [[nodiscard]] Location find_nearest(const Vec2& position, std::optional<double> yaw,
                                      const Location& last) const;
  /// Returns the plausible locations of a robot at this pose, up to `last`, most likely first. Near
  /// a cusp there is one per gear, the later one first, so that the robot never returns to a cusp
  /// that it has almost reached.
  [[nodiscard]] std::vector<Location> find_candidates(const Vec2& position,
                                                      std::optional<double> yaw,
                                                      const Location& last) const;

  [[nodiscard]] Pose2 get_pose(const Location& location) const;
  /// The motions between two locations as feasible arcs, and the end pose of each. get_section()
  /// returns nullopt if the robot lacks one of their gears.
  struct Section {
    std::vector<Motion> motions;
    std::vector<Pose2> ends;
  };
  [[nodiscard]] std::optional<Section> get_section(const Location& first,
                                                   const Location& last) const;

 private:
  [[nodiscard]] Location project_onto_step(std::size_t step, const Vec2& position,
                                           std::optional<double> yaw) const;

  const MotionModel& motion_model_;
  std::vector<Pose2> poses_;
  std::vector<Motion> steps_;
};

}  // namespace clearway
