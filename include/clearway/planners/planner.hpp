#pragma once

#include "clearway/geometry/trajectory.hpp"
#include "clearway/metrics/start_motion.hpp"
#include "clearway/planners/registry.hpp"

namespace clearway {

/// The planner that supports footprints, headings, via points, motion limits and moving obstacles.
constexpr std::string_view robot_planner = "pilot";
constexpr std::string_view default_planner = robot_planner;

enum class Status : std::uint8_t {
  found,
  no_path,
  start_blocked,
  goal_blocked,
  start_outside,
  goal_outside,
  timeout,
  cancelled,
  /// The planner found nothing, but has not proven that there is no path.
  gave_up,
  /// The result has a path, but it violates a hard constraint. See Result::violations.
  constraint_violated
};

const char* to_string(Status status);

/// Positions and distances are in the map's world units. Except for `pilot`, the ends snap to their
/// cells' centres.
struct Request {
  Point start{};
  Point goal{};
  /// The comfort distance: the preferred clearance, below which exposure accrues. It is a soft
  /// constraint.
  std::optional<double> clearance{};
  /// In percent. `pareto` exceeds the shortest length by at most this (default 20 if `clearance` is
  /// set). `pilot` adds at most this much length to reduce exposure.
  std::optional<double> max_detour{};
  /// The maximum displacement of a blocked goal, and the maximum length of the escape from a start
  /// that is inside the robot radius or a keep-out zone.
  double tolerance = 0;
  /// Replaces `tolerance` for the start.
  std::optional<double> start_tolerance{};
  /// The previous path. `pareto` and `pilot` stay in its homotopy class unless another is better by
  /// `switch_margin`.
  Path previous{};
  std::uint64_t seed = 0;
  /// Records UPP's alpha and beta at every expansion.
  bool trace = false;
  /// In seconds, preparation included.
  double timeout = Cancellation::never;
  /// Planning is cancelled soon after this returns true. It may be called from several threads.
  std::function<bool()> cancelled{};
  /// Removes the length limit of the escape from a blocked start, and lets the escape lose up to
  /// one cell of the start's clearance. Use it when the start is the robot's actual pose.
  bool always_escape = false;
  /// Positions that `pilot` passes, in order. `tolerance` moves a blocked one as it does the goal.
  Path via{};
  /// The start and goal headings for `pilot` on a 2D map, in radians anticlockwise from the world's
  /// x axis. An unset heading is unconstrained.
  std::optional<double> start_yaw{};
  std::optional<double> goal_yaw{};
  /// The current heading of a circular robot that turns in place; ignored if `start_yaw` is set.
  /// `pilot` starts along it if the added cost is small, so that a replan causes no sudden turn.
  std::optional<double> preferred_yaw{};
  /// If false, a blocked start or goal fails without a search for an alternative position.
  bool with_suggestions = true;
  /// Records `pilot`'s stages in Result::stages.
  bool stages = false;
  /// The lookahead distance of a pure pursuit controller. `pilot` reshapes the start of the path so
  /// that the controller's arcs keep their clearance. Applies to a circular robot that turns in
  /// place, on a 2D map, without `start_yaw` and `goal_yaw`. 0 disables it.
  double lookahead = 0;
  /// Result::cost of the previous plan to this goal. If the map's fields are not built yet, `pilot`
  /// first plans in the window that contains all paths of about that cost. See ReplanBound.
  std::optional<double> previous_cost{};
  /// The previous Result::poses; overrides `previous`. For a robot with headings, `pilot` repairs
  /// them from the current pose, and discards them only if they are blocked or another path is
  /// cheaper by `switch_margin`. With `previous` alone, it must infer the gears.
  std::vector<Pose> previous_poses{};
  /// The permitted distance from `goal`, and angle in radians from `goal_yaw`. `pilot` uses them
  /// only to eliminate a loop, a cusp or a change of manoeuvre. They default to the map's options,
  /// whose defaults are 0.
  std::optional<double> goal_tolerance{};
  std::optional<double> goal_yaw_tolerance{};
  /// The distance from the goal within which the controller tracks the goal instead of the path, as
  /// MPPI does. If space permits, `pilot` completes a car's manoeuvres outside this radius.
  double approach_radius = 0;
  /// If max_speed is set here or in the map's options, `pilot` fills Result::trajectory. Unset
  /// limits default to the map's.
  MotionLimits limits{};
  /// The initial speed (negative in reverse) and time of the trajectory.
  double start_speed = 0;
  double start_time = 0;
  /// The standard deviation of the robot's position along each axis, by default the map's. The
  /// result's score then has a collision risk.
  std::optional<double> position_error{};
  /// `pilot` returns the cheapest path whose collision risk is at most this. If it finds none, it
  /// returns the path of minimum risk, with Status::constraint_violated.
  std::optional<double> max_risk{};
  /// The side of a passage that `pilot` keeps to on a 2D map, by default the map's.
  std::optional<Keep> keep{};
  /// Moving obstacles, which `pilot` avoids by slowing, waiting or rerouting. Requires max_speed.
  /// `start_time` uses their time base.
  Traffic moving{};

