#include "clearway/robot/outline.hpp"

#include "clearway/robot/vehicle.hpp"
#include "geometry/planar_geometry.hpp"

namespace clearway {
namespace {

/// A disc is dropped if it protrudes from a larger one by less than this fraction of their spacing.
constexpr double min_disc_protrusion = 0.25;
/// Inner discs are spaced one radius apart along the edges, up to about this count for a thin body.
constexpr double max_edge_discs = 32;
/// In cells: the tolerance of the bisection for a tangent disc.
constexpr double tangency_tolerance = 1e-4;

/// Finds the largest disc inside `polygon` that is tangent to it at `tangent_point`.
Outline::Disc find_tangent_disc(const Vec2& tangent_point, const Vec2& inward,
                                std::span<const Vec2> polygon, double max_radius) {
  double radius = 0;
  while (max_radius - radius > tangency_tolerance) {
    const double candidate_radius = (radius + max_radius) / 2;
    const bool fits = -signed_distance(tangent_point + inward * candidate_radius, polygon) >
                      candidate_radius - tangency_tolerance;
    (fits ? radius : max_radius) = candidate_radius;
  }
  return {tangent_point + inward * radius, std::max(radius - tangency_tolerance, 0.0)};
}

}  // namespace

Outline::Outline(const Path& footprint, double radius, double resolution)
    : inscribed_radius_(radius / resolution),
      circumscribed_radius_(std::max(clearway::circumscribed_radius(footprint), radius) /
                            resolution) {
  if (footprint.empty()) {
    extreme_discs_ = inner_discs_ = {{{}, inscribed_radius_}};
    return;
  }
  for (const Point& corner : footprint)
    corners_.push_back(Vec2::from_point(corner) * (1 / resolution));
  low_ = high_ = corners_.front();
  const std::size_t count = corners_.size();
  for (std::size_t i = 0; i < count; ++i) {
    const Vec2& corner = corners_[i];
    const Vec2 edge = corner - corners_[(i + count - 1) % count];
    normals_.push_back(edge.perpendicular() * (-1 / edge.norm()));
    if (edge.cross(corners_[(i + 1) % count] - corner) > 0) extreme_discs_.push_back({corner, 0});
    low_ = {std::min(low_.x, corner.x), std::min(low_.y, corner.y)};
    high_ = {std::max(high_.x, corner.x), std::max(high_.y, corner.y)};
  }
  compute_inner_discs();
}

void Outline::compute_inner_discs() {
  const std::size_t count = corners_.size();
  const auto get_edge = [&](std::size_t i) {
    return corners_[i] - corners_[(i + count - 1) % count];
  };
  const auto find_edge_disc = [&](std::size_t i, double fraction) {
    return find_tangent_disc(corners_[i] - get_edge(i) * fraction, normals_[i] * -1, corners_,
                             2 * circumscribed_radius_);
  };
  double perimeter = 0;
  double largest_disc_radius = 0;
  for (std::size_t i = 0; i < count; ++i) {
    perimeter += get_edge(i).norm();
    largest_disc_radius = std::max(largest_disc_radius, find_edge_disc(i, 0.5).radius);
  }
  const double spacing = std::max(largest_disc_radius, perimeter / max_edge_discs);
  std::vector<Disc> discs;
  for (std::size_t i = 0; i < count; ++i) {
    const int segment_count =
        std::max(static_cast<int>(std::lround(get_edge(i).norm() / spacing)), 2);
    for (int index = 1; index < segment_count; ++index)
      discs.push_back(find_edge_disc(i, static_cast<double>(index) / segment_count));
  }
  discs.insert(discs.end(), extreme_discs_.begin(), extreme_discs_.end());
  std::stable_sort(discs.begin(), discs.end(),
                   [](const Disc& a, const Disc& b) { return a.radius > b.radius; });
  for (const Disc& disc : discs) {
    const auto contains_disc = [&](const Disc& larger) {
      return (disc.centre - larger.centre).norm() + disc.radius - larger.radius <=
             min_disc_protrusion * spacing;
    };
    if (std::none_of(inner_discs_.begin(), inner_discs_.end(), contains_disc))
      inner_discs_.push_back(disc);
  }
}

double Outline::distance(const Vec2& point) const {
  return is_round() ? point.norm() - inscribed_radius_ : signed_distance(point, corners_);
}

SegmentApproach Outline::find_closest_approach(const Vec2& from, const Vec2& to,
                                               double limit) const {
  SegmentApproach closest{limit};
  if (std::min(from.x, to.x) >= high_.x + limit || std::max(from.x, to.x) <= low_.x - limit ||
      std::min(from.y, to.y) >= high_.y + limit || std::max(from.y, to.y) <= low_.y - limit) {
    return closest;
  }
  Vec2 last = corners_.back();
  for (std::size_t i = 0; i < corners_.size(); last = corners_[i++]) {
    const double from_side = normals_[i].dot(from - last);
    const double to_side = normals_[i].dot(to - last);
    if (std::min(from_side, to_side) >= closest.distance ||
        std::max(from_side, to_side) <= -closest.distance)
      continue;
    const SegmentApproach approach = find_segment_approach(from, to, last, corners_[i]);
    if (approach.distance < closest.distance) closest = approach;
  }
  return closest;
}

}  // namespace clearway
