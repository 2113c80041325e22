#include "planners/endpoints/footprint_escape.hpp"

#include "base/infinity.hpp"
#include "collision/nearest_free_cell.hpp"
#include "map/zone_field.hpp"
#include "planners/endpoints/tuning.hpp"
#include "smoothing/pose_sampling.hpp"

namespace clearway {
namespace {

class EscapeMotion {
 public:
  /// `obstacles_only` checks against the map without its keep-out zones.
  EscapeMotion(const FootprintChecker& body, const FootprintChecker& obstacles_only,
               const Pose2& start)
      : path{start},
        body_(body),
        obstacles_only_(obstacles_only),
        pose_(start),
        is_clear_(obstacles_only.fits(start)),
        min_depth_(obstacles_only.compute_penetration(start)) {}

  /// Advances along `motion` until the body is free, plus `extra_steps`. Returns false if it is
  /// blocked before it is free and before the end of `motion`.
  bool drive(const Motion& motion, const Cancellation& cancellation) {
    const int step_count =
        static_cast<int>(motion.get_max_travel(body_.outline().circumscribed_radius()) /
                         tuning::footprint_escape.step) +
        1;
    const Motion step = motion * (1.0 / step_count);
    int completed_steps = 0;
    for (; completed_steps < step_count && !is_free && try_step(step); ++completed_steps) {
      cancellation.check_sometimes(completed_steps);
      pose_ = pose_.advance(step);
      is_free = body_.fits(pose_);
    }
    for (int extra = 0; is_free && extra < tuning::footprint_escape.extra_steps &&
                        completed_steps < step_count && body_.is_motion_free(pose_, step);
         ++extra, ++completed_steps) {
      pose_ = pose_.advance(step);
    }
    path.motions.push_back(step * completed_steps);
    return is_free || completed_steps == step_count;
  }

  ArcPath path;
  bool is_free = false;

 private:
  bool try_step(const Motion& step) {
    if (is_clear_)
      return obstacles_only_.is_motion_free(pose_, step) && enters_no_blockage(pose_.advance(step));
    const Pose2 next = pose_.advance(step);
    const double depth = obstacles_only_.compute_penetration(next);
    if (depth > (min_depth_ > 0 ? min_depth_ + tuning::footprint_escape.penetration_noise : 0) ||
        !enters_no_blockage(next))
      return false;
    min_depth_ = std::min(min_depth_, depth);
    is_clear_ = obstacles_only_.fits(next);
    return true;
  }
  [[nodiscard]] bool enters_no_blockage(const Pose2& next) const {
    const Map& map = body_.map();
    const auto get_pose_blockage = [&](const Pose2& pose) {
      return get_cell_blockage(map, get_containing_cell(map.shape(), pose.position.to_point()));
    };
    return map.shape().covers(next.position.to_point()) &&
           get_pose_blockage(next) <= get_pose_blockage(pose_);
  }

