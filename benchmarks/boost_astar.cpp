// Boost.Graph's A*, on a precomputed graph.
#include <boost/graph/astar_search.hpp>
#include <boost/graph/compressed_sparse_row_graph.hpp>

#include "workloads.hpp"

namespace clearway::benchmarks {
namespace {

struct Edge {
  double length;
};
using Graph = boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, Edge>;

Graph build_graph(const Map& map) {
  const Shape& shape = map.shape();
  const LineOfSight line_of_sight(map);
  std::vector<std::pair<std::size_t, std::size_t>> pairs;
  std::vector<Edge> edges;
  shape.box().for_each([&](const Cell& cell) {
    shape.grown({cell, cell}, 1).for_each([&](const Cell& next) {
      if (next == cell || !line_of_sight.keeps(cell, next, 1)) return;
      pairs.emplace_back(shape.index(cell), shape.index(next));
      edges.push_back({distance(cell, next)});
    });
  });
  return {boost::edges_are_sorted, pairs.begin(), pairs.end(), edges.begin(), shape.cells()};
}

/// A Boost.Graph search can only be ended by an exception.
struct GoalReached : std::exception {};
struct Visitor : boost::default_astar_visitor {
  std::size_t goal;
  void examine_vertex(std::size_t vertex, const Graph& /*graph*/) const {
    if (vertex == goal) throw GoalReached();
  }
};

void boost_astar(benchmark::State& state, const Workload& workload) {
  const Shape& shape = workload.grid.shape();
  const Graph graph = build_graph(Map(workload.grid));
  std::vector<double> costs(shape.cells());
  std::vector<std::size_t> parents(shape.cells());
  time_queries(state, workload, [&](const StartGoal& query) {
    const std::size_t goal = shape.index(shape.nearest_cell(query.goal));
    const auto octile = [&](std::size_t vertex) {
      const Point delta = offset(centre(shape.cell(vertex)), query.goal);
      return std::max(std::abs(delta[0]), std::abs(delta[1])) +
             (std::sqrt(2) - 1) * std::min(std::abs(delta[0]), std::abs(delta[1]));
    };
    try {
      boost::astar_search(graph, shape.index(shape.nearest_cell(query.start)), octile,
                          boost::weight_map(get(&Edge::length, graph))
                              .distance_map(costs.data())
                              .predecessor_map(parents.data())
                              .visitor(Visitor{{}, goal}));
    } catch (const GoalReached&) {
      return costs[goal];
    }
    return 0.0;
  });
}

}  // namespace

void add_boost_benchmarks() { add_benchmark("astar-boost", get_robot_maps(), boost_astar); }

}  // namespace clearway::benchmarks
