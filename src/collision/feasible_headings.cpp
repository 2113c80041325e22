#include "collision/feasible_headings.hpp"

#include <utility>

#include "collision/obstacle_boundary.hpp"
#include "geometry/angles.hpp"
#include "geometry/planar_geometry.hpp"

namespace clearway {
namespace {

constexpr double bin_angle = full_turn / 64;

/// Finds the arcs of an origin-centred circle that lie inside `polygon` and span at least one bin.
std::vector<std::pair<double, double>> find_arcs_inside(double radius,
                                                        std::span<const Vec2> polygon) {
  std::vector<double> crossings;
  Vec2 from = polygon.back();
  for (const Vec2& to : polygon) {
    const Vec2 edge = to - from;
    const double nearest_fraction = -from.dot(edge) / edge.squared_norm();
    const double squared_half_chord =
        radius * radius - (from + edge * nearest_fraction).squared_norm();
    for (const double sign : {-1.0, 1.0}) {
      const double fraction =
          nearest_fraction +
          sign * std::sqrt(std::max(squared_half_chord, 0.0) / edge.squared_norm());
      // A spurious crossing only shortens an arc, which is conservative.
      if (squared_half_chord >= 0 && std::abs(fraction - 0.5) <= 0.5 + 1e-6)
        crossings.push_back((from + edge * fraction).angle());
    }
    from = to;
  }
  if (crossings.empty() && signed_distance({radius, 0}, polygon) < 0) return {{0, 2 * full_turn}};
  std::sort(crossings.begin(), crossings.end());
  std::vector<std::pair<double, double>> arcs;
  for (std::size_t i = 0; i < crossings.size(); ++i) {
    const double last = i + 1 < crossings.size() ? crossings[i + 1] : crossings[0] + full_turn;
    if (last - crossings[i] >= bin_angle &&
        signed_distance(Vec2::from_angle((crossings[i] + last) / 2) * radius, polygon) < 0) {
      arcs.emplace_back(crossings[i], last);
    }
  }
  return arcs;
}

/// Returns the bins that lie entirely between the yaws `low` and `high`.
HeadingMask get_bins_between(double low, double high) {
  const auto first = static_cast<int>(std::ceil(low / bin_angle));
  const int count = static_cast<int>(std::floor(high / bin_angle)) - first;
  if (count >= 64) return all_headings;
  return count > 0 ? std::rotl((HeadingMask{1} << count) - 1, first) : 0;
}

}  // namespace

HeadingMask get_heading_bit(double yaw) {
  return std::rotl(HeadingMask{1}, static_cast<int>(std::floor(yaw / bin_angle)));
}

FeasibleHeadings::FeasibleHeadings(const Outline& outline, const Cancellation& cancellation)
    : corners_(outline.corners()),
      table_radius_(outline.is_round() ? 0 : static_cast<int>(outline.circumscribed_radius())),
      infeasible_(get_table_index(table_radius_, table_radius_) + 1) {
  for (int x = 1; x <= table_radius_; ++x) {
    cancellation.check();
    for (int y = 0; y <= x && std::hypot(x, y) <= outline.circumscribed_radius(); ++y) {
      // A cell centre exactly on the outline is a contact, so that heading is infeasible too.
      const auto arcs = find_arcs_inside(std::hypot(x, y) * (1 - 1e-9), corners_);
      for (auto [dx, dy] : {std::pair{x, y}, {y, x}}) {
        const double bearing = std::atan2(dy, dx);
        HeadingMask headings = 0;
        for (const auto& [first, last] : arcs)
          headings |= get_bins_between(bearing - last, bearing - first);
        for (int quarter = 0; quarter < 4; ++quarter) {
          infeasible_[get_table_index(dx, dy)] = std::rotl(headings, 16 * quarter);
          dx = -std::exchange(dy, dx);
        }
      }
    }
  }
}

HeadingMask FeasibleHeadings::at(const Map& map, const Cell& cell) const {
  if (map.clearance().at(cell) < map.min_level()) return 0;
  if (clearance_of(map.obstacle_clearance().at(cell)) > table_radius_ + 1) return all_headings;
  const Shape& shape = map.shape();
  HeadingMask infeasible = 0;
  for_each_boundary_cell(
      map.blocked(), shape.grown({cell, cell}, table_radius_),
      [&](int x, int y) { infeasible |= infeasible_[get_table_index(x - cell[0], y - cell[1])]; });
  for (int axis = 0; axis < 2 && map.border_is_blocked(); ++axis) {
    for (const int outside : {-1 - cell[axis], shape.size(axis) - cell[axis]}) {
      for (int along = -table_radius_; along <= table_radius_ && std::abs(outside) <= table_radius_;
           ++along)
        infeasible |= infeasible_[axis == 0 ? get_table_index(outside, along)
                                            : get_table_index(along, outside)];
    }
  }
  return ~infeasible;
}

}  // namespace clearway
