#pragma once

#include "world/navigation_goals.hpp"

namespace clearway_nav2 {

/// The outcome of navigating to one goal.
struct RunRecord {
  bool arrived = false;
  double duration = 0;
  /// The ground-truth pose after each control cycle.
  std::vector<clearway::Pose2> track;
  /// The poses at which the controller aborted a path.
  std::vector<clearway::Pose2> abort_poses;
  int failed_plan_count = 0;
  /// The planning time of each path, as measured by the server.
  std::vector<double> planning_ms;
  /// The remaining time that the planner published with its first path, if any.
  std::optional<double> predicted_duration;
};

/// In seconds. It stops a robot that circles, and is several times the slowest arrival.
inline double compute_time_limit(const NavigationGoal& navigation_goal) {
  constexpr double base_seconds = 180;
  constexpr double seconds_per_metre = 20;
  return base_seconds + seconds_per_metre *
                            (navigation_goal.goal.position - navigation_goal.start.position).norm();
}

/// Whether a successful task ended at the goal. A planner may end its path short of the goal.
inline bool is_at_goal(const clearway::Pose2& pose, const clearway::Pose2& goal) {
  // In metres. It exceeds the goal checker's default tolerance of 0.25.
  constexpr double arrival_distance = 0.5;
  return (goal.position - pose.position).norm() <= arrival_distance;
}

}  // namespace clearway_nav2