  /// Throws Error for a value out of range.
  void validate() const;
};

/// Returns the direction of motion at Request::start_speed, in the world frame: along `start_yaw`
/// or `preferred_yaw`, or else along the segment of the previous path nearest to the start. For a
/// holonomic robot the previous path takes precedence. Returns nullopt if none of these is set.
std::optional<Point> get_start_direction(const Map& map, const Request& request);

/// An endpoint that was relocated within Request::tolerance.
struct MovedEnd {
  Point position{};
  double distance = 0;
};

/// The offset of the last pose from the goal, within the goal tolerance.
struct GoalError {
  double distance = 0;
  /// From the goal's heading to the last pose's, in radians. It is 0 if the heading is free.
  double yaw = 0;
};

struct Result {
  Status status = Status::no_path;
  std::string planner;
  /// For a failure, the cause and the remedy.
  std::string message;
  /// In world units. Straight segments join the points.
  Path path;
  /// If the start was blocked: the end position and the length of the escape.
  std::optional<MovedEnd> start_escape;
  /// The number of points of `path` before the end of the escape.
  std::size_t escape_points = 0;
  /// If the goal was blocked: the substitute position and its distance from the goal.
  std::optional<MovedEnd> goal_moved;
  /// The time of the once-per-map preparation, and the time of this query.
  double prepare_ms = 0;
  double plan_ms = 0;
  std::vector<TraceStep> trace;
  /// The structured form of `message`, which a front end can format with its own option names.
  Notice notice{};
  /// From `pilot`: the path at even steps of at most one cell and 5 degrees.
  std::vector<Pose> poses{};
  /// Request::clearance: the comfort distance for measuring exposure.
  std::optional<double> clearance{};
  /// The number of `poses` before `start_escape`.
  std::size_t escape_poses = 0;
  /// From `pilot`: the path's cost at the planner's own weights, in world units. That is its length
  /// plus the weighted exposure, soft cost and ascent. Score::cost always uses the default weights.
  std::optional<double> cost{};
  /// With Request::stages, in the order in which they ran.
  std::vector<Stage> stages{};
  /// Set if the path uses the goal tolerance. Relative to `goal_moved`, if that is set.
  std::optional<GoalError> goal_error{};
  /// From `pilot`, if max_speed is set: the time-optimal timing of `poses` from time_path(), or the
  /// minimum-cost timing among moving obstacles.
  Trajectory trajectory{};
  /// The effective values for this plan, merged from the request and the map.
  MotionLimits limits{};
  std::optional<double> position_error{};
  /// Preferences of the request that the path does not meet. Copied to its Score.
  std::vector<Notice> warnings{};
  /// Request::moving, against which the scorer checks the trajectory.
  Traffic moving{};
  /// Why the status is `constraint_violated`.
  std::vector<Violation> violations{};
  /// Copied from the request, for the validator.
  std::optional<double> max_risk{};
  std::optional<StartMotion> start_motion{};
  bool always_escape = false;

  [[nodiscard]] bool found() const { return status == Status::found; }
  /// Whether there is a path to score or draw. It is safe to drive only if found() is true.
  [[nodiscard]] bool has_path() const { return found() || status == Status::constraint_violated; }
};

/// Returns the view of `map` that the planner of `result` used.
inline Map as_planned(const Map& map, const Result& result, const Cancellation& cancellation = {}) {
  return result.poses.empty() ? map : map.crossing_soft_cells(cancellation);
}

class PlanningSpace;

/// Plans paths on a map with one algorithm. It owns scratch memory, so reuse it between queries,
/// with one instance per thread. Outcomes are statuses; invalid arguments throw Error.
class Planner {
 public:
  explicit Planner(Map map, std::string_view name = default_planner, const Settings& settings = {},
                   const Registry& registry = Registry::builtin());

  [[nodiscard]] const Map& map() const { return map_; }
  [[nodiscard]] const PlannerInfo& info() const { return info_; }
  /// Switches to another map, or another version of this one, and keeps the scratch memory.
  void set_map(Map map);

  /// Runs the once-per-map preparation, which the first plan() otherwise runs. Returns its duration
  /// in milliseconds. Throws Interrupted on cancellation or timeout.
  double prepare(const Cancellation& cancellation = {});

  /// A found result has passed validate_result().
  Result plan(const Request& request);

 private:
  /// Plans on the window of a ReplanBound, if there is one. Returns whether that settles the
  /// request.
  bool replan_in_window(const Request& request, const Cancellation& cancellation, Result& result);

  Map map_;
  PlannerInfo info_;
  const PlanningSpace* space_;
  std::unique_ptr<Algorithm> algorithm_;
  std::optional<double> prepare_ms_;
};

}  // namespace clearway
