#include "clearway/scoring/score.hpp"

#include <format>

#include "base/float_tolerances.hpp"
#include "base/infinity.hpp"
#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/base/value_range.hpp"
#include "clearway/geometry/path.hpp"
#include "clearway/metrics/optisafe.hpp"
#include "clearway/metrics/path_assessment.hpp"
#include "metrics/path_metrics.hpp"
#include "metrics/pose_sequence.hpp"
#include "metrics/traffic_check.hpp"
#include "scoring/reference_planner.hpp"
#include "search/grid/shortest_paths.hpp"

namespace clearway {
namespace {

/// Converts `world` to cell coordinates, and snaps values within float_error to integers, so that
/// the score does not depend on rounding errors.
Path to_snapped_cells(const Map& map, const Path& world) {
  Path path = map.grid().to_cells(world);
  for (Point& point : path) {
    for (double& coordinate : point)
      coordinate = std::abs(coordinate - std::round(coordinate)) < float_error
                       ? std::round(coordinate)
                       : coordinate;
  }
  return path;
}

void check_waypoints(const Path& path) {
  if (path.empty()) throw Error("the path has no waypoints");
  if (path.size() > limits::max_waypoints) {
    throw Error(std::format("the path has {} waypoints, but must have at most {} waypoints",
                            path.size(), limits::max_waypoints));
  }
  for (const Point& point : path) {
    if (norm(point) <= limits::max_coordinate) continue;
    throw Error(std::format("waypoint {} is ({}, {}, {}), but must be within {} of the origin",
                            &point - path.data() + 1, point[0], point[1], point[2],
                            exact_text(limits::max_coordinate)));
  }
}

/// Rows whose times are their indices.
Trajectory to_untimed_rows(std::span<const Pose> poses) {
  Trajectory rows;
  rows.reserve(poses.size());
  for (const Pose& pose : poses)
    rows.push_back({static_cast<double>(rows.size()), pose.position, pose.yaw});
  return rows;
}

/// Adds the metrics of the steering and of the zones.
void add_driving_and_zones(Score& score, const Map& map, const PoseSequence& sequence,
                           bool has_yaws, const Cancellation& cancellation) {
  const bool is_unconstrained = map.robot().is_heading_independent();
  if (map.shape().dims() == 2 && (has_yaws || !is_unconstrained)) {
    Driving& driving =
        score.driving.emplace(check_driving(map, sequence.held_poses(), sequence.noise()));
    driving.has_own_headings = has_yaws;
    // A robot with only a radius has no steering to check.
    if (is_unconstrained) driving.faults.clear();
  }
  if (!map.grid().zones().empty())
    score.zones = check_zones(map, sequence.held_poses(), cancellation, sequence.noise());
}

bool is_static_overlap(const Violation& violation) {
  return is_overlap(violation.constraint) && violation.constraint != Constraint::moving_obstacle;
}

/// The first collision after the path has escaped from its blocked start. It need not be an
/// overlap: it may be a violated height limit, for example.
std::optional<Collision> find_collision_after_start(const Map& map, const Path& world,
                                                    const Collision& first,
                                                    const Cancellation& cancellation) {
  Path path = to_snapped_cells(map, world);
  const Point start = path.front();
  if (!map.grid().covers(world) || !map.heights().holds(start[2]) ||
      map.fits(map.allowed_cell(start)))
    return first;
  for (std::size_t i = 1; i < path.size(); ++i) {
    const int part_count = static_cast<int>(distance(path[i - 1], path[i])) + 1;
    for (int part = 1; part <= part_count; ++part) {
      const Point point = between(path[i - 1], path[i], 1.0 * part / part_count);
      if (measure_path(map, {point}, {}, cancellation).collision) continue;
      // Repeating the point preserves the indices of the later waypoints.
      std::fill_n(path.begin(), i, point);
      return measure_path(map, path, {}, cancellation).collision;
    }
  }
  return first;
}

/// Sets the violations, warnings and body clearance of `score`. `rows` are empty, or hold the times
/// of `path`.
void add_violations(Score& score, const Map& map, std::vector<Violation> violations, BodyCheck body,
                    const Path& path, std::span<const TimedPose> rows,
                    const Cancellation& cancellation) {
  if (score.collision && std::ranges::none_of(violations, is_static_overlap)) {
    if (const std::optional<Collision> collision =
            find_collision_after_start(map, path, *score.collision, cancellation)) {
      violations.insert(violations.begin(),
                        {Constraint::obstacle, 0, 0, collision->position,
                         rows.empty() ? std::nullopt : std::optional(rows[collision->segment].time),
                         collision->notice, static_cast<double>(collision->segment)});
    }
  }
  // Without a static overlap, these concern only an open border or an initial overlap.
  if (std::ranges::none_of(violations, is_static_overlap))
    score.warnings = std::move(body.warnings);
  score.body_clearance = body.clearance;
  if (!violations.empty()) score.trouble = violations.front().position;
  if (!map.robot().is_heading_independent()) {
    score.drivable = std::ranges::none_of(violations, [](const Violation& violation) {
      return is_static_overlap(violation) || is_steering(violation.constraint);
    });
  }
  score.violations = std::move(violations);
}

/// With empty `poses`, the headings are tangent to `path`. Does nothing if `path` leaves the map.
void add_duration_and_risk(Score& score, const Map& map, const Path& path,
                           std::span<const Pose> poses, const ScoreOptions& options,
                           const Cancellation& cancellation) {
  const MotionLimits timing_limits = score.duration ? MotionLimits{} : options.limits;
  if (!timing_limits.max_speed && !options.position_error) return;
  const std::vector<Pose> tangents = poses.empty() ? tangent_poses(map, path) : std::vector<Pose>{};
  const auto [trajectory, risk] = assess_poses(map, poses.empty() ? tangents : poses, timing_limits,
                                               options.position_error, cancellation);
  if (!trajectory.empty()) score.duration = duration(trajectory);
  score.risk = risk;
}

}  // namespace

/// Caches the references of the last start and goal, since a bench scores many paths between them.
struct Scorer::References {
  ShortestPaths paths;
  std::optional<ReferencePlanner> voronoi;
  std::optional<ReferencePlanner> upp;

