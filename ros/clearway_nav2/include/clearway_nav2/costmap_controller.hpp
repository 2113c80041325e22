#pragma once

#include "clearway_nav2/controller_config.hpp"
#include "clearway_nav2/costmap_tracker.hpp"
#include "clearway_nav2/site_rules.hpp"

namespace clearway_nav2 {

/// The behaviour of a controller_server that differs between distributions.
struct ServerTraits {
  /// Whether it calls reset() at the end of a task.
  bool resets_controller = true;
  /// Whether it aborts a task once the path's nearest pose is outside the costmap.
  bool requires_path_in_costmap = false;
};

/// The ROS-independent part of the controller plugin. It passes the local costmap and any planner's
/// path to clearway::Controller, and decides when a task has failed.
class CostmapController {
 public:
  explicit CostmapController(const ServerTraits& server = {}) : server_(server) { configure({}); }

  /// Throws clearway::Error and keeps the old configuration if `config` is invalid.
  void configure(const ControllerConfig& config);
  [[nodiscard]] const ControllerConfig& config() const { return config_; }
  /// Sets the tolerances of Nav2's goal checker. A negative value means unknown.
  void set_goal_tolerances(double distance, double yaw);
  /// `limit` is in m/s, or in percent of `max_speed`. As in Nav2, 0 means no limit.
  void set_speed_limit(double limit, bool is_percentage);
  /// The last pose has the goal's yaw. If all other yaws are 0, as from NavFn and Theta*, the path
  /// is treated as having no headings. The gears are inferred from the yaws.
  void set_path(std::vector<clearway::Pose> poses);
  /// Clears the state of the finished task.
  void reset();

  /// `rules` apply until the next call.
  void set_site_rules(SiteRules rules) { rules_ = std::move(rules); }
  /// Copies the changes of `costmap`; fast enough to run under the costmap's lock.
  void observe(const CostmapView& costmap);

  struct UpdateResult {
    clearway::ControlResult control;
    /// The robot has been blocked for `failure_timeout` seconds by something other than moving
    /// obstacles.
    bool has_failed = false;
  };
  /// Call observe() first. Throws clearway::Error if an input is not finite.
  UpdateResult update(const clearway::RobotState& state,
                      const clearway::Observations& observations);

 private:
  void apply_path();
  void apply_options();
  [[nodiscard]] clearway::Map make_map(const clearway::Point& position,
                                       const clearway::Pose& path_frame);
  [[nodiscard]] bool is_near_goal(const clearway::Point& position,
                                  const clearway::Pose& path_frame) const;

  ServerTraits server_;
  ControllerConfig config_;
  clearway::ControllerOptions options_;
  CostmapInterpretation interpretation_;
  CostmapTracker tracker_;
  /// The cells that only a keep-out filter makes lethal.
  std::optional<clearway::BitGrid> keepout_zones_;
  SiteRules rules_;
  /// For the costmap's cells and for the planner's.
  RuleOverlay overlay_{/*trusts_lethal_cells=*/false};
  RuleOverlay resampled_overlay_{/*trusts_lethal_cells=*/false};
  clearway::Controller controller_;
  std::vector<clearway::Pose> path_;
  /// Whether set_path() has received `path_` again since the last update.
  bool is_path_repeated_ = false;
  /// Whether the server's goal checker may have ended the task after the last update.
  bool was_near_goal_ = false;
  double speed_limit_ = 0;
  bool is_percentage_ = false;
  std::optional<double> failing_since_;
  double last_update_ = 0;
};

/// The statuses with which the robot yields to a moving obstacle, so that the task must not fail.
inline constexpr std::array yielding_statuses{clearway::ControlStatus::waiting,
                                              clearway::ControlStatus::no_safe_trajectory};

inline bool is_yielding(clearway::ControlStatus status) {
  return std::ranges::count(yielding_statuses, status) > 0;
}

}  // namespace clearway_nav2
