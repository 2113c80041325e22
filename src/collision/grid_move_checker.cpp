#include "collision/grid_move_checker.hpp"

#include "map/zone_field.hpp"

namespace clearway {

// A step is at most two half diagonals long, and a blocked cell extends one from its centre.
GridMoveChecker::GridMoveChecker(const Map& map, const Cancellation& cancellation)
    : disc_(map, map.robot().bounding_radius()),
      lanes_(get_hard_lanes(map, cancellation)),
      unconstrained_level_(level_above(disc_.radius() + 3 * disc_.half_diagonal())) {}

bool GridMoveChecker::allows_move(const Cell& from, const Cell& to) const {
  return (lanes_ == nullptr ||
          lanes_->find_violated_lane(Vec2::from_point(centre(from)),
                                     Vec2::from_point(centre(to))) == nullptr) &&
         is_collision_free(from, to);
}

bool GridMoveChecker::allows_path(const CellPath& path) const {
  const auto is_violation = [&](const Cell& from, const Cell& to) {
    return !allows_move(from, to);
  };
  return std::ranges::adjacent_find(path, is_violation) == path.end();
}

// Bisects the segment, since DiscChecker::overlaps() scans its whole bounding box.
bool GridMoveChecker::overlaps(const Point& from, const Point& to) const {
  constexpr double max_scanned_length = 4;
  const double length = distance(from, to);
  if (length <= max_scanned_length) return disc_.overlaps(from, to);
  const Point middle = between(from, to, 0.5);
  return disc_.min_gap(middle) <= length / 2 && (overlaps(from, middle) || overlaps(middle, to));
}

}  // namespace clearway
