#pragma once

#include "clearway/control/controller.hpp"
#include "clearway/perception/occupancy_mapper.hpp"
#include "clearway/planners/planner.hpp"

namespace clearway {

struct NavigatorOptions {
  /// The goal tolerances are shared equally between the planner and the controller.
  ControllerOptions controller{};
  /// The options of every plan, such as `tolerance`, `keep` and `seed`. Its ends, limits,
  /// clearance, goal tolerances and traffic are ignored.
  Request request{};
  /// By default `pilot` with its default settings. The navigator replaces this planner's map.
  std::shared_ptr<Planner> planner{};
  /// In seconds. The robot brakes if the last scan of any sensor is older than this.
  double scan_timeout = 0.5;
};

/// The whole loop of a ground robot with a lidar: scans and a goal in, velocity commands out. It
/// maps, tracks moving obstacles, replans, and runs a Controller. Localisation is the caller's job.
///
/// It is not a safety function. docs/reference/navigator.md describes it.
class Navigator {
 public:
  /// Starts without a map. `robot` gives the body, the steering and the limits, in metres. The
  /// constructors throw Error for an invalid option, or if max_speed is unset.
  explicit Navigator(const MapOptions& robot, const NavigatorOptions& options = {});
  /// Starts with a 2D map, whose options describe the robot.
  explicit Navigator(const Map& prior, const NavigatorOptions& options = {});
  Navigator(Navigator&&) noexcept;
  Navigator& operator=(Navigator&&) noexcept;
  ~Navigator();

  /// Replaces the goal, also in motion. The next update plans to it, through `via`. Throws Error
  /// for a non-finite value, or a position beyond the limit of the map's size.
  void set_goal(const Point& goal, std::optional<double> yaw = {}, const Path& via = {});
  /// The robot then brakes.
  void clear_goal();
  /// As Controller::set_speed_limit().
  void set_speed_limit(std::optional<double> speed);

  /// Returns within the robot's body are ignored. Throws Error for an invalid scan; the robot then
  /// brakes until that sensor gives a valid one.
  void add_scan(LaserScan scan);
  /// Call it at 10 to 50 Hz. `observations` may add a detector's frames and known traffic. The
  /// status is `no_path` without a goal, or while the goal cannot be reached; and `stale_input`
  /// without a current, usable scan of each sensor. Throws Error as Controller::update() does.
  ControlResult update(const RobotState& state, Observations observations = {});

  /// The map so far, without what moves.
  Map get_map();
  /// The remaining poses of the planned route. Empty if there is none.
  [[nodiscard]] std::span<const Pose> route() const;
  /// The via points that the robot has not passed yet.
  [[nodiscard]] const Path& via() const;
  /// The number of plans so far, and their total time.
  [[nodiscard]] std::size_t plan_count() const;
  [[nodiscard]] double plan_ms() const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace clearway
