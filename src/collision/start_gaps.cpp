#include "collision/start_gaps.hpp"

#include "base/infinity.hpp"
#include "clearway/map/comfort.hpp"
#include "collision/moving_discs.hpp"
#include "collision/tuning.hpp"

namespace clearway {
namespace {

/// Returns the minimum gap between the discs that cover the robot and those that cover `obstacle`.
double get_cover_gap(std::span<const CoverDisc> body, const TimedPose& pose,
                     const MovingObstacle& obstacle) {
  const TimedPose other = pose_at(obstacle.rows, pose.time);
  double gap = infinity;
  for (const CoverDisc& obstacle_disc : compute_disc_cover(obstacle.footprint, obstacle.radius)) {
    const Point centre = obstacle_disc.centre_at(other.position, other.yaw);
    for (const CoverDisc& body_disc : body)
      gap = std::min(gap, distance(body_disc.centre_at(pose.position, pose.yaw), centre) -
                              body_disc.radius - obstacle_disc.radius);
  }
  return gap;
}

double get_origin_distance(const TimedPose& pose, const MovingObstacle& obstacle) {
  return distance(pose.position, pose_at(obstacle.rows, pose.time).position);
}

/// Returns the signed distance from the pose's position to the obstacle's outline; negative inside.
double get_outline_distance(const TimedPose& pose, const MovingObstacle& obstacle) {
  const TimedPose other = pose_at(obstacle.rows, pose.time);
  if (obstacle.footprint.empty()) return distance(pose.position, other.position) - obstacle.radius;
  return signed_distance(
      Pose2::create({other.position, other.yaw}).inverse_transform(Vec2::from_point(pose.position)),
      to_planar(obstacle.footprint));
}

/// Returns the maximum speed of any point of `obstacle` between rows `row` - 1 and `row`.
double get_outline_speed(const MovingObstacle& obstacle, std::size_t row) {
  if (row == 0 || row == obstacle.rows.size()) return 0;
  const TimedPose& from = obstacle.rows[row - 1];
  const TimedPose& to = obstacle.rows[row];
  const double lever = obstacle.footprint.empty() ? 0 : obstacle.radius;
  return (distance(from.position, to.position) +
          lever * std::abs(wrapped_angle(to.yaw - from.yaw))) /
         (to.time - from.time);
}

}  // namespace

double StartGaps::Entry::get_min_gap(int tolerance_count) const {
  const double reduced = gap - tolerance_count * tolerance;
  return gap < 0 ? reduced : std::max(reduced, 0.0);
}

StartGaps::StartGaps(const Map& map, const Traffic& traffic, const TimedPose& start,
                     double cover_margin, bool has_free_yaw)
    : map_(map), start_(start) {
  constexpr auto& parameters = tuning::start_gaps;
  const RobotModel& robot = map.world_robot();
  const std::vector<CoverDisc> body = compute_disc_cover(robot.body);

  const double near_gap = parameters.near_gap * comfort_margin(map.frame());
  const std::array standing{
      start, TimedPose{start.time + parameters.standing_time, start.position, start.yaw}};
  for (std::size_t i = 0; i < traffic.size(); ++i) {
    const MovingObstacle& obstacle = traffic[i];
    if (!obstacle.lifetime().holds(start.time)) continue;
    const double start_gap = gap_between(map, start, obstacle);
    if (start_gap >= near_gap && get_cover_gap(body, start, obstacle) >= cover_margin) continue;

    const double size = robot.bounding_radius() + obstacle.radius;
    Entry entry{Traffic({obstacle}), start_gap, parameters.tolerance * (size + near_gap)};
    if (start_gap > 0) {
      for (const Meeting& meeting : closest_meetings(map, standing, entry.traffic, start_gap))
        entry.gap = std::max(meeting.gap, 0.0);
    } else if (has_free_yaw && get_outline_distance(start, obstacle) >= robot.radius()) {
      entry.gap = 0;
    }
    radius_ = std::max(radius_, 2 * (size + std::max(near_gap, cover_margin)));
    indices_.push_back(i);
    entries_.push_back(std::move(entry));
  }
}

double StartGaps::get_distance(const Point& position) const {
  double min_distance = infinity;
  for (const Entry& entry : entries_) {
    const MovingObstacle& obstacle = entry.traffic[0];
    min_distance =
        std::min(min_distance, distance(position, pose_at(obstacle.rows, start_.time).position) -
                                   obstacle.radius);
  }
  return min_distance;
}

// Conservative advancement: the gap changes no faster than the obstacle's outline moves.
void StartGaps::add_unsafe_times(const Point& position, double yaw, double horizon,
                                 std::vector<Range>& times) const {
  for (const Entry& entry : entries_) {
    const MovingObstacle& obstacle = entry.traffic[0];
    const double end = std::min(start_.time + horizon, obstacle.lifetime().high);
    const double min_distance = get_origin_distance(start_, obstacle) - entry.tolerance;
    double time = start_.time;
    do {
      const TimedPose pose{time, position, yaw};
      const double gap = gap_between(map_, pose, obstacle);
      const double excess =
          std::min(gap - entry.get_min_gap(1),
                   std::max(gap, get_origin_distance(pose, obstacle) - min_distance));
      const std::size_t row = row_after(obstacle.rows, time);
      const double step =
          std::max(std::abs(excess), entry.tolerance) / get_outline_speed(obstacle, row);
      const double next =
          std::min({std::nextafter(time + step, infinity), end,
                    row < obstacle.rows.size() ? obstacle.rows[row].time : infinity});
      if (excess < 0) times.push_back({time - start_.time, next - start_.time});
      time = next;
    } while (time < end);
  }
}

bool StartGaps::are_respected_by(std::span<const TimedPose> rows,
                                 const Cancellation& cancellation) const {
  return std::ranges::all_of(entries_, [&](const Entry& entry) {
    const auto respects_gap = [&](std::span<const TimedPose> section, double min_gap) {
      return closest_meetings(map_, section, entry.traffic, min_gap, cancellation).empty();
    };
    const double min_distance = get_origin_distance(start_, entry.traffic[0]) - 2 * entry.tolerance;
    std::size_t row = 0;
    // The depth of an overlap may only decrease, so `min_gap` rises from row to row.
    for (double min_gap = entry.get_min_gap(2); row + 1 < rows.size(); ++row) {
      if (!entry.traffic[0].lifetime().holds(rows[row].time)) break;
      if (entry.gap >= 0 && !contains(rows[row].position)) break;
      if (entry.gap < 0) {
        const double gap = gap_between(map_, rows[row], entry.traffic[0]);
        if (gap > 0) break;
        // Otherwise a footprint could slide along the obstacle at a constant depth.
        if (get_origin_distance(rows[row], entry.traffic[0]) < min_distance) return false;
        min_gap = std::max(min_gap, gap - 2 * entry.tolerance);
      }
      if (!respects_gap(rows.subspan(row, 2), min_gap)) return false;
    }
    return respects_gap(rows.subspan(row), 0);
  });
}

}  // namespace clearway
