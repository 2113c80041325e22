#include "collision/footprint_checker.hpp"

#include "collision/obstacle_boundary.hpp"
#include "collision/tuning.hpp"
#include "geometry/box_distance.hpp"
#include "map/lanes.hpp"

namespace clearway {
namespace {

constexpr double half_diagonal = std::numbers::sqrt2 / 2;

/// Returns the cells within `max_distance` of a segment's bounding box. The box may be empty.
Box get_cells_near(const Vec2& from, const Vec2& to, double max_distance, const Shape& shape) {
  const auto first = [&](double a, double b, int axis) {
    return static_cast<int>(
        std::clamp<double>(std::min(a, b) - max_distance + 0.5, 0, shape.size(axis)));
  };
  const auto last = [&](double a, double b, int axis) {
    return static_cast<int>(
               std::clamp<double>(std::max(a, b) + max_distance + 1.5, 0, shape.size(axis))) -
           1;
  };
  return {{first(from.x, to.x, 0), first(from.y, to.y, 1), 0},
          {last(from.x, to.x, 0), last(from.y, to.y, 1), 0}};
}

bool is_empty(const Box& box) { return box.extent(0) <= 0 || box.extent(1) <= 0; }

/// Returns the distance from each edge of the map to `position`, with that edge's inward normal.
std::array<std::pair<double, Vec2>, 4> get_border_distances(const Vec2& position,
                                                            const Shape& shape) {
  return {{{position.x + 0.5, {1, 0}},
           {position.y + 0.5, {0, 1}},
           {shape.size(0) - 0.5 - position.x, {-1, 0}},
           {shape.size(1) - 0.5 - position.y, {0, -1}}}};
}

double get_min_border_distance(const Vec2& position, const Shape& shape) {
  const auto edges = get_border_distances(position, shape);
  return std::min({edges[0].first, edges[1].first, edges[2].first, edges[3].first});
}

double get_cell_segment_distance(const Cell& cell, const Vec2& from, const Vec2& to) {
  return find_closest_approach(from.to_point(), to.to_point(), {cell, cell}).distance;
}

}  // namespace

FootprintChecker::FootprintChecker(const Map& map, const Lanes* lanes)
    : map_(map),
      lanes_(lanes),
      outline_(map.robot().body),
      field_(map.obstacle_clearance()),
      origin_field_(map.clearance()),
      blocked_(map.blocked()),
      upper_corner_{map.shape().size(0) - 0.5, map.shape().size(1) - 0.5},
      border_is_blocked_(map.border_is_blocked()),
      origin_needs_check_(&field_ != &origin_field_ || outline_.distance({}) > 0) {}

template <typename Visit>
void FootprintChecker::visit_vertex_contacts(const Pose2& from, const Pose2& to,
                                             const double& limit, Visit visit) const {
  for (const Outline::Disc& vertex : outline_.extreme_discs()) {
    const Vec2 first = from.transform(vertex.centre);
    const Vec2 last = to.transform(vertex.centre);
    const Vec2 delta = last - first;
    const Vec2 middle = first + delta * 0.5;
    const double half_length = delta.norm() / 2;
    if (min_distance(middle) - half_length - vertex.radius >= limit) continue;
    const auto report_contact = [&](double distance, double fraction, const Vec2& normal) {
      if (distance - vertex.radius >= limit) return;
      const Vec2 lever =
          first + delta * fraction - (from.position + (to.position - from.position) * fraction);
      visit(Contact{distance - vertex.radius, fraction, lever, normal});
    };
    for (int end = 0; end < 2 && border_is_blocked_; ++end) {
      for (const auto& [border_distance, inward] :
           get_border_distances(end == 0 ? first : last, field_.shape()))
        report_contact(border_distance, end, inward);
    }
    const Box box = get_cells_near(first, last, vertex.radius + limit, field_.shape());
    if (is_empty(box)) continue;
    blocked_.all_set_in(box, [&](const Cell& cell) {
      const Vec2 position = Vec2::from_point(centre(cell));
      const double max_distance = vertex.radius + limit + half_diagonal;
      if ((first + delta * project_onto_segment(position, first, last) - position).squared_norm() >=
          max_distance * max_distance)
        return true;
      const BoxApproach approach =
          find_closest_approach(first.to_point(), last.to_point(), {cell, cell});
      report_contact(approach.distance,
                     project_onto_segment(Vec2::from_point(approach.position), first, last),
                     Vec2::from_point(unit(get_offset_from_box({cell, cell}, approach.position))));
      return true;
    });
  }
}

template <typename Visit>
void FootprintChecker::visit_edge_contacts(const Pose2& from, const Pose2& to, const double& limit,
                                           Visit visit) const {
  if (outline_.is_round()) return;
  Vec2 low = from.transform(outline_.extreme_discs().front().centre);
  Vec2 high = low;
  for (const Outline::Disc& vertex : outline_.extreme_discs()) {
    for (const Vec2& position : {from.transform(vertex.centre), to.transform(vertex.centre)}) {
      low = {std::min(low.x, position.x), std::min(low.y, position.y)};
      high = {std::max(high.x, position.x), std::max(high.y, position.y)};
    }
  }
  const Box box = get_cells_near(low, high, limit, field_.shape());
  if (is_empty(box)) return;
  for_each_convex_corner(blocked_, box, [&](double x, double y) {
    const Vec2 corner{x, y};
    const SegmentApproach approach = outline_.find_closest_approach(
        from.inverse_transform(corner), to.inverse_transform(corner), limit);
    if (approach.distance >= limit) return;
    const Vec2 normal =
        approach.separation.rotate(from.heading + (to.heading - from.heading) * approach.fraction);
    visit(Contact{approach.distance, approach.fraction,
                  corner - (from.position + (to.position - from.position) * approach.fraction),
                  normal * (-1 / std::max(normal.norm(), 1e-12))});
  });
}

void FootprintChecker::add_contacts(const Pose2& from, const Pose2& to, double limit,
                                    std::vector<Contact>& contacts) const {
  if (min_distance(from.position) - (to.position - from.position).norm() -
          outline_.circumscribed_radius() >=
      limit)
    return;
  const auto add = [&](const Contact& contact) { contacts.push_back(contact); };
  visit_vertex_contacts(from, to, limit, add);
  visit_edge_contacts(from, to, limit, add);
}

double FootprintChecker::compute_swept_gap(const Pose2& from, const Pose2& to, double limit) const {
  const auto lower_limit = [&](const Contact& contact) { limit = contact.gap; };
  visit_vertex_contacts(from, to, limit, lower_limit);
  if (limit > 0) visit_edge_contacts(from, to, limit, lower_limit);
  return limit;
}

bool FootprintChecker::is_origin_valid(const Vec2& from, const Vec2& to, double gap) const {
  const Shape& shape = field_.shape();
  // A straight motion exactly on an open border is valid.
  if (std::min(get_min_border_distance(from, shape), get_min_border_distance(to, shape)) <
      gap - margin)
    return false;
  if (!origin_needs_check_) return true;
  bool is_valid = true;
  get_cells_near(from, to, gap, shape).for_each([&](const Cell& cell) {
    if (origin_field_.at(cell) < map_.min_level())
      is_valid = is_valid && get_cell_segment_distance(cell, from, to) >= gap;
  });
  return is_valid;
}

bool FootprintChecker::certainly_collides(const Pose2& pose) const {
  // No point of a cell is farther from a blocked square than the two centres are apart.
  return std::any_of(
      outline_.inner_discs().begin(), outline_.inner_discs().end(), [&](const auto& disc) {
        const Vec2 position = pose.transform(disc.centre);
        return get_level_at(position) <= disc.radius * disc.radius && covers(position);
      });
}

bool FootprintChecker::fits(const Pose2& pose) const {
  if (!is_origin_valid(pose.position, pose.position, margin)) return false;
  if (min_distance(pose.position) - outline_.circumscribed_radius() >= margin) return true;
  return !certainly_collides(pose) && compute_swept_gap(pose, pose, margin) >= margin &&
         compute_penetration(pose) <= 0;
}

std::optional<double> FootprintChecker::find_free_heading(const Vec2& position) const {
  for (int i = 0; i < (outline_.is_round() ? 1 : heading_sample_count); ++i) {
    const Pose2 pose = Pose2::create(position, i * full_turn / heading_sample_count);
    if (fits(pose)) return pose.yaw;
  }
  return std::nullopt;
}

bool FootprintChecker::is_motion_free(const Pose2& from, const Motion& motion) const {
  return (lanes_ == nullptr || lanes_->find_violated_lane(from, motion) == nullptr) &&
         is_sweep_free(from, from.advance(motion), motion);
}

bool FootprintChecker::is_motion_into_free(const Pose2& to, const Motion& motion) const {
  const Pose2 from = to.advance(motion * -1);
  return (lanes_ == nullptr || lanes_->find_violated_lane(from, motion) == nullptr) &&
         is_sweep_free(to, from, motion * -1);
}

bool FootprintChecker::are_motions_free(Pose2 from, std::span<const Motion> motions) const {
  for (const Motion& motion : motions) {
    if (!is_motion_free(from, motion)) return false;
    from = from.advance(motion);
  }
  return true;
}

bool FootprintChecker::is_sweep_free(const Pose2& from, const Pose2& to,
                                     const Motion& motion) const {
  const double error = get_chord_error(motion, 1);
  const double slack = get_min_distance_in(origin_field_, from.position) +
                       get_min_distance_in(origin_field_, to.position) -
                       2 * (outline_.circumscribed_radius() + margin) - motion.length();
  const double border_distance = std::min(get_min_border_distance(from.position, field_.shape()),
                                          get_min_border_distance(to.position, field_.shape()));
  if (border_distance < 0) return false;
  if (slack >= 0 && 2 * border_distance >= motion.length()) return true;
  if (slack < 0 && certainly_collides(to)) return false;
  if (motion.length() <= tuning::collision.max_tested_length &&
      error <= tuning::collision.max_tested_chord_error) {
    const double required_gap = margin + (error <= tuning::collision.min_chord_error ? 0 : error);
    const double gap = compute_swept_gap(from, to, required_gap);
    if (gap >= required_gap && is_origin_valid(from.position, to.position, required_gap))
      return true;
    if (error <= tuning::collision.min_chord_error || gap + error < margin) return false;
  }
  const Motion half = motion * 0.5;
  const Pose2 middle = from.advance(half);
  return is_sweep_free(from, middle, half) && is_sweep_free(middle, to, half);
}

double FootprintChecker::compute_penetration(const Pose2& pose) const {
  double depth = 0;
  for (const Outline::Disc& vertex : outline_.extreme_discs()) {
    if (border_is_blocked_) {
      depth = std::max(depth, vertex.radius - get_min_border_distance(pose.transform(vertex.centre),
                                                                      field_.shape()));
    }
  }
  const Box box =
      get_cells_near(pose.position, pose.position, outline_.circumscribed_radius(), field_.shape());
  if (is_empty(box)) return depth;
  blocked_.all_set_in(box, [&](const Cell& cell) {
    const Vec2 middle = Vec2::from_point(centre(cell));
    const double centre_distance = outline_.distance(pose.inverse_transform(middle));
    if (half_diagonal - centre_distance <= depth) return true;
    if (outline_.is_round()) {
      depth = std::max(depth, outline_.inscribed_radius() -
                                  get_cell_segment_distance(cell, pose.position, pose.position));
      return true;
    }
    depth = std::max(depth, -centre_distance);
    for (const Vec2& corner : {Vec2{0.5, 0.5}, {0.5, -0.5}, {-0.5, 0.5}, {-0.5, -0.5}})
      depth = std::max(depth, -outline_.distance(pose.inverse_transform(middle + corner)));
    // A vertex or a thin part can enter a cell and hold none of those points.
    Vec2 last = pose.transform(outline_.corners().back());
    for (std::size_t i = 0; i < outline_.corners().size() && depth < 0.5; ++i) {
      const Vec2 next = pose.transform(outline_.corners()[i]);
      const Vec2 position = Vec2::from_point(
          find_closest_approach(last.to_point(), next.to_point(), {cell, cell}).position);
      depth = std::max(
          depth, 0.5 - std::max(std::abs(position.x - middle.x), std::abs(position.y - middle.y)));
      last = next;
    }
    return true;
  });
  return depth;
}

}  // namespace clearway