  std::optional<std::pair<Cell, Cell>> ends;
  double shortest_length = 0;
  double widest_clearance = 0;
  double safe_clearance = 0;
  bool used_fallback = false;

  void compute(const Map& map, const Cell& start, const Cell& goal,
               const Cancellation& cancellation) {
    if (ends == std::pair(start, goal)) return;
    ends.reset();
    shortest_length =
        length(paths.find({map, start, goal, map.min_level(), cancellation})) * map.resolution();
    safe_clearance = widest_clearance = clearance_of(map.widest(start, goal)) * map.resolution();
    if (voronoi && upp) {
      CellPath reference = voronoi->find_path(map, start, goal, cancellation);
      used_fallback = reference.empty();
      if (used_fallback) reference = upp->find_path(map, start, goal, cancellation);
      if (reference.empty()) throw Interrupted(false);
      safe_clearance = measure_path(map, centres(reference), {}, cancellation).min_clearance;
    }
    ends = {start, goal};
  }
};

Scorer::Scorer(Map map, const ScoreOptions& options)
    : map_(std::move(map)), options_(options), references_(std::make_unique<References>()) {
  constexpr ValueRange unbounded = ValueRange::closed(0, infinity);
  unbounded.check("danger_radius", options.danger_radius);
  unbounded.check("simplify_tolerance", options.simplify_tolerance);
  ValueRange::non_negative().check("clearance", options.comfort);
  ValueRange::closed(0, 1).check("max_risk", options.max_risk);
  if (options.safe_reference == SafeReference::voronoi) {
    references_->voronoi.emplace("voronoi");
    references_->upp.emplace("upp");
  }
}

Scorer::Scorer(Scorer&&) noexcept = default;
Scorer& Scorer::operator=(Scorer&&) noexcept = default;
Scorer::~Scorer() = default;

Score Scorer::score_with_references(const Path& path, const ScoreOptions& options,
                                    const Cancellation& cancellation) {
  options.with_references ? map_.prepare(cancellation)
                          : (void)map_.obstacle_clearance(cancellation);
  const Path cells = to_snapped_cells(map_, path);
  Score score = measure_path(map_, cells, options, cancellation);
  score.safe_reference = options_.safe_reference;
  score.with_references = options.with_references;
  if (!options.with_references) return score;

  const Shape& shape = map_.shape();
  if (!shape.covers(cells.front()) || !shape.covers(cells.back())) return score;
  const Cell start = map_.allowed_cell(cells.front());
  const Cell goal = map_.allowed_cell(cells.back());
  if (map_.widest(start, goal) < map_.min_level()) return score;
  References& references = *references_;
  references.compute(map_, start, goal, cancellation);
  score.shortest_length = references.shortest_length;
  score.widest_clearance = references.widest_clearance;
  score.safe_clearance = references.safe_clearance;
  score.reference_fell_back = references.used_fallback;
  if (!score.valid() || start == goal) return score;

  const double optimality = optimality_index(score.length, references.shortest_length);
  const double safety = safety_index(score.min_clearance, references.safe_clearance);
  score.detour_percent = 100 * (score.length / references.shortest_length - 1);
  score.optimality = optimality;
  score.safety = safety;
  score.optisafe = optisafe_index(optimality, safety);
  return score;
}

ScoreOptions Scorer::resolve_options(const MotionLimits& limits,
                                     std::optional<double> position_error) const {
  ScoreOptions options = options_;
  options.limits = options.limits.over(limits.over(map_.options().limits));
  options.limits.validate();
  if (!options.position_error)
    options.position_error = position_error ? position_error : map_.options().position_error;
  return options;
}

Score Scorer::score_recording(Trajectory rows, bool has_times, bool has_yaws,
                              const Cancellation& cancellation) {
  check_waypoints(positions_of_rows(rows));
  check_times(rows);
  for (TimedPose& row : rows) {
    if (!has_yaws) row.yaw = 0;
    if (!std::isfinite(row.yaw))
      throw Error(std::format("the yaw of waypoint {} is {}, but must be finite",
                              &row - rows.data() + 1, row.yaw));
  }
  const ScoreOptions options = resolve_options({}, {});
  const Noise noise = estimate_noise(map_, rows);
  rows = smooth_recording(std::move(rows), noise, cancellation);
  const std::vector<Pose> poses = to_poses(rows);
  const Path smoothed_path = positions(poses);
  Course course{.has_yaws = has_yaws, .noise = noise};
  if (has_times) {
    course.trajectory = rows;
  } else if (has_yaws) {
    course.poses = poses;
  } else {
    course.path = smoothed_path;
  }

  const Path path = positions(hold_positions(poses, noise));
  Score score = score_with_references(path, options, cancellation);
  score.noise = noise;
  const PoseSequence sequence(map_, poses, has_yaws, noise);
  add_driving_and_zones(score, map_, sequence, has_yaws, cancellation);
  if (has_times) {
    score.duration = duration(rows);
    score.limit_check = check_limits(map_, rows, options.limits, has_yaws, cancellation, noise);
    add_traffic_metrics(score, map_, course, options, cancellation);
  }
  std::vector<double> yaws;
  for (const Pose& pose : sequence.held_poses()) yaws.push_back(pose.yaw);
  add_duration_and_risk(score, map_, path,
                        has_yaws || !map_.robot().is_heading_independent()
                            ? poses_with(positions(sequence.held_poses()), yaws)
                            : std::vector<Pose>{},
                        options, cancellation);
  const Constraints constraints{.limits = options.limits,
                                .moving = options.moving,
                                .position_error = options.position_error,
                                .max_risk = options.max_risk,
                                .known_risk = score.risk};
  add_violations(score, map_, find_violations(map_, course, constraints, cancellation),
                 check_body_at(map_, sequence.poses(), cancellation), path, course.trajectory,
                 cancellation);
  return score;
}

Score Scorer::score(const Path& path, const Cancellation& cancellation) {
  return score_recording(to_untimed_rows(to_poses(path)), false, false, cancellation);
}

Score Scorer::score_poses(std::span<const Pose> poses, const Cancellation& cancellation) {
  if (!poses.empty() && map_.shape().dims() == 3)
    throw Error("the map is 3D, but poses with headings require a 2D map");
  return score_recording(to_untimed_rows(poses), false, true, cancellation);
}

Score Scorer::score_track(std::span<const TimedPose> track, bool has_yaws,
                          const Cancellation& cancellation) {
  return score_recording({track.begin(), track.end()}, true, has_yaws, cancellation);
}

Score Scorer::score(const Result& result, const Cancellation& cancellation) {
  if (const Map planned_map = as_planned(map_, result, cancellation); !planned_map.is(map_)) {
    if (!soft_cell_scorer_) soft_cell_scorer_ = std::make_unique<Scorer>(planned_map, options_);
    return soft_cell_scorer_->score(result, cancellation);
  }
  check_waypoints(result.path);
  ScoreOptions options = resolve_options(result.limits, result.position_error);
  if (!options.comfort) options.comfort = result.clearance;
  if (options.moving.empty()) options.moving = result.moving;
  Score score = score_geometry(result, options, cancellation);

  const bool has_yaws = !result.poses.empty();
  add_driving_and_zones(score, map_,
                        {map_, has_yaws ? result.poses : to_poses(result.path), has_yaws, {}},
                        has_yaws, cancellation);
  if (!result.trajectory.empty()) score.duration = duration(result.trajectory);
  add_traffic_metrics(score, map_, {.trajectory = result.trajectory}, options, cancellation);
  add_duration_and_risk(score, map_, result.path, result.poses, options, cancellation);
  Constraints constraints = get_constraints(result);
  constraints.limits = options.limits;
  constraints.moving = options.moving;
  constraints.position_error = options.position_error;
  if (options.max_risk) constraints.max_risk = options.max_risk;
  constraints.known_risk = score.risk;
  add_violations(score, map_, find_result_violations(map_, result, constraints, cancellation),
                 check_body(map_, result, cancellation), result.path, {}, cancellation);
  score.warnings.insert(score.warnings.end(), result.warnings.begin(), result.warnings.end());
  return score;
}

Score Scorer::score_geometry(const Result& result, const ScoreOptions& options,
                             const Cancellation& cancellation) {
  const auto escape_end = result.path.begin() + static_cast<std::ptrdiff_t>(result.escape_points);
  Score after_escape =
      score_with_references(Path(escape_end, result.path.end()), options, cancellation);
  if (result.escape_points == 0) return after_escape;
  Score full_score = measure_path(map_, to_snapped_cells(map_, result.path), options, cancellation);
  full_score.collision = after_escape.collision;
  full_score.shortest_length = after_escape.shortest_length;
  full_score.widest_clearance = after_escape.widest_clearance;
  full_score.safe_reference = after_escape.safe_reference;
  full_score.safe_clearance = after_escape.safe_clearance;
  full_score.reference_fell_back = after_escape.reference_fell_back;
  full_score.with_references = after_escape.with_references;
  full_score.detour_percent = after_escape.detour_percent;
  full_score.optimality = after_escape.optimality;
  full_score.safety = after_escape.safety;
  full_score.optisafe = after_escape.optisafe;
  return full_score;
}

}  // namespace clearway
