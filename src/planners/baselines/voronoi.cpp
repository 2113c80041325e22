// The Voronoi planner (Ayawli et al. 2019): the straight line if it is free, otherwise the shortest
// route over the Voronoi diagram of the obstacles' centroids.
#include <queue>

#include "clearway/geometry/path.hpp"
#include "clearway/map/line_of_sight.hpp"
#include "planners/baselines/voronoi_roadmap.hpp"
#include "planners/builtin.hpp"

namespace clearway {
namespace {

class Voronoi final : public Algorithm {
 public:
  explicit Voronoi(const ParameterValues& values) : neighbour_count_(values.integer("knn")) {}

  void prepare(const Map& map, const Cancellation& cancellation) override {
    roadmap_ = build_voronoi_roadmap(map, cancellation);
  }

  Route search(const Map& map, const Query& query) override {
    if (LineOfSight(map).keeps(query.start, query.goal, map.min_level()))
      return {{query.start, query.goal}};
    const CellPath& vertices = roadmap_.vertices;
    const auto start = static_cast<std::uint32_t>(vertices.size());
    const std::uint32_t goal = start + 1;
    std::vector<bool> is_goal_visible(vertices.size());
    for (const std::uint32_t vertex : find_visible_vertices(map, query.goal, query.cancellation()))
      is_goal_visible[vertex] = true;

    using Step = std::tuple<double, std::uint32_t, std::uint32_t>;
    std::priority_queue<Step, std::vector<Step>, std::greater<>> open;
    for (const std::uint32_t vertex :
         find_visible_vertices(map, query.start, query.cancellation())) {
      open.emplace(distance(query.start, vertices[vertex]), vertex, start);
    }
    std::vector<std::uint32_t> parents(vertices.size(), goal);
    for (std::size_t count = 0; !open.empty(); ++count) {
      query.cancellation().check_sometimes(count);
      const auto [cost, vertex, parent] = open.top();
      open.pop();
      if (vertex == goal) {
        CellPath path{query.goal};
        for (std::uint32_t current = parent; current != start; current = parents[current])
          path.push_back(vertices[current]);
        path.push_back(query.start);
        return {corners(CellPath(path.rbegin(), path.rend()))};
      }
      if (parents[vertex] != goal) continue;
      parents[vertex] = parent;
      if (is_goal_visible[vertex])
        open.emplace(cost + distance(vertices[vertex], query.goal), goal, vertex);
      for (const std::uint32_t next : roadmap_.neighbours[vertex]) {
        open.emplace(cost + distance(vertices[vertex], vertices[next]), next, vertex);
      }
    }
    return {{}, "the diagram of the obstacles' centroids does not join the ends"};
  }

 private:
  /// Returns those of the `knn` vertices nearest to `cell` that have line of sight to it.
  [[nodiscard]] std::vector<std::uint32_t> find_visible_vertices(
      const Map& map, const Cell& cell, const Cancellation& cancellation) const {
    const CellPath& vertices = roadmap_.vertices;
    std::vector<std::pair<double, std::uint32_t>> ranked(vertices.size());
    for (std::uint32_t i = 0; i < vertices.size(); ++i)
      ranked[i] = {distance(cell, vertices[i]), i};
    const int count = std::min(neighbour_count_, static_cast<int>(ranked.size()));
    std::partial_sort(ranked.begin(), ranked.begin() + count, ranked.end());
    const LineOfSight line_of_sight(map);
    std::vector<std::uint32_t> visible_vertices;
    for (int i = 0; i < count; ++i) {
      cancellation.check_sometimes(i);
      if (line_of_sight.keeps(cell, vertices[ranked[i].second], map.min_level()))
        visible_vertices.push_back(ranked[i].second);
    }
    return visible_vertices;
  }

  int neighbour_count_;
  Roadmap roadmap_;
};

}  // namespace

PlannerInfo get_voronoi_info() {
  return {.name = "voronoi",
          .summary = "Baseline: the Voronoi diagram of the obstacles' centroids (Ayawli 2019)",
          .parameters = {Parameter::integer("knn", 100, 1, 1000000,
                                            "Nearest vertices that each end tries to join")},
          .create = create_algorithm<Voronoi>,
          .complete = false,
          .alias = "VoronoiPlanner"};
}

}  // namespace clearway
