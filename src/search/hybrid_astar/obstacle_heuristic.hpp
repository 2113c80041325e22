#pragma once

#include <queue>

#include "base/infinity.hpp"
#include "collision/feasible_headings.hpp"
#include "cost/cost_field.hpp"
#include "cost/motion_model.hpp"
#include "search/hybrid_astar/heuristic.hpp"
#include "search/lazy_array.hpp"

namespace clearway {

/// The cost to go in a relaxed problem, found by A* from both ends over square blocks of cells.
///
/// A node is a block with one interval of the headings that are feasible in it. Within a node the
/// robot may rotate freely, and it must only face the direction in which it enters the next block.
/// Every feasible path is also a path in this graph, so a disconnected graph proves that there is
/// none. The graph is searched on demand.
class ObstacleHeuristic final : public Heuristic {
 public:
  /// With the queues and the blocks' index, a node takes about 64 bytes.
  static constexpr std::size_t max_nodes = 2'000'000;

  /// `block` is a block's side in cells. Blocks within a robot scale of a position in `avoided`
  /// count as blocked. All references must outlive the heuristic.
  ObstacleHeuristic(const FeasibleHeadings& table, const CostField& cost_field,
                    const MotionModel& motion_model, const std::array<LegEnd, 2>& ends, int block,
                    const Cancellation& cancellation, std::vector<Vec2> avoided = {});

  /// Searches until the ends connect, or there are `node_limit` nodes. If the queue of one side
  /// empties first, its end is disconnected, and that side is returned.
  [[nodiscard]] std::optional<Side> find_cut(std::size_t node_limit = max_nodes);
  /// Whether the search has connected the ends.
  [[nodiscard]] bool is_connected() const { return is_connected_; }
  [[nodiscard]] int block() const { return block_; }
  [[nodiscard]] std::size_t expansions() const { return expansions_; }
  /// Whether every cell of a block is sampled. Only then is a cut a proof.
  [[nodiscard]] bool is_exact() const { return stride_ == 1; }
  /// Whether the search from the end of `side` has expanded the block that contains `position`.
  [[nodiscard]] bool has_expanded(Side side, const Vec2& position);

  [[nodiscard]] Estimate estimate_root(Side side, const Pose2& pose) override;
  [[nodiscard]] Estimate estimate_child(Side side, const Pose2& pose, const Estimate& parent,
                                        double step) override;

 private:
  using Id = std::uint32_t;
  /// A block's nodes are adjacent in `nodes_`, and the last is marked.
  struct Node {
    HeadingMask headings;
    std::int32_t x;
    std::int32_t y;
    float weight;
    /// By Side: the cost from the start, and the cost to the goal.
    std::array<float, 2> cost{static_cast<float>(infinity), static_cast<float>(infinity)};
    std::array<bool, 2> closed{};
    bool is_last = false;
  };
  using Entry = std::pair<float, Id>;

  [[nodiscard]] Cell get_block(const Vec2& position) const;
  [[nodiscard]] Point get_block_centre(const Node& node) const {
    return {(node.x + 0.5) * block_ - 0.5, (node.y + 0.5) * block_ - 0.5, 0};
  }
  /// A block without any possible heading has one node, with no headings.
  Id first_node(int x, int y);
  template <typename Visit>
  void for_each_node(const Cell& block, HeadingMask heading_mask, Visit visit);
  [[nodiscard]] HeadingMask headings_at(Side side) const;
  [[nodiscard]] float octile_distance(Side side, const Node& node) const;
  void relax(Side side, Id id, float cost);
  /// Returns false if the queue is empty or the node limit is reached.
  bool expand_next(Side side);
  /// The exact cost to go in the graph, or a lower bound once that reaches `cost_bound`. Empty if
  /// the heading of `pose` is not feasible in its block.
  std::optional<double> cost_to_go(Side side, const Pose2& pose, double cost_bound);

  const FeasibleHeadings& table_;
  const CostField& cost_field_;
  const MotionModel& motion_model_;
  std::array<LegEnd, 2> ends_;
  int block_;
  int stride_;
  int columns_;
  int rows_;
  const Cancellation& cancellation_;
  std::vector<Vec2> avoided_;
  std::array<Cell, 2> end_blocks_;
  /// For each of the eight directions, the headings with a positive component along it.
  std::array<HeadingMask, 8> facing_{};
  /// One more than the id of each block's first node, or 0 before it is built.
  LazyArray<Id> index_;
  std::vector<Node> nodes_;
  std::array<std::priority_queue<Entry, std::vector<Entry>, std::greater<>>, 2> queues_;
  std::size_t expansions_ = 0;
  bool is_connected_ = false;
};

}  // namespace clearway
