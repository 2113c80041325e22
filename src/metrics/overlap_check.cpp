#include <format>
#include <functional>

#include "base/float_tolerances.hpp"
#include "base/infinity.hpp"
#include "clearway/base/text.hpp"
#include "clearway/map/grid_messages.hpp"
#include "collision/collision_checker.hpp"
#include "collision/nearest_free_cell.hpp"
#include "geometry/box_distance.hpp"
#include "map/zone_geometry.hpp"
#include "metrics/constraint_checks.hpp"
#include "metrics/episodes.hpp"
#include "metrics/footprint_sweep.hpp"
#include "metrics/pose_sequence.hpp"

namespace clearway {
namespace {

// Lengths are in cells.
/// The maximum that a point of the body moves within one exact check.
constexpr double max_step_travel = 1;
/// How far round a footprint its exact gap is measured, in order to skip the steps within it.
constexpr double max_measured_gap = 6;
/// The tolerance on the growth of an initial overlap, whose depth is sampled.
constexpr double depth_tolerance = 0.1;
/// That tolerance where the depth is known only from cell clearances.
constexpr double cell_depth_tolerance = 1.75;
/// Overlaps that are closer together along the path are one violation.
constexpr double max_overlap_gap = 2;
/// The check ends after this many overlapping steps, and EscapeRule is then not applied.
constexpr std::size_t max_overlap_step_count = 20'000;

/// A short part of the path. In world units.
struct PathStep {
  std::array<Pose, 2> ends;
  /// The fractional indices of the ends.
  Range indices;
};

/// The poses around a collision-free one at which no point of the body has moved by `gap`. The
/// region is convex, so it contains the motion between any two of them. In world units.
struct FreeRegion {
  Pose centre;
  double gap = 0;
  /// How far a point of the body moves per radian; 0 if the gap holds for every yaw.
  double lever_arm = 0;

  [[nodiscard]] bool contains(const Pose& pose) const {
    const double turn = lever_arm > 0 ? std::abs(get_turn(centre.yaw, pose.yaw)) : 0;
    const double radius = gap - lever_arm * turn;
    const double dx = pose.position[0] - centre.position[0];
    const double dy = pose.position[1] - centre.position[1];
    const double dz = pose.position[2] - centre.position[2];
    return radius > 0 && turn < half_turn / 2 && dx * dx + dy * dy + dz * dz < radius * radius;
  }
};

/// Visits the steps on which the body may overlap something. Most of a path lies in a few free
/// regions, and is skipped.
class OverlapFilter {
 public:
  /// Returns whether to continue.
  using Visitor = std::function<bool(const PathStep&)>;

  OverlapFilter(const Map& map, std::span<const Pose> poses, Visitor visit,
                const Cancellation& cancellation)
      : map_(map),
        grid_(map.grid()),
        poses_(poses),
        visit_(std::move(visit)),
        cancellation_(cancellation),
        checker_(map),
        body_radius_(checker_.is_round() ? 0 : map.robot().bounding_radius()) {}

  /// Returns whether it reached the end.
  bool visit_steps() {
    // The first step is the start alone.
    check_segment(0, 0);
    for (std::size_t i = 1; i < poses_.size() && continues_; ++i) {
      if (!region_.contains(poses_[i])) check_segment(i - 1, i);
    }
    return continues_;
  }

 private:
  /// Checks the segment between two poses. Afterwards region_ contains its end, or is empty.
  void check_segment(std::size_t first, std::size_t last) {
    first_ = first;
    last_ = last;
    turn_ = !checker_.is_round() ? get_turn(poses_[first].yaw, poses_[last].yaw) : 0;
    from_ = grid_.to_cells(poses_[first].position);
    to_ = grid_.to_cells(poses_[last].position);
    region_ = {};
    if (!grid_.shape().covers(from_) || !grid_.shape().covers(to_)) return visit_step(0, 1);
    const double travel =
        std::max(distance(from_, to_) + body_radius_ * std::abs(turn_), float_error);
    for (double fraction = 0; fraction < 1 && continues_;) {
      cancellation_.check_sometimes(++check_count_);
      const double next = std::min(fraction + max_step_travel / travel, 1.0);
      const FreeRegion region = measure_region(fraction);
      const double free_until = fraction + region.gap / map_.resolution() / travel;
      if (free_until <= next) {
        if (may_overlap(fraction, next)) visit_step(fraction, next);
        fraction = next;
        continue;
      }
      is_free_ = true;
      fraction = free_until;
      if (fraction > 1) region_ = region;
    }
  }

