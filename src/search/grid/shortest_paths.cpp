#include "search/grid/shortest_paths.hpp"

#include "clearway/geometry/path.hpp"

namespace clearway {
namespace {

struct AStarPolicy : SearchPolicy {
  Cell goal;
  double max_length;

  [[nodiscard]] double priority(const Cell& cell, double cost, const Move* /*move*/) const {
    return cost + octile_distance<3>(cell, goal);
  }
  [[nodiscard]] bool should_terminate(double priority) const { return priority > max_length; }
};

struct PruningPolicy : AStarPolicy {
  static constexpr bool prunes = true;
  static constexpr double buckets_per_unit = 1024;
};

}  // namespace

void ShortestPaths::prepare(const Map& map, const Cancellation& cancellation) {
  if (!jumps_ || map.shape().dims() != 2) return;
  base_tiles_.select(map, map.min_level());
  prepare_jumps(base_tiles_, map.options().touch_rule, cancellation);
}

CellPath ShortestPaths::find(const SearchTask& task, double max_length) {
  task.cancellation.check();
  if (task.map.widest(task.start, task.goal) < task.level) return {};
  max_length *= 1 + 1e-9;  // The search counts in quantised_steps.
  if (jumps_ && task.map.shape().dims() == 2) {
    if (!jump_space_) jump_space_ = std::make_unique<JumpSpace>();
    BitTiles& tiles = task.level == task.map.min_level() ? base_tiles_ : other_tiles_;
    tiles.select(task.map, task.level);
    return corners(search_jump_points(task, max_length, tiles, *jump_space_));
  }
  if (!search_space_) search_space_ = std::make_unique<SearchSpace>();
  PruningPolicy policy{{{}, task.goal, max_length}};
  return corners(jumps_ ? search_best_first<3>(task, policy, *search_space_)
                        : search_best_first<AStarPolicy>(task, policy, *search_space_));
}

}  // namespace clearway
