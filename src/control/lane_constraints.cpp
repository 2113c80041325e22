#include "control/lane_constraints.hpp"

#include "control/tuning.hpp"
#include "map/zone_field.hpp"

namespace clearway::control {

LaneConstraints::LaneConstraints(const Map& map, const RobotModel& robot,
                                 const StaticObstacles& obstacles, const DriveState& start)
    : lanes_(get_hard_lanes(map)), obstacles_(obstacles), resolution_(map.resolution()) {
  if (empty() || robot.holonomic) return;
  const Vec2 cell = obstacles.to_cells(start.pose.position);
  const Vec2 direction = start.pose.heading * (start.velocity.forward < 0 ? -1 : 1);
  for_each_lane({cell, cell}, [&](const Lane& lane) {
    const double deviation = get_deviation(lane, direction);
    const double excess = std::abs(deviation) - lanes_->get_limit_at(lane, cell);
    if (excess <= 0 || lane.polygon.distance(cell) > 0) return;
    const double turn = -std::copysign(excess, deviation);
    if (!robot.is_car() && obstacles.is_turn_free(start.pose, turn)) return;
    start_lane_ = &lane;
    start_deviation_ = std::abs(deviation);
    if (excess > tuning::lane_constraints.exemption_excess) exempt_lane_ = &lane;
  });
}

template <typename Visit>
void LaneConstraints::for_each_crossed(const Vec2& from, const Vec2& to, Visit visit) const {
  if (empty() || from == to) return;
  const Vec2 first = obstacles_.to_cells(from);
  const Vec2 last = obstacles_.to_cells(to);
  for_each_lane(Bounds2::from_corners(first, last), [&](const Lane& lane) {
    lane.polygon.for_each_inside_interval(first, last, [&](double entry, double exit) {
      visit(lane, std::min(lanes_->get_limit_at(lane, first + (last - first) * entry),
                           lanes_->get_limit_at(lane, first + (last - first) * exit)));
    });
  });
}

const Lane* LaneConstraints::find_violated_lane(const Vec2& from, const Vec2& to,
                                                double tolerance) const {
  const Lane* violated = nullptr;
  for_each_crossed(from, to, [&](const Lane& lane, double limit) {
    if (std::abs(get_deviation(lane, to - from)) >
        std::max(limit + tolerance, &lane == start_lane_ ? start_deviation_ : 0))
      violated = &lane;
  });
  return violated;
}

double LaneConstraints::clamp_course(const Vec2& position, double course, double path_course,
                                     double lookahead) const {
  constexpr auto& config = tuning::lane_constraints;
  if (empty() || std::abs(normalise_angle(course - path_course)) > half_turn / 2) return course;
  const Vec2 end = position + Vec2::from_angle(course) * lookahead;
  for_each_crossed(position, end, [&](const Lane& lane, double limit) {
    const double path_deviation = get_deviation(lane, Vec2::from_angle(path_course));
    if (std::abs(path_deviation) > limit + config.max_path_excess) return;
    // A path at the limit needs some angle beyond it, or an offset could not be corrected.
    const double max_deviation = std::clamp(std::abs(path_deviation) + config.correction_angle,
                                            limit - config.margin, limit + config.correction_angle);
    const double deviation = path_deviation + normalise_angle(course - path_course);
    course += std::clamp(deviation, -max_deviation, max_deviation) - deviation;
  });
  return course;
}

double LaneConstraints::get_limit_at(const Vec2& position) const {
  const Vec2 cell = obstacles_.to_cells(position);
  double limit = half_turn;
  for_each_lane({cell, cell}, [&](const Lane& lane) {
    if (lane.polygon.distance(cell) <= 0) limit = std::min(limit, lanes_->get_limit_at(lane, cell));
  });
  return limit;
}

bool LaneConstraints::NearbyLane::is_oncoming() const {
  return angle_margin < -tuning::lane_constraints.max_path_excess;
}

double LaneConstraints::get_oncoming_distance(const Vec2& position, const Vec2& direction,
                                              double radius) const {
  double distance = radius;
  for_each_nearby(position, direction, radius, [&](const NearbyLane& lane) {
    if (lane.is_oncoming()) distance = std::min(distance, lane.distance);
  });
  return distance;
}

}  // namespace clearway::control
