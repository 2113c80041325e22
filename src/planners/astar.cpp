// The exact shortest path (Hart, Nilsson and Raphael 1968), and the shortest of the widest paths.
#include "planners/builtin.hpp"
#include "search/grid/shortest_paths.hpp"

namespace clearway {
namespace {

Parameter make_pruning_parameter() {
  return Parameter::choice("pruning", {"jump", "none"},
                           "Jump point search, or textbook A*. Lengths are the same.");
}

class AStar final : public Algorithm {
 public:
  explicit AStar(const ParameterValues& values) : paths_(values.integer("pruning") == 0) {}

  void prepare(const Map& map, const Cancellation& cancellation) override {
    paths_.prepare(map, cancellation);
  }

  Route search(const Map& map, const Query& query) override {
    return {paths_.find({map, query.start, query.goal, map.min_level(), query.cancellation()})};
  }

 private:
  ShortestPaths paths_;
};

class Widest final : public Algorithm {
 public:
  explicit Widest(const ParameterValues& values) : paths_(values.integer("pruning") == 0) {}

  Route search(const Map& map, const Query& query) override {
    const Level widest_level = map.widest(query.start, query.goal);
    return {paths_.find({map, query.start, query.goal, widest_level, query.cancellation()})};
  }

 private:
  ShortestPaths paths_;
};

}  // namespace

PlannerInfo get_astar_info() {
  return {.name = "astar",
          .summary = "The exact shortest grid path",
          .parameters = {make_pruning_parameter()},
          .create = create_algorithm<AStar>,
          .is_length_optimal = true};
}

PlannerInfo get_widest_info() {
  return {"widest",
          "The shortest grid path among those of maximum clearance",
          {make_pruning_parameter()},
          create_algorithm<Widest>};
}

}  // namespace clearway
