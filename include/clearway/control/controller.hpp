#pragma once

#include <memory>

#include "clearway/geometry/twist.hpp"
#include "clearway/map/map.hpp"
#include "clearway/perception/tracker.hpp"
#include "clearway/robot/axis_response.hpp"

namespace clearway {

/// The robot's measured state, in the map's world units.
struct RobotState {
  /// In seconds, on the clock of the detections.
  double time = 0;
  Point position{};
  double yaw = 0;
  Twist velocity{};
};

struct ControllerOptions {
  /// An unset limit defaults to the map's. max_speed must be set in one of the two.
  MotionLimits limits{};
  /// In radians per second squared. Unlimited by default.
  std::optional<double> max_turn_acceleration{};
  /// The comfort distance, by default the map's. It sets how far the robot deviates from its path
  /// to keep clear of walls. A value up to the robot's radius keeps it on the path.
  std::optional<double> clearance{};
  /// The maximum lateral offset from the path while avoiding an obstacle. The offset carries over
  /// to a new path from the robot's position. By default 3 m.
  std::optional<double> max_deviation{};
  /// The distance and the angle in radians from the goal within which the robot may stop. By
  /// default the map's, or else 5 cm and 0.05 rad.
  std::optional<double> goal_tolerance{};
  std::optional<double> goal_yaw_tolerance{};
  /// In seconds. The robot brakes if the state, the map or the last update is older than this.
  double timeout = 1;
  /// In seconds. The robot brakes if the last detection frame is older than this. It applies from
  /// the first frame on; 0 disables it.
  double detection_timeout = 1;
  /// In wall-clock seconds. An update that takes longer is interrupted, and the robot brakes.
  double time_limit = Cancellation::never;
  /// Whether detected obstacles also occupy map cells, as in a costmap that a lidar updates.
  bool map_shows_detections = false;
  /// In seconds, at most 5: a known latency from a command to its execution. With it, the base
  /// counts as otherwise ideal until the measured velocities contradict that.
  std::optional<double> command_delay{};
  /// The speed of a pedestrian who may emerge from occluded space. The robot stays slow enough not
  /// to drive into them. By default 1.6 m/s; 0 disables this.
  std::optional<double> occlusion_speed{};

  /// Throws Error for a value out of range.
  void validate() const;
  bool operator==(const ControllerOptions&) const = default;
};

/// The inputs of an update besides the state and the map.
struct Observations {
  /// The detection frames received since the last update.
  std::vector<DetectionFrame> frames{};
  /// Obstacles with known trajectories, such as other robots.
  Traffic known{};
  /// The current time, and the time of the map's last update. Both default to RobotState::time.
  std::optional<double> now{};
  std::optional<double> map_time{};
  /// The pose of the path's frame in the map's frame, such as that of `map` in `odom`.
  Pose path_frame{};
  /// Obstacles that are tracked elsewhere, as by a ScanTracker, at `now`. They are fused with the
  /// tracks of `frames`.
  std::vector<TrackedObstacle> tracks{};
  /// Obstacles of the map that may be the legs of people who stand. The robot prefers to leave room
  /// for their bodies.
  Path bystanders{};
  /// If set, the robot can always stop within these cells of the map.
  std::optional<BitGrid> observed{};
  /// If not empty, the robot brakes with the status `stale_input` and this message.
  std::string sensor_fault{};
};

enum class ControlStatus : std::uint8_t {
  following,
  /// The robot slows down or leaves the path to avoid an obstacle.
  avoiding,
  /// The robot is stationary or very slow until a moving obstacle has passed.
  waiting,
  arrived,
  /// A static obstacle, zone or lane blocks the path. The robot brakes in this and all later
  /// statuses.
  blocked,
  /// Every candidate trajectory collides with a moving obstacle within 0.35 s.
  no_safe_trajectory,
  /// A car has reached the path's end outside the goal tolerance.
  missed_goal,
  stale_input,
  overrun,
  no_path
};

const char* to_string(ControlStatus status);

/// The result of one update.
struct ControlResult {
  /// The velocity to hold until the next update.
  Twist command{};
  /// The predicted trajectory, up to the goal, the next cusp or the horizon.
  Trajectory trajectory{};
  ControlStatus status = ControlStatus::no_path;
  /// The reason for waiting or braking.
  std::string message{};
  /// The tracked obstacles at the current time.
  std::vector<TrackedObstacle> tracks{};
  /// The number of simulated candidate trajectories.
  std::size_t rollouts = 0;
  /// In seconds: the delay plus the lag of the slowest axis, after which `trajectory` begins.
  double delay = 0;
  /// The identified response of the base, which `command` compensates.
  BaseResponse response{};
  /// Names the configured limits that the base does not reach. Empty if there are none.
  std::string warning{};
};

/// Drives a ground robot along a global path, among static and moving obstacles. Call update() at
/// 10 to 50 Hz. The robot's body and kinematics come from the map's options. The map's zones and
/// masks are hard constraints, and a RELEASE zone that the path avoids is a keep-out zone.
///
/// It is not a safety function. docs/design/controller.md describes the method.
class Controller {
 public:
  /// Throws Error for invalid options.
  explicit Controller(const ControllerOptions& options = {});
  Controller(Controller&&) noexcept;
  Controller& operator=(Controller&&) noexcept;
  ~Controller();

  [[nodiscard]] const ControllerOptions& options() const;
  void set_options(const ControllerOptions& options);
  /// Lowers the maximum speed; nullopt restores it. Throws Error unless `speed` is greater than 0.
  void set_speed_limit(std::optional<double> speed);

  /// Replaces the path, also in motion. The poses' directions give the gears. If `poses` is empty,
  /// the robot brakes. Throws Error for a non-finite value.
  void set_path(std::span<const Pose> poses, bool ends_at_last_yaw = true);
  /// Replaces the path with one that has no headings.
  void set_path(const Path& path, std::optional<double> goal_yaw = {});
  /// Clears the path and the command history before a new task. The tracks are retained.
  void reset();

  /// `map` may be a rolling window around the robot, and may change between calls. Throws Error for
  /// a 3D map, an unset max_speed or a non-finite value.
  ControlResult update(const RobotState& state, const Map& map,
                       const Observations& observations = {});

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace clearway
