#pragma once

#include "clearway/collision/meetings.hpp"
#include "clearway/collision/risk.hpp"
#include "clearway/metrics/driving.hpp"
#include "clearway/metrics/limit_check.hpp"
#include "clearway/metrics/zone_check.hpp"

namespace clearway {

/// The reference clearance of OptiSafe's safety index.
enum class SafeReference : std::uint8_t {
  /// The greatest clearance that any path between the ends has.
  exact,
  /// The paper's reference: the Voronoi planner's path, or UPP's where that planner fails.
  voronoi
};

const char* to_string(SafeReference reference);
/// Throws Error for anything but "exact" and "voronoi".
SafeReference parse_safe_reference(std::string_view name);

struct ScoreOptions {
  SafeReference safe_reference = SafeReference::exact;
  /// The clearance below which a length counts towards Score::danger_length, in world units. By
  /// default 0.1 m, or 2 cells on a map without metres.
  std::optional<double> danger_radius{};
  /// Douglas-Peucker's tolerance for counting waypoints, in cells.
  double simplify_tolerance = 0.01;
  /// The clearance from which a robot is not exposed, in world units. By default a result's own, or
  /// the map's.
  std::optional<double> comfort{};
  /// False omits the two references and the metrics that depend on them. The shortest length needs
  /// a grid search, which can take seconds on a large 3D map.
  bool with_references = true;
  /// These override the values of the map and of a result.
  MotionLimits limits{};
  std::optional<double> position_error{};
  /// The moving obstacles for a timed track. They override those of a result.
  Traffic moving{};
  /// A higher collision risk is a violation. It overrides the value of a result.
  std::optional<double> max_risk{};
};

/// The first position at which a path is not valid.
struct Collision {
  Point position{};
  /// The segment from this waypoint to the next, counted from 0.
  std::size_t segment = 0;
  std::string message;
  /// `message` as data.
  Notice notice{};
};

/// A path's metrics in world units. They are invariant to collinear waypoints.
struct Score {
  std::optional<Collision> collision;
  double length = 0;
  /// Infinite on a map without obstacles.
  double min_clearance = 0;
  Point tightest{};
  /// Weighted by length.
  double mean_clearance = 0;
  double clearance_variance = 0;
  /// The length that runs closer to an obstacle than the danger radius.
  double danger_length = 0;
  double turning_deg = 0;
  /// Summed third differences of points one cell apart, per length.
  double jerk_per_metre = 0;
  /// The waypoint count after Douglas-Peucker simplification.
  std::size_t waypoints = 0;

  /// The exact references. Absent if no valid path joins the ends, or without `with_references`.
  std::optional<double> shortest_length;
  std::optional<double> widest_clearance;
  SafeReference safe_reference = SafeReference::exact;
  /// The clearance that `safety` compares with.
  std::optional<double> safe_clearance;
  bool reference_fell_back = false;
  /// As in ScoreOptions.
  bool with_references = true;

  /// Absent for an invalid path, and where start equals goal.
  std::optional<double> detour_percent;
  std::optional<double> optimality;
  std::optional<double> safety;
  std::optional<double> optisafe;

  /// BodyCheck::clearance. A valid path can have an overlap, since validity uses the distance to
  /// cell centres.
  double body_clearance = 0;
  /// Findings that violate no hard constraint, such as a body beyond an open border.
  std::vector<Notice> warnings{};

  /// The path integral of ComfortBand::exposure: the equivalent length of travel in contact.
  double exposure = 0;
  /// The integral of the soft cost.
  double soft_cost = 0;
  /// Length, delay, exposure and soft cost at their default weights, whatever the planner's were.
  double cost = 0;
  /// In radians per length: the maximum angle between the two cells of path before a waypoint and
  /// the two after it, divided by that length.
  double max_curvature = 0;
  /// The comfort that `exposure` was measured with.
  double comfort = 0;

  /// Set on a 2D map, for poses or for a vehicle with a footprint or steering constraints.
  std::optional<Driving> driving{};
  /// For a vehicle with a footprint or steering constraints: whether there is no static overlap and
  /// no steering violation.
  std::optional<bool> drivable{};
  /// The position of the first violation.
  std::optional<Point> trouble{};

  /// The cost that speed limits add. Under a limit v, a length is multiplied by max_speed / v.
  double delay = 0;
  /// In seconds: the duration of a trajectory or a timed track. For any other path with a maximum
  /// speed, that of its time-optimal parameterisation.
  std::optional<double> duration{};
  /// Set for a timed track.
  std::optional<LimitCheck> limit_check{};
  /// Set if there is a position error.
  std::optional<CollisionRisk> risk{};
  /// Set on a map with zones.
  std::optional<ZoneCheck> zones{};
  /// In seconds, for a trajectory or a timed track: how long the robot neither moves nor turns.
  double wait_time = 0;
  /// The minimum gap to a moving obstacle's body; negative for a collision, and infinite if there
  /// is none during the track. With moving obstacles, `exposure` includes them, and `delay`
  /// includes waiting.
  double moving_clearance = std::numeric_limits<double>::infinity();
  /// The closest approach of each moving obstacle within the comfort gap, in ascending order of
  /// gap.
  std::vector<Meeting> meetings{};

  /// The hard constraints that the path violates; see find_violations(). An invalid path has at
  /// least one, unless it only escapes from a blocked start.
  std::vector<Violation> violations{};
  /// The estimated noise of a recording. If it is not 0, all metrics are those of the smoothed
  /// recording.
  Noise noise{};

  [[nodiscard]] bool valid() const { return !collision; }
  /// The number of moving obstacles that the robot collides with.
  [[nodiscard]] int moving_touches() const;
};

}  // namespace clearway
