#pragma once

#include <optional>

#include "clearway/geometry/point.hpp"

namespace clearway_nav2 {

/// The progress checker's parameters, in metres and seconds. The first two are those of Nav2's
/// SimpleProgressChecker.
struct ProgressConfig {
  double required_movement_radius = 0.5;
  double movement_time_allowance = 10;
  /// After this time, a pedestrian is in effect a static obstacle, and the tree should recover.
  double max_wait = 60;

  /// Throws clearway::Error, naming the parameter.
  void validate() const;
};

/// Requires the robot to move `required_movement_radius` within `movement_time_allowance`. That
/// timer pauses while the robot yields to moving obstacles.
class ProgressMonitor {
 public:
  void configure(const ProgressConfig& config) { config_ = config; }
  void reset() { baseline_.reset(); }
  /// Returns false once the robot is stuck.
  bool check(double time, const clearway::Point& position, bool is_waiting);

 private:
  ProgressConfig config_;
  std::optional<clearway::Point> baseline_;
  double last_time_ = 0;
  /// The seconds spent waiting and driving since the robot was at `baseline_`.
  double wait_time_ = 0;
  double drive_time_ = 0;
};

}  // namespace clearway_nav2
