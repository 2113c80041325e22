#include "clearway/metrics/zone_check.hpp"

#include <format>
#include <map>

#include "clearway/base/text.hpp"
#include "clearway/map/comfort.hpp"
#include "clearway/map/grid_messages.hpp"
#include "map/zone_field.hpp"
#include "map/zone_geometry.hpp"
#include "metrics/constraint_checks.hpp"
#include "metrics/episodes.hpp"

namespace clearway {
namespace {

/// The tolerance for the heading oscillation of a robot that tracks a path at a lane's limit.
constexpr double direction_slack = 5 * degree;
/// As a fraction of comfort_margin(): 0.1 m. It exceeds the position jitter at rest.
constexpr double direction_window = 0.2;
/// In multiples of a recording's noise: the minimum direction window.
constexpr double noise_direction_window = 20;
/// In direction windows. Wrong-way intervals of one lane that are closer together are one
/// violation.
constexpr double max_wrong_way_gap = 10;
/// In multiples of the lanes' junction radius: the distance allowed for turning round.
constexpr double turning_allowance = 2;
/// In cells. A body is tested against a zone at this spacing.
constexpr double body_step = 0.1;

/// Follows a path through the zones, step by step. In cell coordinates.
class ZoneChecker {
 public:
  /// Without `lists_visits` it checks only the lanes.
  ZoneChecker(const Map& map, const ZoneField& zones, const Noise& noise, bool lists_visits,
              const Cancellation& cancellation)
      : map_(map),
        zones_(zones),
        cancellation_(cancellation),
        body_(map.robot().body),
        window_(std::max(direction_window * comfort_margin(map.grid().frame()),
                         noise_direction_window * noise.position) /
                map.resolution()),
        lists_visits_(lists_visits) {}

  ZoneCheck check(std::span<const Pose> poses) {
    std::vector<Pose2> path;
    path.reserve(poses.size());
    for (const Pose& pose : poses) {
      path.push_back(lists_visits_ ? Pose2::create(map_.grid().pose_to_cells(pose))
                                   : Pose2{Vec2::from_point(map_.grid().to_cells(pose.position))});
    }
    if (path.size() == 1) path.push_back(path[0]);
    Vec2 mean_direction;
    for (std::size_t first = 0, last = 1; first + 1 < path.size(); first = last++) {
      cancellation_.check_sometimes(first);
      const auto is_short = [&] {
        return (path[last].position - path[first].position).squared_norm() < window_ * window_;
      };
      while (last + 1 < path.size() && is_short()) ++last;
      // A short remainder at the end uses the previous mean direction.
      if (first == 0 || !is_short()) mean_direction = path[last].position - path[first].position;
      for (step_index_ = first; step_index_ < last; ++step_index_)
        add(path[step_index_], path[step_index_ + 1], mean_direction);
    }
    return finish();
  }

 private:
  /// `mean_direction` is that of the path around the step.
  void add(const Pose2& from, const Pose2& to, const Vec2& mean_direction) {
    const Bounds2 bounds = Bounds2::from_corners(from.position, to.position);
    const double span = (to.position - from.position).norm();
    if (lists_visits_) {
      zones_.for_each_near(bounds, [&](std::size_t zone) {
        if (map_.grid().zones().all()[zone].counts_body()) return sweep_body(zone, from, to);
        zones_.polygons()[zone].for_each_inside_interval(
            from.position, to.position, [&](double first, double last) {
              record_visit(zone, arc_length_ + first * span, arc_length_ + last * span, 0);
            });
      });
    }
    zones_.lanes().for_each_near(bounds, [&](const Lane& lane) {
      if (span > 0 && lane.get_deviation(to.position - from.position).x < lane.cos_limit * span)
        check_direction(lane, from.position, to.position, mean_direction);
    });
    arc_length_ += span;
  }

  ZoneCheck finish() {
    const Grid& grid = map_.grid();
    const double resolution = map_.resolution();
    ZoneCheck check;
    std::ranges::sort(visits_, {},
                      [](const Visit& visit) { return std::pair(visit.from, visit.zone); });
    for (const Visit& visit : visits_) {
      const Zone& zone = grid.zones().all()[visit.zone];
      check.entered.push_back({zone.id, zone.kind, visit.from * resolution, visit.to * resolution});
    }
    for (const WrongWay& wrong_way : wrong_ways_) {
      const double length = wrong_way.length * resolution;
      check.wrong_way_length += length;
      const Zone& zone = grid.zones().all()[wrong_way.zone];
      if (zone.limitation == Limitation::soft || check.faults.size() == max_episode_count) continue;
      const Point position = grid.to_world(wrong_way.first.to_point());
      check.faults.push_back(
          {Constraint::one_way,
           length,
           0,
           position,
           {},
           {std::format("the path goes the wrong way in {} for {}, from {}", zone.name(),
                        format_distance(grid, wrong_way.length), short_text(position, 2)),
            {},
            position},
           wrong_way.first_index});
    }
    return check;
  }

  struct Visit {
    std::size_t zone;
    double from;
    double to;
  };
  struct WrongWay {
    std::size_t zone;
    /// Where it begins, and that position's fractional index among the poses.
    Vec2 first;
    double first_index;
    double length = 0;
    /// The length of the path at the end of its last step.
    double end = 0;
  };

  /// Extends the last visit to `zone` if `from` is within `gap` of its end, or else adds a visit.
  void record_visit(std::size_t zone, double from, double to, double gap) {
    const auto entry = last_visits_.find(zone);
    if (entry != last_visits_.end() && from <= visits_[entry->second].to + gap + 1e-6) {
      visits_[entry->second].to = to;
      return;
    }
    last_visits_[zone] = visits_.size();
    visits_.push_back({zone, from, to});
  }

