#include <clearway/bench/run.hpp>
#include <clearway/core.hpp>
#include <clearway/grid/random.hpp>
#include <print>

/// Tries random cells as the path's only corner, and keeps the shortest path that is valid.
class OneCorner : public clearway::Algorithm {
 public:
  explicit OneCorner(const clearway::ParameterValues& values) : tries_(values.integer("tries")) {}

  clearway::Route search(const clearway::Map& map, const clearway::Query& query) override {
    const clearway::LineOfSight sight(map);
    clearway::Random random(query.seed);
    clearway::CellPath best;
    for (int i = 0; i < tries_; ++i) {
      query.cancellation().check();
      const clearway::Cell corner = map.shape().cell(random.below(map.shape().cells()));
      const clearway::CellPath path{query.start, corner, query.goal};
      const bool shorter = best.empty() || clearway::length(path) < clearway::length(best);
      if (shorter && sight.least(path) >= map.min_level()) best = path;
    }
    return {best, "no single corner joins the ends"};
  }

 private:
  int tries_;
};

int main() {
  clearway::Registry registry = clearway::Registry::builtin();
  registry.add(
      {.name = "one-corner",
       .summary = "The best of some random corners",
       .parameters = {clearway::Parameter::integer("tries", 500, 1, 100000, "Corners to try")},
       .create = [](const auto& values) { return std::make_unique<OneCorner>(values); },
       .complete = false});

  const clearway::Record options{{"count", 10},
                                 {"planners", clearway::List{"pareto", "one-corner"}}};
  const auto plan = clearway::BenchPlan::from_files({"examples/warehouse.yaml"}, options, registry);
  clearway::BenchRun run(plan, "results");
  run.run(0);
  std::print("{}", run.write_reports().markdown);
}
