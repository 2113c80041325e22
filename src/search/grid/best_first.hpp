#pragma once

#include "search/grid/neighbours.hpp"
#include "search/grid/node_store.hpp"
#include "search/open_list.hpp"

namespace clearway {

/// Scratch memory of a cell-by-cell search.
struct SearchSpace {
  NodeStore nodes;
  OpenList open;
};

struct SearchTask {
  const Map& map;
  Cell start;
  Cell goal;
  /// The minimum squared clearance of every touched cell.
  Level level;
  const Cancellation& cancellation;
};

/// The defaults of a policy for search_best_first(). A policy adds `double priority(const Cell&
/// cell, double cost, const Move* move)`; `move` is null at the start.
struct SearchPolicy {
  static constexpr StepLengths steps = quantised_steps;
  static constexpr int max_axes = 3;
  /// For exact searches: in open space, generate only the moves that no equally short path makes
  /// earlier (the pruning of jump point search, without its jumps).
  static constexpr bool prunes = false;
  static constexpr double buckets_per_unit = 64;
  /// Among equal priorities, -1 takes the highest cost first and 1 the lowest.
  static constexpr double tie_sign = -1;

  /// Called before a cell's neighbours are generated. `arrival` is the move that reached it.
  void on_expand(const Cell& /*cell*/, Level /*level*/, const Move* /*arrival*/) {}
  /// Further restricts the moves that the touch rule allows.
  [[nodiscard]] static bool allows_step(const Cell& /*from*/, const Move& /*move*/) { return true; }
  /// Returning true ends the search without a path.
  [[nodiscard]] static bool should_terminate(double /*priority*/) { return false; }
};

/// The loop of A* and its relatives (the paper's Algorithm 3). Closed cells never reopen.
/// Returns every cell of the path, or none.
template <int Dim, typename Policy>
CellPath search_best_first(const SearchTask& task, Policy& policy, SearchSpace& space) {
  const Shape shape = task.map.shape();
  const ClearanceField& clearance = task.map.clearance();
  const LegalMoves<Dim> legal(task.map, task.level);
  NodeStore& nodes = space.nodes;
  nodes.reset(shape, task.cancellation);
  space.open.reset(Policy::buckets_per_unit);

  std::array<int, move_count<Dim>> offsets{};
  std::array<double, move_count<Dim>> lengths{};
  for (int i = 0; i < move_count<Dim>; ++i) {
    const Cell& step = moves<Dim>[i].step;
    offsets[i] = (step[2] * shape.size(1) + step[1]) * shape.size(0) + step[0];
    lengths[i] = Policy::steps[moves<Dim>[i].axes];
  }
  const auto start = static_cast<std::uint32_t>(shape.index(task.start));
  const auto goal = static_cast<std::uint32_t>(shape.index(task.goal));
  nodes.set(start, NodeStore::start_key());
  space.open.push({policy.priority(task.start, 0, nullptr), 0, start});

  const auto is_closed = [&](const OpenList::Entry& entry) { return nodes.is_closed(entry.id); };
  OpenList::Entry entry{};
  for (std::size_t count = 0; space.open.pop(entry, is_closed); ++count) {
    task.cancellation.check_sometimes(count);
    if (policy.should_terminate(entry.priority)) break;
    if (entry.id == goal) {
      CellPath path{task.goal};
      for (std::uint32_t index = goal; index != start;) {
        index -= offsets[nodes.arrival(index)];
        path.push_back(nodes.cell<Dim>(index));
      }
      std::reverse(path.begin(), path.end());
      // Releases a very large store, which a planner and a scorer would otherwise both retain.
      if (nodes.reached_count() > 8'000'000) nodes.release(task.cancellation);
      return path;
    }
    nodes.close(entry.id);
    const Cell cell = nodes.cell<Dim>(entry.id);
    const double cost = entry.tie_breaker * Policy::tie_sign;
    const Move& arrival = moves<Dim>[nodes.arrival(entry.id)];
    const Level level = clearance.at(cell);
    policy.on_expand(cell, level, entry.id == start ? nullptr : &arrival);

    const NodeStore::Key* keys = nodes.keys() + entry.id;
    if constexpr (Dim == 2) {
      // The search is memory-bound, and usually continues in the direction of arrival.
      const int prefetch_row = std::clamp(cell[1] + 4 * arrival.step[1], 0, shape.size(1) - 1);
      __builtin_prefetch(keys + (prefetch_row - cell[1]) * shape.size(0), 1);
      __builtin_prefetch(clearance.row(prefetch_row) + cell[0]);
    }
    std::uint32_t candidates = legal.from(cell, level);
    if constexpr (Policy::prunes) {
      if (candidates == all_moves<Dim> && entry.id != start) candidates = arrival.touches;
    } else {
      std::uint32_t improved_moves = 0;
#pragma GCC unroll 26
      for (int i = 0; i < move_count<Dim>; ++i) {
        if (moves<Dim>[i].axes > Policy::max_axes) continue;
        const NodeStore::Key key = NodeStore::encode_key(cost + Policy::steps[moves<Dim>[i].axes]);
        improved_moves |= (key > keys[offsets[i]] ? 1U : 0U) << i;
      }
      candidates &= improved_moves;
    }
    for (; candidates != 0; candidates &= candidates - 1) {
      const int i = std::countr_zero(candidates);
      const Move& move = moves<Dim>[i];
      const std::uint32_t next = entry.id + offsets[i];
      const double next_cost = cost + lengths[i];
      if (Policy::prunes && NodeStore::encode_key(next_cost) <= keys[offsets[i]]) continue;
      if (!policy.allows_step(cell, move)) continue;
      nodes.set(next, NodeStore::encode_key(next_cost), i);
      space.open.push({policy.priority(moved(cell, move.step), next_cost, &move),
                       next_cost * Policy::tie_sign, next});
    }
  }
  return {};
}

/// Dispatches search_best_first() on the map's dimension count.
template <typename Policy>
CellPath search_best_first(const SearchTask& task, Policy& policy, SearchSpace& space) {
  return task.map.shape().dims() == 2 ? search_best_first<2>(task, policy, space)
                                      : search_best_first<3>(task, policy, space);
}

}  // namespace clearway
