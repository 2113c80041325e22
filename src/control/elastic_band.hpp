#pragma once

#include "control/lane_constraints.hpp"
#include "control/occlusion_limit.hpp"
#include "control/reference_path.hpp"

namespace clearway::control {

/// The knots [first, end) of a leg. `frame` is the pose of the leg's frame in the map's frame.
struct LegWindow {
  PathLeg& leg;
  std::size_t first;
  std::size_t end;
  Pose2 frame;

  [[nodiscard]] bool reaches_end() const { return end == leg.knots.size(); }
};

/// Optimises the knots' shifts with `steps` Gauss-Newton iterations. As in Quinlan and Khatib's
/// elastic band (1993), obstacles and blind corners repel the path, and curvature is penalised. In
/// addition, a spring ties each knot to its planned position, and max_deviation and the lanes bound
/// its shift.
void relax_band(const LegWindow& window, const ControlSettings& settings, const Map& map,
                const StaticObstacles& obstacles, const LaneConstraints& lanes,
                const OcclusionLimit& occlusions, int steps);

}  // namespace clearway::control