  void sweep_body(std::size_t zone, const Pose2& from, const Pose2& to) {
    const double span = (to.position - from.position).norm();
    const double travel = Motion{span, 0, normalise_angle(to.yaw - from.yaw)}.get_max_travel(
        body_.circumscribed_radius());
    const Polygon& polygon = zones_.polygons()[zone];
    for (double fraction = 0;;) {
      cancellation_.check_sometimes(++test_count_);
      const Pose2 pose = from.interpolate(to, fraction);
      const double gap = get_body_gap(polygon, body_, pose, 0);
      // Nothing changes until the body has moved by its gap, or its origin by its depth in the
      // zone.
      const double free_travel =
          gap > 0 ? gap
                  : -std::min(gap, polygon.distance(pose.position) - body_.inscribed_radius());
      const double next =
          travel > 0 ? std::min(fraction + std::max(free_travel, body_step) / travel, 1.0) : 1;
      // A round body that only touches the zone is not in it.
      if (gap <= (body_.is_round() ? -1e-6 : 0))
        record_visit(zone, arc_length_ + fraction * span,
                     arc_length_ + (free_travel > body_step ? next : fraction) * span, body_step);
      if (fraction == 1) return;
      fraction = next;
    }
  }

  void check_direction(const Lane& lane, const Vec2& from, const Vec2& to,
                       const Vec2& mean_direction) {
    const double angle = std::min(std::abs(lane.get_deviation(to - from).angle()),
                                  std::abs(lane.get_deviation(mean_direction).angle())) -
                         direction_slack;
    if (angle <= lane.limit) return;
    lane.polygon.for_each_inside_interval(from, to, [&](double first, double last) {
      const double inside = (to - from).norm() * (last - first);
      // Near a junction the limit changes along the segment.
      const int parts = lane.junctions.empty() ? 1 : static_cast<int>(std::min(inside, 1e4)) + 1;
      const auto get_fraction = [&](double part) { return std::lerp(first, last, part / parts); };
      for (int part = 0; part < parts && inside > 1e-6; ++part) {
        if (angle <=
            zones_.lanes().get_limit_at(lane, from + (to - from) * get_fraction(part + 0.5)))
          continue;
        const auto [entry, is_new] = last_wrong_ways_.try_emplace(lane.zone);
        if (is_new || arc_length_ > wrong_ways_[entry->second].end + max_wrong_way_gap * window_) {
          entry->second = wrong_ways_.size();
          wrong_ways_.push_back({lane.zone, from + (to - from) * get_fraction(part),
                                 static_cast<double>(step_index_) + get_fraction(part)});
        }
        wrong_ways_[entry->second].length += inside / parts;
        wrong_ways_[entry->second].end = arc_length_ + (to - from).norm();
      }
    });
  }

  const Map& map_;
  const ZoneField& zones_;
  const Cancellation& cancellation_;
  const Outline& body_;
  /// In cells: the length over which the mean direction is taken.
  double window_;
  bool lists_visits_;
  std::size_t step_index_ = 0;
  double arc_length_ = 0;
  std::size_t test_count_ = 0;
  std::vector<Visit> visits_;
  std::vector<WrongWay> wrong_ways_;
  /// For each zone, the index of its last visit and of its last wrong-way interval.
  std::map<std::size_t, std::size_t> last_visits_;
  std::map<std::size_t, std::size_t> last_wrong_ways_;
};

/// Whether the robot stands in a hard lane, faces against it, and cannot turn in place.
bool faces_against_lane(const Map& map, const Lanes& lanes, const Pose& world) {
  const Pose2 pose = Pose2::create(map.grid().pose_to_cells(world));
  const RobotModel& robot = map.robot();
  const double clearance =
      clearance_of(map.clearance().at(map.shape().nearest_cell(pose.position.to_point())));
  if (!robot.has_constrained_turning() ||
      (!robot.is_car() && clearance - 2 > robot.bounding_radius()))
    return false;
  bool faces_against = false;
  lanes.for_each_near(Bounds2{pose.position, pose.position}, [&](const Lane& lane) {
    faces_against = faces_against || (lane.is_hard() && lane.polygon.distance(pose.position) <= 0 &&
                                      lane.get_deviation(pose.heading).x < lane.cos_limit);
  });
  return faces_against;
}

}  // namespace

ZoneCheck check_zones(const Map& map, std::span<const Pose> poses, const Cancellation& cancellation,
                      const Noise& noise) {
  const ZoneField* zones = map.zone_field(cancellation);
  if (zones == nullptr || poses.empty()) return {};
  return ZoneChecker(map, *zones, noise, true, cancellation).check(poses);
}

std::vector<Violation> find_wrong_ways(const Map& map, std::span<const Pose> poses, bool has_yaws,
                                       const Noise& noise, const Cancellation& cancellation) {
  const ZoneField* zones = map.zone_field(cancellation);
  if (zones == nullptr || !zones->lanes().has_hard() || poses.empty()) return {};
  std::vector<Violation> faults =
      ZoneChecker(map, *zones, noise, false, cancellation).check(poses).faults;
  if (faults.empty() || !has_yaws || !faces_against_lane(map, zones->lanes(), poses.front()))
    return faults;
  // The first violation is exempt if it ends within the allowance and before the end of the path.
  const std::vector<double> lengths = lengths_along(positions(poses));
  const double allowance = turning_allowance * zones->lanes().junction_radius() * map.resolution();
  const Violation& first = faults.front();
  const double end = lengths[static_cast<std::size_t>(first.waypoint_index)] + first.value;
  if (end <= allowance && end + map.resolution() < lengths.back()) faults.erase(faults.begin());
  return faults;
}

}  // namespace clearway
