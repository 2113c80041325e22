#include "metrics/traffic_check.hpp"

#include <format>

#include "base/infinity.hpp"
#include "clearway/base/text.hpp"
#include "clearway/map/grid_messages.hpp"
#include "cost/cost_model.hpp"
#include "cost/moving_exposure.hpp"
#include "metrics/episodes.hpp"
#include "metrics/pose_sequence.hpp"

namespace clearway {
namespace {

/// In cells. The tolerance on the growth of an initial overlap.
constexpr double moving_depth_tolerance = 0.1;

/// For a robot that starts in an overlap with `obstacle`: the deepest overlap if its depth ever
/// increases; otherwise the deepest overlap after the escape, if any.
std::optional<Meeting> check_escape(const Map& map, std::span<const TimedPose> track,
                                    const MovingObstacle& obstacle, const Meeting& deepest,
                                    const Noise& noise, const Cancellation& cancellation) {
  const Traffic single_obstacle({obstacle});
  const double tolerance = moving_depth_tolerance * map.resolution() + noise.position;
  double max_gap = -infinity;
  for (std::size_t row = 0; row < track.size(); ++row) {
    if (track[row].time > obstacle.lifetime().high) return std::nullopt;
    max_gap = std::max(max_gap, gap_between(map, track[row], obstacle));
    const bool has_left = max_gap > noise.position;
    const std::size_t count =
        has_left ? track.size() - row : std::min<std::size_t>(2, track.size() - row);
    const std::vector<Meeting> deeper_meetings =
        closest_meetings(map, track.subspan(row, count), single_obstacle,
                         has_left ? 0 : std::min(max_gap, 0.0) - tolerance, cancellation);
    if (!deeper_meetings.empty())
      return has_left || deepest.time == track.front().time ? deeper_meetings.front() : deepest;
    if (has_left) return std::nullopt;
  }
  return max_gap >= 0 ? std::nullopt : std::optional(deepest);
}

/// The course's trajectory. A footprint without yaws faces along it.
Trajectory get_rows_with_yaws(const Map& map, const Course& course) {
  Trajectory rows(course.trajectory.begin(), course.trajectory.end());
  if (course.has_yaws || map.robot().is_round()) return rows;
  const std::vector<Pose> row_poses = to_poses(rows);
  const PoseSequence sequence(map, row_poses, false, course.noise);
  const std::span<const Pose> poses = sequence.poses();
  for (std::size_t row = 0, next = 0; row < rows.size(); ++row) {
    while (next + 1 < poses.size() &&
           sequence.get_input_index(static_cast<double>(next)) < static_cast<double>(row))
      ++next;
    rows[row].yaw = poses[next].yaw;
  }
  return rows;
}

}  // namespace

std::vector<Violation> find_moving_overlaps(const Map& map, const Course& course,
                                            const Traffic& traffic,
                                            const Cancellation& cancellation) {
  if (traffic.empty()) return {};
  traffic.check_clock({course.trajectory.front().time, course.trajectory.back().time});
  const Trajectory track = get_rows_with_yaws(map, course);
  std::vector<Violation> violations;
  for (const Meeting& deepest : closest_meetings(map, track, traffic, 0, cancellation)) {
    const MovingObstacle& obstacle = traffic[deepest.obstacle];
    const bool starts_in_overlap = obstacle.lifetime().holds(track.front().time) &&
                                   gap_between(map, track.front(), obstacle) < 0;
    std::optional<Meeting> meeting =
        starts_in_overlap ? check_escape(map, track, obstacle, deepest, course.noise, cancellation)
                          : deepest;
    if (!meeting || violations.size() == max_episode_count) continue;
    meeting->obstacle = deepest.obstacle;
    violations.push_back(
        {Constraint::moving_obstacle,
         -meeting->gap,
         0,
         meeting->position,
         meeting->time,
         {std::format("the robot overlaps {} by {}",
                      meeting_text(*meeting, traffic, map.shape().dims()),
                      format_distance(map.grid(), -meeting->gap / map.resolution()))},
         static_cast<double>(std::max<std::size_t>(row_after(track, meeting->time), 1) - 1)});
  }
  return violations;
}

void add_traffic_metrics(Score& score, const Map& map, const Course& course,
                         const ScoreOptions& options, const Cancellation& cancellation) {
  score.wait_time = wait_time(course.trajectory);
  const Traffic& traffic = options.moving;
  if (traffic.empty() || course.trajectory.empty()) return;
  const Trajectory track = get_rows_with_yaws(map, course);

  score.meetings = closest_meetings(map, track, traffic, infinity, cancellation);
  if (!score.meetings.empty()) score.moving_clearance = score.meetings.front().gap;
  const CostModel model{ComfortBand::of(map, score.comfort)};
  const double comfort_gap = model.band.gap() * map.resolution();
  std::erase_if(score.meetings, [&](const Meeting& meeting) { return meeting.gap >= comfort_gap; });

  const CostTerms terms{.exposure = compute_moving_exposure(map, track, traffic, score.meetings,
                                                            model.band, cancellation),
                        .delay = score.wait_time * options.limits.max_speed.value_or(0)};
  score.exposure += terms.exposure;
  score.delay += terms.delay;
  score.cost += model.total(terms);
}

}  // namespace clearway
