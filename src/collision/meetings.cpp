#include "clearway/collision/meetings.hpp"

#include <algorithm>
#include <ranges>

#include "base/float_tolerances.hpp"
#include "base/infinity.hpp"
#include "clearway/base/text.hpp"
#include "clearway/geometry/path.hpp"
#include "collision/tuning.hpp"
#include "geometry/polygon.hpp"

namespace clearway {
namespace {

/// Returns the minimum translation along an edge normal of `first` that separates it from `other`.
double get_penetration_depth(std::span<const Vec2> first, std::span<const Vec2> other) {
  double depth = infinity;
  for (std::size_t i = 0; i < first.size(); ++i) {
    const Vec2 edge = first[(i + 1) % first.size()] - first[i];
    const auto project = [&](const Vec2& corner) { return edge.cross(corner) / edge.norm(); };
    const auto first_range = std::ranges::minmax(first | std::views::transform(project));
    const auto second_range = std::ranges::minmax(other | std::views::transform(project));
    depth =
        std::min({depth, first_range.max - second_range.min, second_range.max - first_range.min});
  }
  return depth;
}

/// The depth of an overlap is exact for convex polygons, and an upper bound for others.
double get_polygon_gap(const Polygon& first, const Polygon& other) {
  const double gap = first.get_gap_to(other.corners());
  if (gap > 0) return gap;
  return -std::max(std::min(get_penetration_depth(first.corners(), other.corners()),
                            get_penetration_depth(other.corners(), first.corners())),
                   frame_error);
}

/// Finds the closest approach to one obstacle.
class ClosestApproachSearch {
 public:
  ClosestApproachSearch(const Map& map, std::span<const TimedPose> track,
                        const MovingObstacle& obstacle, double max_gap)
      : map_(map),
        track_(track),
        obstacle_(obstacle),
        body_radius_(map.world_robot().bounding_radius()),
        closest_{.gap = max_gap} {}

  /// `closing_speed` bounds how quickly the two centres approach.
  Meeting run(const Range& times, double closing_speed, const Cancellation& cancellation) {
    double time = times.low;
    for (std::size_t count = 0;; ++count) {
      cancellation.check_sometimes(count);
      const double slack =
          norm(get_relative_position(time)) - body_radius_ - obstacle_.radius - closest_.gap;
      const double clear_until = slack > 0 ? time + slack / closing_speed : time;
      if (clear_until > times.high) break;
      const double next = std::min(
          {get_next_row_time(track_, time), get_next_row_time(obstacle_.rows, time), times.high});
      if (clear_until <= next) check_step(time, next);
      if (next == times.high) break;
      time = std::max(next, clear_until);
    }
    return closest_;
  }

 private:
  static double get_next_row_time(std::span<const TimedPose> rows, double time) {
    const std::size_t next = row_after(rows, time);
    return next < rows.size() ? rows[next].time : infinity;
  }

  /// pose_at() without the yaw, whose interpolation dominates the cost.
  static Point get_position_at(std::span<const TimedPose> rows, double time) {
    const std::size_t next = row_after(rows, time);
    if (next == 0 || next == rows.size()) return (next == 0 ? rows.front() : rows.back()).position;
    const TimedPose& from = rows[next - 1];
    return between(from.position, rows[next].position,
                   (time - from.time) / (rows[next].time - from.time));
  }

  [[nodiscard]] Point get_relative_position(double time) const {
    return offset(get_position_at(track_, time), get_position_at(obstacle_.rows, time));
  }

  double evaluate_gap_at(double time) {
    const TimedPose pose = pose_at(track_, time);
    const double gap = gap_between(map_, pose, obstacle_);
    if (gap < closest_.gap)
      closest_ = {0, time, gap, pose.position, pose_at(obstacle_.rows, time).position};
    return gap;
  }