  [[nodiscard]] Pose get_world_pose(double fraction) const {
    return {between(poses_[first_].position, poses_[last_].position, fraction),
            poses_[first_].yaw + fraction * turn_};
  }
  [[nodiscard]] Pose2 get_cell_pose(double fraction) const {
    return Pose2::create(Vec2::from_point(between(from_, to_, fraction)),
                         grid_.frame().yaw_to_cells(poses_[first_].yaw + fraction * turn_));
  }

  /// The region's gap may be negative. The region is clipped to the map, even if the border is
  /// open.
  [[nodiscard]] FreeRegion measure_region(double fraction) const {
    const Point position = between(from_, to_, fraction);
    double gap = checker_.get_min_gap(position);
    double lever_arm = 0;
    if (!checker_.is_round() && is_free_ && gap <= max_step_travel) {
      const Pose2 pose = get_cell_pose(fraction);
      gap = checker_.footprint().compute_swept_gap(pose, pose, max_measured_gap);
      lever_arm = body_radius_;
    }
    for (int axis = 0; axis < grid_.dims(); ++axis)
      gap = std::min({gap, position[axis] + 0.5, grid_.shape().size(axis) - 0.5 - position[axis]});
    const double resolution = map_.resolution();
    return {get_world_pose(fraction), (gap - frame_error) * resolution, lever_arm * resolution};
  }

  bool may_overlap(double first, double last) {
    if (checker_.is_round())
      return checker_.disc().overlaps(between(from_, to_, first), between(from_, to_, last));
    const Pose2 from = get_cell_pose(first);
    const Motion motion = Motion{distance(from_, to_), 0, turn_} * (last - first);
    const double required_gap = checker_.footprint().get_chord_error(motion, 1) + frame_error;
    // A sweep finds only the contacts of a body that is free where it begins.
    is_free_ = checker_.footprint().compute_swept_gap(from, get_cell_pose(last), required_gap) >=
                   required_gap &&
               (is_free_ || checker_.footprint().compute_penetration(from) <= 0);
    return !is_free_;
  }

  void visit_step(double first, double last) {
    const auto get_index = [&](double fraction) {
      return std::lerp(static_cast<double>(first_), static_cast<double>(last_), fraction);
    };
    continues_ = visit_(
        {{get_world_pose(first), get_world_pose(last)}, {get_index(first), get_index(last)}});
    is_free_ = false;
  }

