#include "map/lanes.hpp"

#include "base/infinity.hpp"
#include "clearway/map/comfort.hpp"
#include "map/zone_geometry.hpp"

namespace clearway {
namespace {

/// The rounding tolerance for lengths in cells, angles in radians and cosines.
constexpr double lane_tolerance = 1e-7;

/// In cells. Lanes separated by a smaller gap are adjacent.
constexpr double max_adjacency_gap = 1;

/// In cells. An arc is sampled at this spacing wherever it is within `arc_margin` of a lane. The
/// midpoint of a step between poses is at most half a cell from any point of that step.
constexpr double arc_spacing = 0.25;
constexpr double arc_margin = 0.5 + arc_spacing;

double get_angle_limit(const Zone& zone) {
  if (zone.kind == ZoneKind::bidirected) return Lanes::two_way_limit;
  return zone.limitation == Limitation::strict ? Lanes::strict_limit : Lanes::restricted_limit;
}

/// Whether two unit vectors point in opposite directions, to within 30 degrees.
bool are_opposite(const Vec2& first, const Vec2& second) {
  return first.dot(second) < -std::cos(Lanes::two_way_limit);
}

/// Whether `lane` needs a wider limit where it touches `other`.
bool needs_junction(const Lane& lane, const Lane& other) {
  const Vec2 turn = lane.get_deviation(other.direction);
  if (lane.is_narrow()) return std::abs(turn.y) > std::sin(Lanes::strict_limit);
  return !other.is_narrow() && are_opposite(lane.direction, other.direction);
}

/// The edges of a lane that are nearer to parallel than to perpendicular to its direction.
std::vector<std::array<Vec2, 2>> get_side_edges(const Lane& lane) {
  std::vector<std::array<Vec2, 2>> edges;
  Vec2 from = lane.polygon.corners().back();
  for (const Vec2& to : lane.polygon.corners()) {
    const Vec2 edge = (to - from).rotate_inverse(lane.direction);
    if (std::abs(edge.x) > std::abs(edge.y)) edges.push_back({from, to});
    from = to;
  }
  return edges;
}

/// Appends the parts of `oncoming`'s edges that face an edge of `lane` across at most `max_gap`.
void add_dividers(const Lane& lane, const Lane& oncoming, double max_gap,
                  std::vector<LaneDivider>& dividers) {
  const std::vector<std::array<Vec2, 2>> lane_edges = get_side_edges(lane);
  for (const auto& [from, to] : get_side_edges(oncoming)) {
    const double length = (to - from).norm();
    const Vec2 along = (to - from) * (1 / length);
    for (const auto& [lane_from, lane_to] : lane_edges) {
      // In the frame of the oncoming edge. Corners are anticlockwise, so y is negative outside.
      const Vec2 first = (lane_to - from).rotate_inverse(along);
      const Vec2 last = (lane_from - from).rotate_inverse(along);
      const double low = std::max(first.x, 0.0);
      const double high = std::min(last.x, length);
      if (high - low < max_adjacency_gap) continue;
      const auto gap_at = [&](double x) {
        return -std::lerp(first.y, last.y, (x - first.x) / (last.x - first.x));
      };
      const double gap = std::min(gap_at(low), gap_at(high));
      if (gap < -max_adjacency_gap || gap > max_gap) continue;
      dividers.push_back({.from = from + along * low,
                          .to = from + along * high,
                          .normal = along.perpendicular() * -1,
                          .direction = lane.direction,
                          .offset = std::max(gap, 0.0) / 2});
    }
  }
}

}  // namespace

Lanes::Lanes(const Map& map) {
  const Grid& grid = map.grid();
  const double body_radius = map.robot().bounding_radius();
  junction_radius_ =
      std::max(map.frame().length_to_cells(comfort_margin(map.frame())), body_radius) +
      std::max(map.robot().turning_radius, body_radius);
  std::vector<Bounds2> boxes;
  for (std::size_t i = 0; i < grid.zones().all().size(); ++i) {
    const Zone& zone = grid.zones().all()[i];
    if (!zone.is_lane()) continue;
    lanes_.push_back({get_zone_polygon(zone, grid), i, get_zone_direction(zone, grid),
                      zone.kind == ZoneKind::bidirected, zone.limitation, get_angle_limit(zone),
                      std::cos(get_angle_limit(zone))});
    boxes.push_back(lanes_.back().polygon.bounds());
    has_hard_ = has_hard_ || lanes_.back().is_hard();
  }
  index_ = PolygonIndex(map.shape(), std::move(boxes));
  find_junctions();
  // Across a wider gap, two bodies cannot collide while their origins are in the lanes.
  find_dividers(map.shape(), 2 * body_radius + max_adjacency_gap);
}

void Lanes::find_dividers(const Shape& shape, double max_gap) {
  for (const Lane& lane : lanes_) {
    for_each_near(lane.polygon.bounds().expand(max_gap), [&](const Lane& other) {
      if (!lane.is_two_way && !other.is_two_way && are_opposite(lane.direction, other.direction))
        add_dividers(lane, other, max_gap, dividers_);
    });
  }
  std::vector<Bounds2> boxes;
  boxes.reserve(dividers_.size());
  for (const LaneDivider& divider : dividers_)
    boxes.push_back(Bounds2::from_corners(divider.from, divider.to).expand(divider.offset));
  divider_index_ = PolygonIndex(shape, std::move(boxes));
}

void Lanes::find_junctions() {
  for (Lane& lane : lanes_) {
    if (!lane.is_hard()) continue;
    lane.junction_limit = lane.is_narrow() ? restricted_limit : seam_limit;
    index_.for_each_intersecting(
        lane.polygon.bounds().expand(max_adjacency_gap), [&](std::size_t i) {
          const Lane& other = lanes_[i];
          if (other.is_hard() && needs_junction(lane, other) &&
              lane.polygon.get_gap_to(other.polygon.corners()) < max_adjacency_gap)
            lane.junctions.push_back(i);
        });
  }
}

std::pair<double, Vec2> Lanes::get_junction_distance(const Lane& lane, const Vec2& position) const {
  std::pair<double, Vec2> nearest{infinity, {}};
  for (const std::size_t i : lane.junctions) {
    const auto other = lanes_[i].polygon.get_distance_and_gradient(position);
    if (other.first < nearest.first) nearest = other;
  }
  return nearest;
}

bool Lanes::violates_limit(const Lane& lane, const Vec2& from, const Vec2& to) const {
  const double length = (to - from).norm();
  const double forward_component = lane.get_deviation(to - from).x + lane_tolerance * length;
  if (length < lane_tolerance || forward_component >= length * lane.cos_limit) return false;
  if (lane.junctions.empty() || forward_component < length * std::cos(lane.junction_limit))
    return true;
  for (double travelled = 0; travelled < length;) {
    const double margin =
        junction_radius_ -
        get_junction_distance(lane, from + (to - from) * (travelled / length)).first;
    if (margin < 0) return true;
    travelled += std::max(margin, arc_spacing);
  }
  return !is_at_junction(lane, to);
}

const Lane* Lanes::find_violated_lane(const Vec2& from, const Vec2& to) const {
  const Lane* violated_lane = nullptr;
  const Vec2 along = to - from;
  for_each_near(Bounds2::from_corners(from, to), [&](const Lane& lane) {
    if (!lane.is_hard() || lane.get_deviation(along).x >= along.norm() * lane.cos_limit) return;
    lane.polygon.for_each_inside_interval(from, to, [&](double first, double last) {
      if (violates_limit(lane, from + along * first, from + along * last)) violated_lane = &lane;
    });
  });
  return violated_lane;
}

const Lane* Lanes::find_violated_lane(const Pose2& from, const Motion& motion) const {
  if (motion.is_in_place()) return nullptr;
  const Vec2 to = from.advance(motion).position;
  if (std::abs(motion.turn) < lane_tolerance) return find_violated_lane(from.position, to);
  const Lane* violated_lane = nullptr;
  const double sagitta = motion.length() * std::min(std::abs(motion.turn) / 8, 0.5);
  for_each_near(
      Bounds2::from_corners(from.position, to).expand(sagitta + arc_margin), [&](const Lane& lane) {
        if (violated_lane == nullptr && lane.is_hard() && arc_violates_limit(lane, from, motion))
          violated_lane = &lane;
      });
  return violated_lane;
}

bool Lanes::arc_violates_limit(const Lane& lane, const Pose2& from, const Motion& motion) const {
  const double length = motion.length();
  const Vec2 local_direction = Vec2{motion.forward, motion.sideways} * (1 / length);
  for (double travelled = 0;;) {
    const Pose2 pose = from.advance(motion * (travelled / length));
    const double angle = std::abs(lane.get_deviation(local_direction.rotate(pose.heading)).angle());
    const double lane_distance = lane.polygon.distance(pose.position) - arc_margin;
    if (lane_distance <= 0 && angle > lane.limit + lane_tolerance &&
        angle > get_limit_at(lane, pose.position))
      return true;
    if (travelled == length) return false;
    const double distance_to_limit = (lane.limit - angle) * length / std::abs(motion.turn);
    travelled =
        std::min(travelled + std::max({lane_distance, distance_to_limit, arc_spacing}), length);
  }
}

}  // namespace clearway
