#pragma once

#include "clearway/map/map.hpp"

namespace clearway {

/// Line of sight between cell centres under a map's touch rule. The map must outlive it.
class LineOfSight {
 public:
  explicit LineOfSight(const Map& map)
      : field_(map.clearance()),
        allowed_(map.allowed()),
        closed_(map.options().touch_rule == TouchRule::closed) {}

  [[nodiscard]] const Shape& shape() const { return field_.shape(); }
  /// The squared clearance of `cell`, or 0 outside the map's height limits.
  [[nodiscard]] Level level(const Cell& cell) const {
    return cell[2] >= allowed_.low[2] && cell[2] <= allowed_.high[2] ? field_.at(cell) : 0;
  }
  [[nodiscard]] double clearance(const Cell& cell) const { return clearance_of(level(cell)); }

  /// Whether every cell that the segment touches has a squared clearance of at least `level`.
  [[nodiscard]] bool keeps(const Cell& from, const Cell& to, Level level) const;
  /// The minimum squared clearance of the cells that the segment or the path touches.
  [[nodiscard]] Level least(const Cell& from, const Cell& to) const;
  [[nodiscard]] Level least(const CellPath& path) const;

 private:
  template <int Dim, bool FindsMinimum>
  [[nodiscard]] Level traverse(const Cell& from, const Cell& to, Level level) const;

  const ClearanceField& field_;
  Box allowed_;
  bool closed_;
};

}  // namespace clearway
