// Optimized A* (Chu et al. 2024): axis moves with priority g + (1 - ln P) * Manhattan distance + a
// turn penalty; then waypoints ascend the clearance field, and are shortcut from both ends.
#include "clearway/geometry/path.hpp"
#include "planners/baselines/clearance_gradient.hpp"
#include "planners/builtin.hpp"
#include "search/grid/best_first.hpp"

namespace clearway {
namespace {

struct TurnPolicy : SearchPolicy {
  static constexpr int max_axes = 1;
  static constexpr double buckets_per_unit = 4;
  Cell goal;
  double heuristic_weight;
  double cost_per_degree;
  const Move* heading = nullptr;

  void on_expand(const Cell& /*cell*/, Level /*level*/, const Move* arrival) { heading = arrival; }
  [[nodiscard]] double priority(const Cell& cell, double cost, const Move* move) const {
    const bool turns = heading != nullptr && move != heading;
    return cost + heuristic_weight * manhattan(cell, goal) + (turns ? 90 * cost_per_degree : 0);
  }
};

/// Returns P, the blocked fraction of the endpoints' bounding box. An empty box counts as having
/// one blocked cell, which keeps ln P finite.
double compute_obstacle_fraction(const Map& map, const Query& query) {
  const Box box = Box::spanning(query.start, query.goal);
  const std::size_t blocked = std::max<std::size_t>(map.blocked().cropped(box).count(), 1);
  return static_cast<double>(blocked) / static_cast<double>(box.cells());
}

/// The cells through which a waypoint ascends the clearance field, starting on the grid path.
using AscentPath = CellPath;

/// Connects the end of each ascent to the farthest visible one. If none is visible, it follows the
/// ascent back, the grid path and the next ascent, with shortcuts where line of sight exists.
CellPath shortcut_path(const std::vector<AscentPath>& ascents, Level level,
                       const LineOfSight& line_of_sight, const Cancellation& cancellation) {
  CellPath waypoints{ascents.front().back()};
  for (std::size_t current = 0; current + 1 < ascents.size();) {
    std::size_t next = ascents.size() - 1;
    for (; next > current && !line_of_sight.keeps(waypoints.back(), ascents[next].back(), level);
         --next)
      cancellation.check_sometimes(next);
    if (next == current) {
      CellPath detour(ascents[current].rbegin(), ascents[current].rend());
      detour.insert(detour.end(), ascents[current + 1].begin(), ascents[current + 1].end());
      for (std::size_t i = 1; i + 1 < detour.size(); ++i) {
        if (!line_of_sight.keeps(waypoints.back(), detour[i + 1], level))
          waypoints.push_back(detour[i]);
      }
      ++next;
    }
    waypoints.push_back(ascents[next].back());
    current = next;
  }
  return corners(waypoints);
}

class OptAStar final : public Algorithm {
 public:
  explicit OptAStar(const ParameterValues& values)
      : cost_per_degree_(values.real("turn_penalty")),
        safe_level_(level_at_least(values.real("safe_distance"))),
        max_ascent_steps_(values.integer("max_climb")) {}

  Route search(const Map& map, const Query& query) override {
    const Level level = map.min_level();
    TurnPolicy policy{
        {}, query.goal, 1 - std::log(compute_obstacle_fraction(map, query)), cost_per_degree_};
    const CellPath cells = search_best_first(
        {map, query.start, query.goal, level, query.cancellation()}, policy, space_);
    if (cells.empty()) return {{}, "it moves along the axes only"};

    const LineOfSight line_of_sight(map);
    std::vector<AscentPath> ascents{{cells.front()}};
    for (std::size_t i = 1; i < cells.size(); ++i) {
      query.cancellation().check();
      ascents.push_back(i + 1 < cells.size() ? ascend_clearance(cells[i], level, line_of_sight)
                                             : AscentPath{cells[i]});
    }
    const CellPath forward = shortcut_path(ascents, level, line_of_sight, query.cancellation());
    std::reverse(ascents.begin(), ascents.end());
    const CellPath backward = shortcut_path(ascents, level, line_of_sight, query.cancellation());
    if (forward.size() < backward.size()) return {forward};
    return {{backward.rbegin(), backward.rend()}};
  }

 private:
  [[nodiscard]] AscentPath ascend_clearance(const Cell& cell, Level level,
                                            const LineOfSight& line_of_sight) const {
    AscentPath ascent{cell};
    for (int step = 0; step < max_ascent_steps_; ++step) {
      const Cell next = find_safest_neighbour(line_of_sight, ascent.back());
      if (next == ascent.back() || line_of_sight.level(ascent.back()) >= safe_level_ ||
          !line_of_sight.keeps(ascent.back(), next, level)) {
        break;
      }
      ascent.push_back(next);
    }
    return ascent;
  }

  double cost_per_degree_;
  Level safe_level_;
  int max_ascent_steps_;
  SearchSpace space_;
};

}  // namespace

PlannerInfo get_opt_astar_info() {
  return {
      .name = "opt-astar",
      .summary = "Baseline: A* with a turn penalty, pushed from obstacles and shortcut (Chu 2024)",
      .parameters = {Parameter::real("turn_penalty", 0.5, 0, 1000, "Priority per degree of turn",
                                     "turnPenaltyCoefficients"),
                     Parameter::real("safe_distance", 100, 0, 1e6,
                                     "Clearance, in cells, at which a waypoint stops climbing",
                                     "safetyDistGridRadius"),
                     Parameter::integer("max_climb", 100, 0, 10000,
                                        "Maximum ascent steps per waypoint", "maxInflateIter")},
      .create = create_algorithm<OptAStar>,
      .complete = false,
      .alias = "OptimizedAStar"};
}

}  // namespace clearway
