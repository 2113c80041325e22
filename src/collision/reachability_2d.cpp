#include "collision/reachability_2d.hpp"

#include "base/float_tolerances.hpp"
#include "collision/obstacle_boundary.hpp"
#include "geometry/planar_geometry.hpp"
#include "map/disjoint_sets.hpp"

namespace clearway {
namespace {

/// Finds a cycle of obstacle cells that separates the start from the goal. Such a cycle crosses the
/// segment between them an odd number of times. So each node has two copies, an edge that crosses
/// the segment joins opposite copies, and the cycle exists once a node's own copies are connected.
class ParityGraph {
 public:
  ParityGraph(std::size_t nodes, const Vec2& start, const Vec2& goal)
      : sets_(2 * nodes), start_(start), goal_(goal) {}

  /// Adds an edge. Returns whether it completes a separating cycle.
  bool add_edge(std::uint32_t node, const Vec2& from, std::uint32_t other, const Vec2& to) {
    const auto is_left = [](const Vec2& position, const Vec2& first, const Vec2& last) {
      return (last - first).cross(position - first) > 0;
    };
    const bool crosses = is_left(from, start_, goal_) != is_left(to, start_, goal_) &&
                         is_left(start_, from, to) != is_left(goal_, from, to);
    for (const std::uint32_t copy : {0U, 1U})
      sets_.attach(sets_.find(2 * node + copy),
                   sets_.find(2 * other + (crosses ? 1 - copy : copy)));
    return sets_.find(2 * node) == sets_.find(2 * node + 1);
  }

 private:
  DisjointSets sets_;
  Vec2 start_;
  Vec2 goal_;
};

}  // namespace

bool is_unreachable_2d(const DiscChecker& checker, const Point& start, const Point& goal,
                       const Cancellation& cancellation) {
  const Shape& shape = checker.shape();
  std::vector<int> columns;
  std::vector<std::uint32_t> row_starts{0};
  for (int row = 0; row < shape.size(1); ++row) {
    cancellation.check_sometimes(row);
    for_each_boundary_cell(checker.map().blocked(), {{0, row, 0}, {shape.size(0) - 1, row, 0}},
                           [&](int x, int /*y*/) { columns.push_back(x); });
    row_starts.push_back(static_cast<std::uint32_t>(columns.size()));
  }
  const auto border = static_cast<std::uint32_t>(columns.size());
  ParityGraph graph(columns.size() + 1, Vec2::from_point(start), Vec2::from_point(goal));
  const double min_passable_gap = 2 * checker.radius() - frame_error;
  // An open border constrains only the disc's centre.
  const double min_passable_border_gap =
      (checker.map().border_is_blocked() ? 2 : 1) * checker.radius() - frame_error;
  const Vec2 upper_border = Vec2::from_point(centre(shape.box().high)) + Vec2{1, 1};

  for (int y = 0; y < shape.size(1); ++y) {
    for (std::uint32_t node = row_starts[y]; node < row_starts[y + 1]; ++node) {
      cancellation.check_sometimes(node);
      const int x = columns[node];
      const Vec2 position = Vec2::from_point(centre({x, y, 0}));
      for (const Vec2& outside : {Vec2{-1, position.y},
                                  {upper_border.x, position.y},
                                  {position.x, -1},
                                  {position.x, upper_border.y}}) {
        if ((outside - position).norm() - 1 < min_passable_border_gap &&
            graph.add_edge(node, position, border, outside)) {
          return true;
        }
      }
      for (int row = y; row < shape.size(1) && std::max(row - y - 1, 0) < min_passable_gap; ++row) {
        const double row_gap = std::max(row - y - 1, 0);
        const auto max_column_offset = static_cast<int>(
            std::ceil(std::sqrt(min_passable_gap * min_passable_gap - row_gap * row_gap)));
        const auto last = columns.begin() + row_starts[row + 1];
        auto other =
            std::lower_bound(columns.begin() + row_starts[row], last, x - max_column_offset);
        for (; other != last && *other <= x + max_column_offset; ++other) {
          if (graph.add_edge(node, position, static_cast<std::uint32_t>(other - columns.begin()),
                             Vec2::from_point(centre({*other, row, 0})))) {
            return true;
          }
        }
      }
    }
  }
  return false;
}

}  // namespace clearway
