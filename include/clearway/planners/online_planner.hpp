#pragma once

#include "clearway/planners/replan_bound.hpp"

namespace clearway {

/// Provides the current version of a changing 2D map, converted only as far as a plan needs it.
class MapSource {
 public:
  virtual ~MapSource() = default;

  [[nodiscard]] virtual const Shape& shape() const = 0;
  [[nodiscard]] virtual const Frame& frame() const = 0;
  virtual Map get_map(const Cancellation& cancellation) = 0;
  /// Returns the map of the cells in `box`, or nullopt if that costs no less than get_map().
  virtual std::optional<Map> get_window(const Box& box, const Cancellation& cancellation) = 0;
};

struct OnlinePlannerOptions {
  std::string planner{default_planner};
  Settings settings{};
  /// The options that all requests share. `planner` must accept them.
  Request request{};
  /// The comfort distance minus the robot's radius, unless `request.clearance` is set. The default
  /// is that of comfort_margin().
  std::optional<double> comfort_margin{};
  /// As in Request, but applied to the finished path, so that they hold for a grid planner too.
  MotionLimits limits{};
  std::optional<double> position_error{};
  std::optional<double> max_risk{};
  /// Whether a robot that turns in place prefers a path along its current heading.
  bool prefers_start_yaw = true;
  /// If false, the goal's yaw is ignored, and the last pose has the path's heading.
  bool uses_goal_yaw = true;
  /// Formats the advice in messages and warnings.
  std::string (*format_advice)(const Advice&) = plain_wording;
};

/// In world units.
struct OnlineRequest {
  /// The robot's actual pose. If it is blocked, the path begins with an escape.
  Pose start{};
  Pose goal{};
  Path via{};
  /// The soft costs that denote a keep-out zone around the robot. If the start is in a region of
  /// such a cost, the path leaves it by the shortest escape.
  std::vector<CostGrid::Value> keepout_costs{};
  /// Records `pilot`'s stages in OnlinePlanner::stages().
  bool stages = false;
};

struct OnlinePlan {
  Status status = Status::no_path;
  /// For a failure, the cause and the remedy.
  std::string message{};
  /// From the exact start to the exact goal (unless that is blocked), at most one cell apart.
  std::vector<Pose> poses{};
  /// For example, that the robot's body overlaps an obstacle at the start.
  std::vector<std::string> warnings{};
  /// Empty without `max_speed`. It starts from rest.
  Trajectory trajectory{};
  /// The arrival time at each pose in seconds: `trajectory`, plus the in-place turns at both ends.
  std::vector<double> times{};
  /// Set only with `position_error`.
  std::optional<double> collision_risk{};
};

/// Plans repeatedly for a moving robot, with any planner, and returns poses that a path-following
/// controller can track. It caches the last route to each goal, so that a replan keeps its homotopy
/// class and reads only a window of the map.
class OnlinePlanner {
 public:
  explicit OnlinePlanner(OnlinePlannerOptions options = {}) : options_(std::move(options)) {}

  /// The poses of a found plan have passed the validator. Throws Error for invalid arguments.
  OnlinePlan plan(MapSource& source, const OnlineRequest& request,
                  const Cancellation& cancellation = {});
  /// Call this when the cached routes may be invalid for a reason other than obstacles.
  void clear_routes() { routes_.clear(); }
  /// The stages of the last plan() call, even if it failed.
  [[nodiscard]] const std::vector<Stage>& stages() const { return stages_; }

 private:
  class Run;

  struct CachedRoute {
    /// The requested goal, which may differ from the path's end.
    Point goal{};
    Path path{};
    /// Set only for a robot with a footprint or steering constraints.
    std::vector<Pose> poses{};
    /// Whether the path crosses cells of OnlineRequest::keepout_costs. The planner chose to enter
    /// them, so they are an ordinary soft cost and the robot need not leave them.
    bool crosses_zone = false;
    /// Set only if the path has no start escape and its goal was not moved.
    std::optional<ReplanBound> bound{};
  };

  OnlinePlannerOptions options_;
  std::optional<Planner> planner_;
  /// Newest last. A robot with several waypoints alternates between their routes.
  std::vector<CachedRoute> routes_;
  std::vector<Stage> stages_;
};

}  // namespace clearway
