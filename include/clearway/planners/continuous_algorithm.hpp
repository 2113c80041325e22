#pragma once

#include <expected>

#include "clearway/collision/traffic.hpp"
#include "clearway/metrics/violation.hpp"
#include "clearway/planners/algorithm.hpp"
#include "clearway/planners/stage.hpp"

namespace clearway {

/// A Request for a path between exact poses. Lengths are in cells and angles in radians from the
/// grid's x axis, except in `world`. The body is collision-free at each waypoint, but waypoints may
/// coincide, and a path need not exist.
struct ContinuousQuery : Query {
  explicit ContinuousQuery(Query query) : Query(std::move(query)) {}

  /// The path to the first waypoint, if the requested start is blocked.
  Path escape;
  /// `escape` with headings, for a robot with a footprint or a turning radius.
  std::vector<Pose> escape_poses;
  /// `previous` with headings, if they are known.
  std::vector<Pose> previous_poses;
  /// The heading before `escape`.
  std::optional<double> start_yaw;
  std::optional<double> goal_yaw;
  std::optional<double> preferred_yaw;
  double goal_tolerance = 0;
  double goal_yaw_tolerance = 0;
  double lookahead = 0;
  double approach_radius = 0;
  Keep keep = Keep::middle;
  std::optional<double> max_risk;
  double position_error = 0;
  MotionLimits limits;
  double start_speed = 0;
  /// The unit vector of the start velocity, if it is known and non-zero.
  std::optional<Point> start_direction;
  /// The output of Request::stages, or null if that is false.
  std::vector<Stage>* stages = nullptr;

  /// The request's values in world units, for the stages that must agree exactly with the
  /// validator: timing, the avoidance of moving obstacles, and the risk estimate.
  struct WorldValues {
    MotionLimits limits{};
    double start_speed = 0;
    double start_time = 0;
    double position_error = 0;
    Traffic moving{};
  } world;

  /// Returns waypoints() without consecutive duplicates. Each consecutive pair defines a leg.
  [[nodiscard]] Path get_distinct_waypoints() const;
};

/// A path for a ContinuousQuery.
struct Solution {
  /// In cells, from the start of the escape. Never empty.
  std::vector<Pose> poses{};
  /// The number of `poses` before the first waypoint.
  std::size_t escape_pose_count = 0;
  /// The value of the planner's objective, in cells, if it has one.
  std::optional<double> cost{};
  /// In world units. If empty, Planner computes the time-optimal timing, which ignores moving
  /// obstacles.
  Trajectory trajectory{};
  /// The exposure to moving obstacles, in world units.
  double moving_exposure = 0;
  /// Preferences of the query that `poses` do not meet.
  std::vector<Notice> warnings{};
  /// Constraint::start_speed, if `poses` are infeasible from the start speed. In world units. The
  /// validator detects all other violations.
  std::vector<Violation> violations{};
};

/// The reason why a ContinuousQuery has no Solution.
struct Failure {
  Notice notice{};
  /// Whether it is proven that there is no path.
  bool is_proven = false;
  /// Whether the robot could not leave the first waypoint, or not enter the last. Planner then
  /// retries with another escape, or another substitute for a blocked goal.
  bool is_trapped_at_start = false;
  bool is_trapped_at_goal = false;
};

using PlanOutcome = std::expected<Solution, Failure>;

/// The interface of a planner that sets PlannerInfo::whole_body.
class ContinuousAlgorithm : public Algorithm {
 public:
  /// Must call query.cancellation().check() at least every few milliseconds.
  virtual PlanOutcome plan(const Map& map, const ContinuousQuery& query) = 0;

 private:
  /// Only called if PlannerInfo::whole_body is not set, so it throws Error.
  Route search(const Map& map, const Query& query) final;
};

}  // namespace clearway
