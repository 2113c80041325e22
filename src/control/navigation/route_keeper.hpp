#pragma once

#include "clearway/perception/occupancy_mapper.hpp"
#include "control/navigation/replanner.hpp"

namespace clearway::control {

/// Keeps a route to one goal valid while a mapper's grid changes. It replans only a section of
/// constant length, unless that fails or finds a long detour.
class RouteKeeper {
 public:
  /// `request` has the goal. `planner` and `mapper` must outlive the keeper.
  RouteKeeper(const Request& request, const ControlSettings& settings, Planner& planner,
              OccupancyMapper& mapper);

  /// Replans if that is due, and returns whether get_path() has changed. `window` is the map around
  /// the robot, and `status` is the controller's last.
  bool update(const Pose& pose, double time, const Map& window, ControlStatus status);

  [[nodiscard]] Replanner& replanner() { return replanner_; }
  [[nodiscard]] const Replanner& replanner() const { return replanner_; }
  /// From the robot's position on. It is empty if the goal cannot be reached.
  [[nodiscard]] std::span<const Pose> route() const { return std::span(route_).subspan(progress_); }
  /// The first part of route(), for the controller.
  [[nodiscard]] std::span<const Pose> get_path() const;
  /// Why route() is empty or ends short of the goal. Otherwise it is empty.
  [[nodiscard]] const std::string& failure() const { return failure_; }
  /// The route ignores the obstacles without a return since this time.
  [[nodiscard]] double min_return_time() const { return min_return_time_; }

 private:
  void update_progress(const Point& position);
  /// Returns the number of poses within `length` along route().
  [[nodiscard]] std::size_t count_poses(double length) const;
  [[nodiscard]] bool is_route_blocked(const Map& window) const;
  [[nodiscard]] bool is_plan_due(const Pose& pose, double time, const Map& window,
                                 ControlStatus status) const;
  /// `pose_count` poses of route() are the previous plan.
  [[nodiscard]] Request make_request(std::size_t pose_count) const;
  Result plan_in(const Box& box, const Request& request);
  /// Returns false if the whole route must be planned again.
  bool replan_section();
  void replan_route(double time);
  /// Replaces the first `pose_count` poses of route().
  void splice(const Result& result, std::size_t pose_count);

  Replanner replanner_;
  double scale_;
  Planner& planner_;
  OccupancyMapper& mapper_;
  bool is_goal_free_in_prior_ = false;
  std::vector<Pose> route_;
  /// The index of the pose nearest to the robot, and of the first pose after a start's escape.
  std::size_t progress_ = 0;
  std::size_t escape_end_ = 0;
  std::optional<double> first_time_;
  double plan_time_ = -infinity;
  std::uint64_t plan_revision_ = 0;
  std::optional<double> failing_since_;
  std::string failure_;
  double min_return_time_ = -infinity;
  /// Set once a robot that may reverse was blocked, which a lidar's blind sector may cause.
  bool prefers_forward_ = false;
};

}  // namespace clearway::control
