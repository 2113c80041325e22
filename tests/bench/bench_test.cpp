// The bench as a library. tests/cli/test_bench.py drives the command and the reports.
#include <gtest/gtest.h>
#include <unistd.h>

#include "bench/store.hpp"
#include "bench/summary.hpp"
#include "clearway/bench/run.hpp"
#include "support/grids.hpp"

namespace clearway::testing {
namespace {

class Bench : public ::testing::Test {
 protected:
  void SetUp() override {
    plan.add_map("pillars", LoadedMap{make_grid(Shape(80, 60), {{{20, 10, 0}, {25, 40, 0}},
                                                                {{50, 25, 0}, {55, 50, 0}},
                                                                {{40, 3, 0}, {42, 5, 0}}})});
    plan.add_map("slab", Map{make_grid(Shape(16, 16, 12), {{{7, 2, 0}, {8, 13, 9}}})});
  }
  void TearDown() override { std::filesystem::remove_all(directory); }

  BenchPlan plan{Record{{"count", 8}, {"safe_reference", "voronoi"}, {"timeout", 600}}};
  std::filesystem::path directory =
      ::testing::TempDir() + "clearway-bench-" + std::to_string(getpid());
};

TEST_F(Bench, ResultsDoNotDependOnTheThreadCount) {
  plan.add_all_planners();
  std::vector<std::vector<Outcome>> runs;
  for (const int threads : {4, 1}) {
    BenchRun run(plan, directory / std::to_string(threads));
    ASSERT_TRUE(run.run(threads));
    runs.push_back(run.outcomes());
    EXPECT_EQ(run.write_reports().summaries.size(), 22U);
  }
  ASSERT_EQ(runs[0].size(), 176U);
  for (std::size_t i = 0; i < runs[0].size(); ++i) {
    for (auto& run : runs) run[i].numbers.erase("plan_ms");
    ASSERT_EQ(runs[0][i].status, runs[1][i].status);
    ASSERT_EQ(runs[0][i].numbers, runs[1][i].numbers);
    ASSERT_EQ(runs[0][i].path, runs[1][i].path);
  }
}

TEST_F(Bench, ValidatesExternalResults) {
  const auto make_external_planner = [](const std::function<Path(const StartGoal&)>& path) {
    return [path](const BenchMap& map, std::size_t query) {
      return OutsideAnswer{path(map.queries[query])};
    };
  };
  plan.add({.name = "collision", .outside = make_external_planner([](const StartGoal& q) {
                                   return Path{q.start, q.goal};
                                 })});
  plan.add({.name = "wrong_ends",
            .outside = make_external_planner([](const StartGoal& q) { return Path{q.start}; })});
  plan.add({.name = "error", .outside = make_external_planner([](const StartGoal&) -> Path {
                               throw std::logic_error("planner failure");
                             })});
  BenchRun run(plan, directory);
  EXPECT_THROW(BenchRun(plan, directory), Error) << "two runs in one directory";
  ASSERT_TRUE(run.run(2));
  for (const Outcome& outcome : run.outcomes())
    EXPECT_EQ(outcome.status, plan.planner_entries()[outcome.job.planner_entry].name);
  for (const Value& summary : run.write_reports().summaries)
    EXPECT_EQ(summary.at("optisafe").number("optisafe"), 0);
}

TEST_F(Bench, FailedInsertRollsBack) {
  plan.add({"astar", "astar"});
  ResultStore store(plan, directory);
  const std::vector<Outcome> outcomes{{{0, 0, 0}, "gave_up", "", {}, {}},
                                      {{0, 1, 99}, "gave_up", "", {}, {}}};
  EXPECT_ANY_THROW(store.add(outcomes));
  EXPECT_TRUE(store.read_finished_jobs().empty());
  store.add({outcomes.data(), 1});
  EXPECT_EQ(store.read_finished_jobs().size(), 1U);
}

TEST(Summary, UsesStudentsAndWilsonsIntervals) {
  // From scipy.stats: t.interval and binomtest(...).proportion_ci(method="wilson").
  EXPECT_NEAR(estimate_mean({1, 2, 3}).margin.value_or(0), 2.4841, 1e-3);
  EXPECT_NEAR(estimate_mean({1, 2, 3, 4, 5, 6, 7, 8, 9, 10}).margin.value_or(0), 2.1659, 1e-3);
  Summary summary;
  summary.queries = 100;
  summary.found = 84;
  EXPECT_NEAR(summary.success_interval().first, 75.58, 0.01);
  EXPECT_NEAR(summary.success_interval().second, 89.90, 0.01);
}

}  // namespace
}  // namespace clearway::testing
