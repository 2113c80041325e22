#pragma once

#include "base/infinity.hpp"
#include "clearway/planners/planner.hpp"
#include "control/control_settings.hpp"
#include "perception/stationary_obstacles.hpp"

namespace clearway::control {

/// Gives a planner another map until the end of the scope.
class ScopedMap {
 public:
  ScopedMap(Planner& planner, Map map) : planner_(planner), original_(planner.map()) {
    planner.set_map(std::move(map));
  }
  ScopedMap(const ScopedMap&) = delete;
  ScopedMap& operator=(const ScopedMap&) = delete;
  ~ScopedMap() { planner_.set_map(original_); }

 private:
  Planner& planner_;
  Map original_;
};

/// Throws Error unless `planner` plans for the robot's whole body.
void check_planner(const Planner& planner);

/// The path's offset from the goal adds to the robot's offset from the path's end, so each gets
/// half the tolerance.
Request halve_tolerances(Request request, const MapOptions& map_options);

/// Makes the successive plans of one trip. It drops the via points that are passed, and avoids the
/// stationary obstacles that stall the robot.
class Replanner {
 public:
  /// Tracks are reliable within `sensing_range`.
  Replanner(Request request, const ControlSettings& settings, double sensing_range);

  /// The request of the next plan, with the remaining via points.
  [[nodiscard]] const Request& request() const { return request_; }
  [[nodiscard]] std::size_t plan_count() const { return plan_count_; }
  [[nodiscard]] double plan_ms() const { return plan_ms_; }

  /// Call it after each update of the controller.
  void observe(std::span<const TrackedObstacle> tracks, const Point& position, double time);
  /// Lets request() start at the robot's actual pose. `map` must cover the robot's surroundings.
  void set_start(const Pose& pose, const Map& map, double time);
  /// Call it after a replan, with the remaining length of the route.
  void record_progress(double remaining_length, double time);
  /// Plans around the stalling obstacles, or through them if they leave no route to the same goal.
  /// Throws Interrupted if `request` is cancelled.
  Result plan(Planner& planner, const Request& request);

 private:
  [[nodiscard]] bool has_passed_via(const Point& via, const Point& position) const;
  Result run_planner(Planner& planner, const Request& request);

  Request request_;
  ControlSettings settings_;
  StationaryObstacles stationary_obstacles_;
  /// The route's length and the time when the robot last made progress.
  double progress_length_ = infinity;
  std::optional<double> progress_time_;
  /// The end of the last plan.
  Point end_{};
  std::size_t plan_count_ = 0;
  double plan_ms_ = 0;
};

}  // namespace clearway::control