  const Map& map_;
  const Grid& grid_;
  std::span<const Pose> poses_;
  Visitor visit_;
  const Cancellation& cancellation_;
  CollisionChecker checker_;
  /// A footprint's circumscribed radius, in cells. It is 0 for a round body.
  double body_radius_;
  /// The present segment: the indices of its ends, their positions in cells, and its turn.
  std::size_t first_ = 0;
  std::size_t last_ = 0;
  Point from_{};
  Point to_{};
  double turn_ = 0;
  FreeRegion region_;
  /// Whether the footprint is known to be collision-free at the current position.
  bool is_free_ = false;
  std::size_t check_count_ = 0;
  bool continues_ = true;
};

struct StepOverlap {
  PathStep step;
  /// The length of the path up to the step's ends.
  Range lengths;
  Violation violation;
};

/// The deepest overlap on one step.
std::optional<Violation> measure_overlap(const Map& map, const PathStep& step,
                                         const Cancellation& cancellation) {
  const Grid& grid = map.grid();
  const Point& from = step.ends[0].position;
  const Point& to = step.ends[1].position;
  const auto make_violation = [&](Constraint constraint, double depth, const Point& position,
                                  Notice notice) {
    const double fraction = from == to ? 0.5 : distance(from, position) / distance(from, to);
    return Violation{constraint,
                     depth,
                     0,
                     position,
                     {},
                     std::move(notice),
                     std::lerp(step.indices.low, step.indices.high, std::min(fraction, 1.0))};
  };
  for (const Point& end : {to, from}) {
    if (map.shape().covers(grid.to_cells(end))) continue;
    const double excess = norm(get_offset_from_box(map.shape().box(), grid.to_cells(end)));
    return make_violation(
        Constraint::border, excess * map.resolution() + map.world_robot().radius(), end,
        {std::format("the path leaves the map by {} at {}", format_distance(grid, excess),
                     short_text(end, grid.dims()))});
  }
  BodyCheck check = check_body_within(map, step.ends, 0, cancellation);
  if (check.overlap) {
    return make_violation(
        check.overlaps_border ? Constraint::border : Constraint::obstacle, -check.clearance,
        *check.overlap,
        std::move(check.overlaps_border ? check.warnings.back() : check.warnings.front()));
  }
  // A point has no depth to overlap by, so the touch rule decides.
  if (map.robot().bounding_radius() > 0 || map.options().touch_rule != TouchRule::closed ||
      check.clearance > 0)
    return std::nullopt;
  return make_violation(Constraint::obstacle, 0, from,
                        {"the path touches an obstacle at " + short_text(from, grid.dims())});
}

/// Rewrites `violation` as an overlap with a keep-out zone.
void attribute_to_keepout(const Map& map, Violation& violation) {
  const Grid& grid = map.grid();
  const Zone* zone = find_nearest_blocked_zone(grid, grid.to_cells(violation.position),
                                               map.robot().bounding_radius() + 1);
  violation.constraint = Constraint::keepout;
  violation.notice = {std::format("the robot's body enters {} by {} at {}",
                                  zone != nullptr ? zone->name() : "a keep-out zone",
                                  format_distance(grid, violation.value / map.resolution()),
                                  short_text(violation.position, grid.dims()))};
}

/// Removes the overlaps of a robot that leaves an overlap at its start, and never deepens it.
class EscapeRule {
 public:
  EscapeRule(const Map& map, const Constraints& constraints, const Noise& noise, double last_index,
             const Cancellation& cancellation)
      : map_(map),
        constraints_(constraints),
        noise_(noise),
        last_index_(last_index),
        cancellation_(cancellation) {}

  void apply(std::vector<StepOverlap>& overlaps) {
    const double resolution = map_.resolution();
    min_depth_ = !overlaps.empty() && overlaps[0].step.indices.high == 0
                     ? overlaps[0].violation.value
                     : -infinity;
    min_exit_distance_ = infinity;
    const double escape_depth = std::max(min_depth_, 0.0) + cell_depth_tolerance * resolution;
    double index = 0;
    auto end = overlaps.begin();
    for (; end != overlaps.end(); ++end) {
      const auto& [step, lengths, violation] = *end;
      const bool is_keepout = violation.constraint == Constraint::keepout;
      if (lengths.low < constraints_.escape_length &&
          (is_keepout || (constraints_.always_escape && violation.value <= escape_depth))) {
        min_depth_ = violation.value;
      } else if (step.indices.low > index + float_error || min_depth_ < 0) {
        break;
      } else if (deepens_overlap(*end)) {
        return;
      }
      index = step.indices.high;
    }
    // An overlap that lasts to the last pose is not an escape.
    if (index < last_index_ || is_free_at_end(overlaps.back().step))
      overlaps.erase(overlaps.begin(), end);
  }

