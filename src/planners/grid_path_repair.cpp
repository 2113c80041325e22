#include "planners/grid_path_repair.hpp"

#include "base/infinity.hpp"
#include "clearway/geometry/path.hpp"
#include "clearway/map/line_of_sight.hpp"
#include "clearway/metrics/validator.hpp"
#include "collision/grid_move_checker.hpp"
#include "search/grid/best_first.hpp"
#include "smoothing/string_pulling.hpp"

namespace clearway {
namespace {

/// A replacement may be this many times as long as the section that it replaces, plus the slack in
/// cells. The ratio covers a grid path's excess over a straight line, which is 13% in 3D. A longer
/// replacement is another route, which the path should take from an earlier waypoint.
constexpr double max_replacement_ratio = 1.15;
constexpr double replacement_slack = 3;

/// A* over the steps that a GridMoveChecker allows.
struct AllowedStepPolicy : SearchPolicy {
  const GridMoveChecker& checker;
  Cell goal;
  double max_length;
  bool allows_all_steps = false;

  void on_expand(const Cell& /*cell*/, Level level, const Move* /*arrival*/) {
    allows_all_steps = checker.allows_all_steps(level);
  }
  [[nodiscard]] bool allows_step(const Cell& from, const Move& move) const {
    return allows_all_steps || checker.allows_move(from, moved(from, move.step));
  }
  [[nodiscard]] double priority(const Cell& cell, double cost, const Move* /*move*/) const {
    return cost + octile_distance<3>(cell, goal);
  }
  [[nodiscard]] bool should_terminate(double priority) const { return priority > max_length; }
};

/// Whether the segment runs along one of the 8 or 26 grid directions.
bool is_grid_aligned(const Cell& from, const Cell& to) {
  const Cell extent{std::abs(to[0] - from[0]), std::abs(to[1] - from[1]),
                    std::abs(to[2] - from[2])};
  const int step_count = std::ranges::max(extent);
  return std::ranges::all_of(extent, [&](int size) { return size == 0 || size == step_count; });
}

class GridPathRepairer {
 public:
  GridPathRepairer(const GridMoveChecker& checker, const CellPath& path,
                   const Cancellation& cancellation)
      : checker_(checker),
        map_(checker.map()),
        path_(path),
        cancellation_(cancellation),
        is_any_angle_(std::ranges::adjacent_find(path, std::not_fn(is_grid_aligned)) !=
                      path.end()) {}

  /// `initial_margin` is the path length on each side of a violating segment that is also replaced.
  std::optional<CellPath> repair(double initial_margin) {
    repaired_ = {path_.front()};
    for (next_index_ = 1; next_index_ < path_.size();) {
      if (checker_.allows_move(repaired_.back(), path_[next_index_])) {
        repaired_.push_back(path_[next_index_++]);
      } else if (!replace_section(initial_margin)) {
        return std::nullopt;
      }
    }
    return std::move(repaired_);
  }

 private:
  /// Replaces the segment to path_[next_index_] and `margin` cells of path on both sides. The
  /// margin doubles until a replacement exists. Returns false if the whole path has none.
  bool replace_section(double margin) {
    const double segment_length = distance(repaired_.back(), path_[next_index_]);
    std::size_t first = repaired_.size() - 1;
    std::size_t last = next_index_;
    double length_before = 0;
    double length_after = 0;
    while (true) {
      for (; first > 0 && length_before < margin; --first)
        length_before += distance(repaired_[first - 1], repaired_[first]);
      for (; last + 1 < path_.size() &&
             (length_after < margin || !checker_.is_collision_free(path_[last], path_[last]));
           ++last)
        length_after += distance(path_[last], path_[last + 1]);
      const bool is_full_path = first == 0 && last + 1 == path_.size();
      const double max_length =
          is_full_path ? infinity
                       : max_replacement_ratio * (length_before + segment_length + length_after) +
                             replacement_slack;
      const CellPath section = find_section(repaired_[first], path_[last], max_length);
      if (!section.empty()) {
        repaired_.resize(first);
        repaired_.insert(repaired_.end(), section.begin(), section.end());
        next_index_ = last + 1;
        return true;
      }
      if (is_full_path) return false;
      margin = 2 * std::max({length_before, length_after, 1.0});
    }
  }

  /// The shortest allowed grid path, pulled taut if the planner's path is any-angle. Empty if there
  /// is none within `max_length`.
  CellPath find_section(const Cell& from, const Cell& to, double max_length) {
    AllowedStepPolicy policy{{}, checker_, to, max_length};
    CellPath section = corners(
        search_best_first({map_, from, to, map_.min_level(), cancellation_}, policy, space_));
    if (!is_any_angle_) return section;
    CellPath taut_path =
        shorten_by_string_pulling(section, map_.min_level(), LineOfSight(map_), cancellation_,
                                  std::bind_front(&GridMoveChecker::is_collision_free, &checker_));
    return checker_.allows_path(taut_path) ? std::move(taut_path) : std::move(section);
  }

  const GridMoveChecker& checker_;
  const Map& map_;
  const CellPath& path_;
  const Cancellation& cancellation_;
  bool is_any_angle_;
  SearchSpace space_;
  /// The allowed path so far, and the waypoint of `path_` that follows it.
  CellPath repaired_;
  std::size_t next_index_ = 0;
};

bool is_valid_cell_path(const Map& map, const CellPath& path) {
  return std::ranges::all_of(path, [&](const Cell& cell) { return map.shape().contains(cell); }) &&
         LineOfSight(map).least(path) >= map.min_level();
}

}  // namespace

CellPath repair_grid_path(const Map& map, CellPath path, RepairScope scope,
                          const Cancellation& cancellation) {
  const GridMoveChecker checker(map, cancellation);
  if (!checker.has_constraints() || !is_valid_cell_path(map, path) || checker.allows_path(path))
    return path;
  for (const Cell& end : {path.front(), path.back()}) {
    if (!checker.is_collision_free(end, end)) return path;
  }
  // A footprint can fit where its circumscribed disc does not.
  if (!map.robot().is_round()) {
    const Path world_path = map.grid().to_world(centres(path));
    if (find_violations(map, {.path = world_path}, {}, cancellation).empty()) return path;
  }
  std::optional<CellPath> repaired = GridPathRepairer(checker, path, cancellation)
                                         .repair(scope == RepairScope::local ? 0 : infinity);
  return repaired ? std::move(*repaired) : std::move(path);
}

}  // namespace clearway
