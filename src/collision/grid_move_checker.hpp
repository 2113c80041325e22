#pragma once

#include "collision/disc_checker.hpp"

namespace clearway {

/// Checks straight moves between cell centres against the constraints that a cell's clearance does
/// not express: the swept disc overlaps no blocked square or cube, and the limits of the hard lanes
/// are respected. For a footprint the disc is the circumscribed one. The map must outlive the
/// checker.
class GridMoveChecker {
 public:
  GridMoveChecker(const Map& map, const Cancellation& cancellation);

  [[nodiscard]] const Map& map() const { return disc_.map(); }
  /// False for a point robot without hard lanes, for which every valid move is allowed.
  [[nodiscard]] bool has_constraints() const { return disc_.radius() > 0 || lanes_ != nullptr; }
  /// Whether every step from a cell of squared clearance `level` to a neighbour is allowed.
  [[nodiscard]] bool allows_all_steps(Level level) const {
    return lanes_ == nullptr && level >= unconstrained_level_;
  }
  /// Whether the swept disc overlaps no obstacle. It is the same in both directions.
  [[nodiscard]] bool is_collision_free(const Cell& from, const Cell& to) const {
    return disc_.radius() == 0 || !overlaps(centre(from), centre(to));
  }
  /// Whether both constraints hold. The touch rule is not checked.
  [[nodiscard]] bool allows_move(const Cell& from, const Cell& to) const;
  [[nodiscard]] bool allows_path(const CellPath& path) const;

 private:
  [[nodiscard]] bool overlaps(const Point& from, const Point& to) const;

  DiscChecker disc_;
  const Lanes* lanes_;
  Level unconstrained_level_;
};

}  // namespace clearway