 private:
  [[nodiscard]] bool is_free_at_end(PathStep step) const {
    step.ends[0] = step.ends[1];
    return !measure_overlap(map_, step, cancellation_);
  }

  bool deepens_overlap(const StepOverlap& overlap) {
    const bool is_keepout = overlap.violation.constraint == Constraint::keepout;
    const double depth = overlap.violation.value;
    const double tolerance = depth_tolerance * map_.resolution() + noise_.position;
    if (depth > min_depth_ + tolerance) return true;
    min_depth_ = std::min(min_depth_, depth);

    // The depth stops growing once the origin is in a blocked cell.
    const Point position = map_.grid().to_cells(overlap.step.ends[1].position);
    if (!map_.shape().covers(position)) return true;
    if (!map_.blocked().at(map_.shape().nearest_cell(position))) return false;
    if (!is_keepout) return true;
    const std::optional<Cell> exit =
        find_nearest_free_cell(map_, position, min_exit_distance_ + cell_depth_tolerance,
                               cancellation_, [](const Cell&) { return true; });
    if (exit) min_exit_distance_ = std::min(min_exit_distance_, distance(position, centre(*exit)));
    return !exit;
  }

  const Map& map_;
  const Constraints& constraints_;
  const Noise& noise_;
  double last_index_;
  const Cancellation& cancellation_;
  double min_depth_ = 0;
  /// In cells, from an origin in a keep-out zone to where the robot fits.
  double min_exit_distance_ = infinity;
};

}  // namespace

std::vector<Violation> find_overlaps(const Map& map, std::span<const Pose> poses,
                                     const Constraints& constraints, const Noise& noise,
                                     const Cancellation& cancellation) {
  if (poses.empty()) return {};
  (void)map.obstacle_clearance(cancellation);
  std::vector<double> path_lengths;
  // A robot may be escaping from a keep-out zone, so obstacles and zones are checked separately.
  std::vector<StepOverlap> with_obstacles;
  std::vector<StepOverlap> with_keepout;
  const auto record_overlap = [&](const PathStep& step) {
    std::optional<Violation> combined_overlap = measure_overlap(map, step, cancellation);
    if (!combined_overlap) return true;
    if (path_lengths.empty()) path_lengths = lengths_along(positions(poses));
    const Range lengths{interpolate(path_lengths, step.indices.low),
                        interpolate(path_lengths, step.indices.high)};
    const std::optional<Violation> obstacle_overlap =
        map.grid().keepout()
            ? measure_overlap(map.without_keepout(cancellation), step, cancellation)
            : combined_overlap;
    if (obstacle_overlap) with_obstacles.push_back({step, lengths, *obstacle_overlap});
    if (!obstacle_overlap ||
        obstacle_overlap->value < combined_overlap->value - frame_error * map.resolution()) {
      attribute_to_keepout(map, *combined_overlap);
      with_keepout.push_back({step, lengths, std::move(*combined_overlap)});
    }
    return with_obstacles.size() + with_keepout.size() < max_overlap_step_count;
  };
  const bool is_complete = OverlapFilter(map, poses, record_overlap, cancellation).visit_steps();

  std::vector<Violation> violations;
  for (std::vector<StepOverlap>* overlaps : {&with_obstacles, &with_keepout}) {
    if (overlaps->empty()) continue;
    const Map checked_map = overlaps == &with_obstacles ? map.without_keepout(cancellation) : map;
    if (is_complete)
      EscapeRule(checked_map, constraints, noise, static_cast<double>(poses.size() - 1),
                 cancellation)
          .apply(*overlaps);
    std::vector<Episode> episodes;
    for (const auto& [step, lengths, violation] : *overlaps)
      episodes.push_back({lengths, violation.value, 0, violation.value, episodes.size()});
    for (const Episode& episode : merge_episodes(episodes, max_overlap_gap * map.resolution()))
      violations.push_back(std::move((*overlaps)[episode.index].violation));
  }
  return violations;
}

}  // namespace clearway
