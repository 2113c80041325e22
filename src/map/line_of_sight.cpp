#include "clearway/map/line_of_sight.hpp"

#include "geometry/segment_traversal.hpp"

namespace clearway {

/// Returns `level` if no touched cell is below it. Otherwise returns the first lower value, or with
/// FindsMinimum the lowest.
template <int Dim, bool FindsMinimum>
Level LineOfSight::traverse(const Cell& from, const Cell& to, Level level) const {
  using CellTraversal = Traversal<std::int64_t, Dim, 2>;
  const auto to_fixed = [](const Cell& cell) {
    return typename CellTraversal::Position{2 * cell[0] + 1, 2 * cell[1] + 1, 2 * cell[2] + 1};
  };
  CellTraversal traversal(to_fixed(from), to_fixed(to));
  const double time_per_cell =
      static_cast<double>(traversal.end_time()) / std::max(distance(from, to), 1.0);
  // Clearance is 1-Lipschitz, so the cells after one with high clearance can be skipped. `slack`
  // bounds the distances from the segment to the centres of two cells.
  constexpr double slack = Dim == 2 ? 1.42 : 1.74;
  constexpr double min_skip_length = 3;
  double required_clearance = clearance_of(level) + slack;
  double skip_level =
      (required_clearance + min_skip_length) * (required_clearance + min_skip_length);

  while (true) {
    const Cell cell = traversal.cell();
    const Level cell_level = field_.row(Dim == 2 ? cell[1] : shape().row(cell))[cell[0]];
    if (cell_level < level) {
      if constexpr (!FindsMinimum) return cell_level;
      level = cell_level;
      required_clearance = clearance_of(level) + slack;
      skip_level = (required_clearance + min_skip_length) * (required_clearance + min_skip_length);
    }
    const std::int64_t exit = traversal.exit_time();
    if (exit >= traversal.end_time()) return level;
    if (cell_level > skip_level) {
      const double skip_time = static_cast<double>(exit) +
                               (clearance_of(cell_level) - required_clearance) * time_per_cell;
      if (skip_time >= static_cast<double>(traversal.end_time())) return level;
      traversal.seek(static_cast<std::int64_t>(skip_time));
    } else if (traversal.cross(exit) > 1 && closed_) {
      Level corner_level = level;
      if constexpr (Dim == 2) {
        corner_level = std::min({corner_level, field_.row(cell[1])[traversal.cell()[0]],
                                 field_.row(traversal.cell()[1])[cell[0]]});
      } else {
        Box::spanning(cell, traversal.cell()).for_each([&](const Cell& other) {
          corner_level = std::min(corner_level, field_.at(other));
        });
      }
      if (!FindsMinimum && corner_level < level) return corner_level;
      level = corner_level;
    }
  }
}

bool LineOfSight::keeps(const Cell& from, const Cell& to, Level level) const {
  if (std::min(this->level(from), this->level(to)) < level) return false;
  if (field_.at(to) == infinite_level) return true;
  return level == (shape().dims() == 2 ? traverse<2, false>(from, to, level)
                                       : traverse<3, false>(from, to, level));
}

Level LineOfSight::least(const Cell& from, const Cell& to) const {
  return least(CellPath{from, to});
}

Level LineOfSight::least(const CellPath& path) const {
  Level level = infinite_level;
  for (const Cell& cell : path) level = std::min(level, this->level(cell));
  for (std::size_t i = 1; i < path.size() && level != infinite_level; ++i) {
    level = shape().dims() == 2 ? traverse<2, true>(path[i - 1], path[i], level)
                                : traverse<3, true>(path[i - 1], path[i], level);
  }
  return level;
}

}  // namespace clearway
