#pragma once

#include <queue>

#include "search/hybrid_astar/analytic_expansion.hpp"
#include "search/hybrid_astar/flat_hash_map.hpp"
#include "search/hybrid_astar/guide_heuristic.hpp"
#include "search/hybrid_astar/motion_primitives.hpp"
#include "search/search_log.hpp"

namespace clearway {

/// Finds a path that a body with a heading can drive between two ends.
///
/// It is hybrid A* (Dolgov, Thrun, Montemerlo and Diebel, 2010), run from both ends. Analytic
/// expansions join the two trees. As in multi-resolution A* (Du, Islam and Likhachev, 2020), each
/// level of detail has its own queue. So a coarse level finds a detour around a narrow passage
/// while a fine level searches through it. Edges are checked for collisions lazily, when they are
/// popped.
class HybridAStar {
 public:
  /// Without an `obstacle_heuristic`, the search follows the guide: that is its heuristic, and
  /// nodes also connect to the guide nodes ahead of them. All references must outlive the search.
  HybridAStar(const FootprintCost& footprint_cost, const MotionPrimitives& primitives,
              const std::array<LegEnd, 2>& ends, GuideHeuristic& guide_heuristic,
              Heuristic* obstacle_heuristic = nullptr);

  /// Searches until a termination criterion of tuning::hybrid_astar holds, or the total expansion
  /// count reaches `max_expansions`. A later call resumes the search. Only paths that cost less
  /// than `cost_limit` are returned.
  std::optional<ArcPath> run(std::size_t max_expansions, const Cancellation& cancellation,
                             double cost_limit = infinity, SearchLog* log = nullptr);

  /// The cost of the path that run() returned, as the two trees summed it.
  [[nodiscard]] double best_cost() const { return best_cost_; }
  /// Whether the tree of `side` has no node left to expand.
  [[nodiscard]] bool is_exhausted(Side side) const;
  /// The position of a tree's node with the minimum cost to go, or its end if it has no node.
  [[nodiscard]] Vec2 farthest(Side side) const {
    const Tree& tree = trees_[side];
    return tree.nodes.empty() ? tree.end : tree.nodes[tree.farthest].pose.position;
  }

 private:
  using Id = std::uint32_t;
  static constexpr Id none = FlatHashMap::absent;

  struct Node {
    Pose2 pose;
    /// The edge between the parent and this node, in the direction in which the robot drives it.
    Motion motion{};
    /// The cost between the tree's root and this node.
    double cost = 0;
    Heuristic::Estimate estimate{};
    Id parent = none;
    /// If the pose is a guide node: twice that node's index, plus 1 if it faces against the guide.
    Id guide_node = none;
    FootprintCost::Sample sample{};
    /// At a root: the gear on the other side of the leg's end.
    std::optional<Gear> root_gear{};
  };
  /// A node to expand, or a lazy edge from a node.
  struct Entry {
    enum Kind : std::uint8_t { expansion, primitive, guide_edge };
    float key;
    Id node;
    /// For a primitive, its index in its resolution. For a guide edge, the guide node that it leads
    /// to.
    Id target = 0;
    Kind kind = expansion;
    std::uint8_t resolution = 0;
    bool operator>(const Entry& other) const { return key > other.key; }
  };
  struct Level {
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> enqueue;
    std::size_t expansions = 0;
  };
  struct Tree {
    std::vector<Node> nodes;
    std::vector<Level> levels;
    /// The expanded node in each bin, for all resolutions.
    FlatHashMap closed;
    /// The cheapest node in each bin of the meeting resolution, for the other tree to connect to.
    FlatHashMap meeting;
    /// The cheapest node on each guide node, indexed as Node::guide_node.
    std::vector<Id> guide_nodes;
    Vec2 end;
    Id farthest = 0;
    std::size_t fine_expansions = 0;
  };
  /// A solution: one node of each tree, and the connection between them.
  struct Meeting {
    std::array<Id, 2> nodes;
    Connection connection;
  };

  void add_roots(Side side, const LegEnd& end);
  Id add_node(Side side, Node node);
  void enqueue(Side side, int level, double cost, double cost_to_go, Entry entry);
  /// The level to expand next, or -1 if the tree is exhausted.
  [[nodiscard]] int select_level(Side side) const;
  /// The first level from `level` on at which the pose's bin is not closed, or -1.
  [[nodiscard]] int find_open_level(Side side, const Pose2& pose, double gap, int level) const;
  [[nodiscard]] std::optional<Gear> get_gear(const Node& node) const;
  [[nodiscard]] double gear_change_cost(const Node& node, const Motion& next) const;
  /// Orders `node`, of the tree of `side`, and `other_pose` in the direction of travel.
  [[nodiscard]] ConnectionEnds make_connection_ends(Side side, const Node& node,
                                                    const Pose2& other_pose,
                                                    std::optional<Gear> other_gear) const;
  [[nodiscard]] Pose2 guide_pose(Id guide_node) const;

  /// Pops entries until one causes an expansion.
  void expand_next(Side side);
  void verify_primitive(Side side, int level, const Entry& entry);
  void verify_guide_edge(Side side, const Entry& entry);
  void expand(Side side, int level, Id id);
  void queue_guide_edges(Side side, Id id);
  void connect_to_other_tree(Side side, Id id, bool is_coarse);
  void try_connection(Side side, Id node_id, Id other_id, CuspPolicy cusps);
  [[nodiscard]] ArcPath reconstruct_path(const Meeting& meeting) const;

  const FootprintCost& footprint_cost_;
  const MotionModel& motion_model_;
  const MotionPrimitives& primitives_;
  const GuideHeuristic& guide_heuristic_;
  Heuristic& heuristic_;
  bool follows_guide_;
  double heuristic_weight_;
  std::array<Tree, 2> trees_;
  std::size_t expansions_ = 0;
  SearchLog* log_ = nullptr;
  std::optional<Meeting> best_;
  double best_cost_ = infinity;
};

}  // namespace clearway