  const FootprintChecker& body_;
  const FootprintChecker& obstacles_only_;
  Pose2 pose_;
  bool is_clear_;
  double min_depth_;
};

/// In radians per cell.
double compute_max_curvature(const Map& map) {
  const RobotModel& robot = map.robot();
  return 1 / std::max(robot.turning_radius, robot.is_car() ? 1 : robot.bounding_radius());
}

/// A body next to a wall cannot steer away, since its rear would swing into the wall. This extends
/// `path` at the highest collision-free curvature until the maximum curvature is collision-free.
/// Returns nullopt if that takes more than `max_length`.
std::optional<ArcPath> extend_until_steerable(const ArcPath& path, const FootprintChecker& body,
                                              double max_length) {
  // A circular body has no rear overhang, and a holonomic one can translate sideways.
  if (body.outline().is_round() || body.map().robot().holonomic) return path;
  const double arc_length =
      std::copysign(body.outline().circumscribed_radius(), path.motions.back().forward);
  const double length_limit = std::min(
      max_length, path.length() + tuning::footprint_escape.max_extension * std::abs(arc_length));
  std::optional<ArcPath> best;
  for (const double side : {1.0, -1.0}) {
    const auto make_arc = [&](double curvature_fraction) {
      return Motion{arc_length, 0,
                    side * curvature_fraction * compute_max_curvature(body.map()) * arc_length};
    };
    for (ArcPath extended = path; extended.length() <= (best ? best->length() : length_limit);) {
      const Pose2 end = extended.compute_poses().back();
      double curvature_fraction = 1;
      while (curvature_fraction > 0 && !body.is_motion_free(end, make_arc(curvature_fraction)))
        curvature_fraction = curvature_fraction > tuning::footprint_escape.min_curvature
                                 ? curvature_fraction * tuning::footprint_escape.curvature_ratio
                                 : 0;
      if (curvature_fraction == 1) best = extended;
      if (curvature_fraction == 1 || !body.is_motion_free(end, make_arc(curvature_fraction))) break;
      extended.motions.push_back(make_arc(curvature_fraction) * 0.5);
    }
  }
  return best;
}

/// The candidate motions, each one cell long.
std::vector<Motion> generate_candidate_motions(const Map& map) {
  const RobotModel& robot = map.robot();
  std::vector<Motion> moves;
  for (int i = 0; i < tuning::footprint_escape.direction_count && robot.holonomic; ++i) {
    const Vec2 direction =
        Vec2::from_angle(i * full_turn / tuning::footprint_escape.direction_count);
    moves.push_back({direction.x, direction.y});
  }
  for (const double direction_sign : {1.0, -1.0}) {
    if (robot.holonomic || (direction_sign < 0 && !robot.reverses)) break;
    // In tie-breaking order.
    moves.push_back({direction_sign});
    for (auto curvature_fraction = tuning::footprint_escape.curvatures.rbegin();
         *curvature_fraction > 0; ++curvature_fraction) {
      const double turn = *curvature_fraction * compute_max_curvature(map);
      moves.insert(moves.end(), {{direction_sign, 0, turn}, {direction_sign, 0, -turn}});
    }
  }
  return moves;
}

bool respects_lane_limits(const ArcPath& path, const Lanes* lanes) {
  Pose2 pose = path.start;
  for (const Motion& motion : path.motions) {
    if (lanes != nullptr && lanes->find_violated_lane(pose, motion) != nullptr) return false;
    pose = pose.advance(motion);
  }
  return true;
}

/// find_escape_within_lanes() within the limits of `lanes`, which may be null.
std::vector<Pose> find_escape_within_lanes(const FootprintChecker& body, const Lanes* lanes,
                                           const Point& start, std::optional<double> yaw,
                                           double max_length, const Cancellation& cancellation,
                                           const DeadEnds& dead_ends) {
  const Map& map = body.map();
  if (max_length <= 0 ||
      get_cell_blockage(map, get_containing_cell(map.shape(), start)) > Blockage::keepout)
    return {};
  const Map map_without_zones = map.without_keepout(cancellation);
  const FootprintChecker obstacles_only(map_without_zones);
  const bool may_turn = !yaw || !map.robot().is_car();
  max_length = std::min(max_length, norm(centre(map.shape().box().high)));
  const double max_total_length = max_length;
  // The shortest escape, and the shortest that extend_until_steerable() can extend.
  std::optional<ArcPath> shortest;
  std::optional<ArcPath> steerable;
  double min_depth = infinity;
  const auto get_rotated_pose = [&](int i) {
    return Pose2::create(
        Vec2::from_point(start),
        yaw.value_or(0) + i * full_turn / tuning::footprint_escape.direction_count);
  };
  for (int i = 0; i < tuning::footprint_escape.direction_count && !yaw; ++i)
    min_depth = std::min(min_depth, obstacles_only.compute_penetration(get_rotated_pose(i)));

  const std::vector<Motion> moves = generate_candidate_motions(map);
  // Smaller turns are tried first, and so are preferred in a tie.
  for (int count = 0; count < (may_turn ? tuning::footprint_escape.direction_count : 1); ++count) {
    const int turns = (count + 1) / 2 * (count % 2 == 0 ? -1 : 1);
    // If `yaw` is free, only headings near the minimum penetration depth are allowed.
    if (!yaw && obstacles_only.compute_penetration(get_rotated_pose(turns)) >
                    min_depth + tuning::footprint_escape.penetration_noise)
      continue;
    EscapeMotion turned(body, obstacles_only, get_rotated_pose(yaw ? 0 : turns));
    if (yaw && turns != 0 &&
        !turned.drive({0, 0, turns * full_turn / tuning::footprint_escape.direction_count},
                      cancellation))
      continue;
    if (turned.is_free && dead_ends.excludes(turned.path.compute_end_pose())) continue;
    if (turned.is_free) return sample_poses({turned.path}, body, cancellation).poses;
    for (const Motion& move : moves) {
      EscapeMotion escape = turned;
      const double length_limit =
          move.turn == 0 ? max_length : std::min(max_length, half_turn / std::abs(move.turn));
      escape.drive(move * length_limit, cancellation);
      if (!escape.is_free || dead_ends.excludes(escape.path.compute_end_pose()) ||
          !respects_lane_limits(escape.path, lanes))
        continue;
      const double length = escape.path.length();
      if (!shortest || length <= shortest->length() - tuning::footprint_escape.step)
        shortest = escape.path;
      if (steerable && length > max_length - tuning::footprint_escape.step) continue;
      std::optional<ArcPath> steerable_path =
          extend_until_steerable(escape.path, body, max_total_length);
      if (steerable_path && !dead_ends.excludes(steerable_path->compute_end_pose()) &&
          respects_lane_limits(*steerable_path, lanes)) {
        steerable = std::move(steerable_path);
        max_length = length;
      }
    }
  }
  const std::optional<ArcPath>& best = steerable ? steerable : shortest;
  return best ? sample_poses({*best}, body, cancellation).poses : std::vector<Pose>{};
}

}  // namespace

std::vector<Pose> find_footprint_escape(const FootprintChecker& body, const Point& start,
                                        std::optional<double> yaw, double max_length,
                                        const Cancellation& cancellation,
                                        const DeadEnds& dead_ends) {
  const Lanes* lanes = get_hard_lanes(body.map(), cancellation);
  std::vector<Pose> poses =
      find_escape_within_lanes(body, lanes, start, yaw, max_length, cancellation, dead_ends);
  if (!poses.empty() || lanes == nullptr) return poses;
  // The validator accepts this only if the start heading already violates the lane.
  return find_escape_within_lanes(body, nullptr, start, yaw, max_length, cancellation, dead_ends);
}

}  // namespace clearway