  /// Both bodies move linearly between the times `first` and `last`.
  void check_step(double first, double last) {
    const Point from = get_relative_position(first);
    const Point to = get_relative_position(last);
    const Point nearest = nearest_on_segment({}, from, to);
    if (norm(nearest) - body_radius_ - obstacle_.radius >= closest_.gap) return;
    const double travel = distance(from, to);
    evaluate_gap_at(travel > 0 ? std::lerp(first, last, distance(from, nearest) / travel) : first);
    if (map_.robot().is_round() && obstacle_.footprint.empty()) return;
    const auto turn = [&](std::span<const TimedPose> rows) {
      return std::abs(wrapped_angle(pose_at(rows, last).yaw - pose_at(rows, first).yaw));
    };
    bisect({first, last}, evaluate_gap_at(first), evaluate_gap_at(last),
           travel + turn(track_) * body_radius_ + turn(obstacle_.rows) * obstacle_.radius);
  }

  /// Branch and bound: no point of one body moves farther than `travel` relative to the other.
  void bisect(const Range& times, double first_gap, double last_gap, double travel) {
    const double tolerance = tuning::meetings.tolerance * (body_radius_ + obstacle_.radius);
    if (travel <= tolerance || (first_gap + last_gap - travel) / 2 >= closest_.gap - tolerance)
      return;
    const double middle = (times.low + times.high) / 2;
    if (middle <= times.low || middle >= times.high) return;
    const double gap = evaluate_gap_at(middle);
    bisect({times.low, middle}, first_gap, gap, travel / 2);
    bisect({middle, times.high}, gap, last_gap, travel / 2);
  }

  const Map& map_;
  std::span<const TimedPose> track_;
  const MovingObstacle& obstacle_;
  double body_radius_;
  Meeting closest_;
};

}  // namespace

MovingObstacle as_moving_obstacle(const Map& map, Trajectory trajectory, std::string id) {
  return {std::move(id), std::move(trajectory), map.options().robot_radius,
          map.options().vehicle.footprint, true};
}

double gap_between(const Map& map, const TimedPose& pose, const MovingObstacle& obstacle) {
  const RobotModel& robot = map.world_robot();
  const TimedPose other = pose_at(obstacle.rows, pose.time);
  if (robot.is_round() && obstacle.footprint.empty())
    return distance(pose.position, other.position) - robot.radius() - obstacle.radius;
  const auto transform = [](const TimedPose& row, std::vector<Vec2> corners) {
    return Pose2::create({row.position, row.yaw}).transform_polygon(std::move(corners));
  };
  if (obstacle.footprint.empty())
    return signed_distance(Vec2::from_point(other.position),
                           transform(pose, robot.body.corners())) -
           obstacle.radius;
  std::vector<Vec2> footprint = transform(other, to_planar(obstacle.footprint));
  if (robot.is_round())
    return signed_distance(Vec2::from_point(pose.position), footprint) - robot.radius();
  return get_polygon_gap(Polygon(transform(pose, robot.body.corners())),
                         Polygon(std::move(footprint)));
}

std::vector<Meeting> closest_meetings(const Map& map, std::span<const TimedPose> track,
                                      const Traffic& traffic, double max_gap,
                                      const Cancellation& cancellation) {
  std::vector<Meeting> meetings;
  if (track.empty()) return meetings;
  const Traffic::Extent track_extent = Traffic::Extent::of(track);
  const double body_radius = map.world_robot().bounding_radius();
  for (std::size_t i = 0; i < traffic.size(); ++i) {
    const MovingObstacle& obstacle = traffic[i];
    const Range lifetime = obstacle.lifetime();
    const Range times{std::max(lifetime.low, track.front().time),
                      std::min(lifetime.high, track.back().time)};
    if (times.low > times.high ||
        track_extent.distance_to(traffic.extent(i)) - body_radius - obstacle.radius >= max_gap)
      continue;
    cancellation.check();
    Meeting meeting =
        ClosestApproachSearch(map, track, obstacle, max_gap)
            .run(times, track_extent.top_speed + traffic.extent(i).top_speed, cancellation);
    meeting.obstacle = i;
    if (meeting.gap < max_gap) meetings.push_back(meeting);
  }
  std::ranges::stable_sort(meetings, {}, &Meeting::gap);
  return meetings;
}

std::string meeting_text(const Meeting& meeting, const Traffic& traffic, int dims) {
  return traffic[meeting.obstacle].name() + " at " + short_text(meeting.obstacle_position, dims) +
         " at time " + format_time(meeting.time);
}

}  // namespace clearway
