// Tests against public maps and independently computed results. The data is outside the repository;
// the tests skip if it is absent.
#include <gtest/gtest.h>

#include "clearway/core.hpp"
#include "clearway/io/file.hpp"
#include "clearway/io/map_file.hpp"
#include "clearway/io/path_file.hpp"
#include "io/tables/table.hpp"
#include "support/grids.hpp"
#include "support/reference_upp.hpp"
#include "support/shared_directory.hpp"

namespace clearway::testing {
namespace {

struct Expected {
  Request request;
  std::map<std::string, double> values;
};

class SharedData : public ::testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(get_shared_directory() / "expected"))
      GTEST_SKIP() << get_shared_directory() << " is absent";
  }

  static Map load_shared_map(const std::string& name, TouchRule rule = TouchRule::closed) {
    const std::map<std::string, std::string> ros{{"hospital", "aws_hospital/hospital"},
                                                 {"willow", "willow/willow-2010-02-18-0.10"}};
    const std::string file =
        name.starts_with("env") ? "scenes/" + name + ".json"
        : name.ends_with("map")
            ? "movingai/" + name
            : "ros/" + (ros.contains(name) ? ros.at(name) : "nav2/" + name) + ".yaml";
    MapOptions options{.touch_rule = rule};
    // The expected tables read the grey 205 of these maps as free.
    if (name == "depot" || name == "hospital") {
      options.unknown_is_free = true;
      options.unknown_cost = 0;
    }
    return Map(load_map(get_shared_directory() / "maps" / file, {.cells = true}).grid, options);
  }

  static std::vector<Expected> load_expected_rows(const std::string& name) {
    std::vector<Column> columns;
    for (const char* column :
         {"start_x", "start_y", "goal_x", "goal_y", "shortest", "widest", "best_optisafe",
          "cut_shortest", "cut_widest", "cut_upp_length", "cut_upp_clearance"}) {
      columns.push_back({{column}});
    }
    std::vector<Expected> rows;
    read_table(
        decode_text(read_file(get_shared_directory() / "expected" / (name + ".csv"), 1 << 20)),
        {columns}, [&](const TableRow& row) {
          rows.push_back(
              {{{row.number(0), row.number(1), 0}, {row.number(2), row.number(3), 0}}, {}});
          for (std::size_t i = 4; i < columns.size(); ++i)
            rows.back().values[columns[i].names[0]] = row.number(i);
        });
    return rows;
  }

  static double compute_mean(const std::vector<Expected>& rows, const std::string& column) {
    double sum = 0;
    for (const Expected& row : rows) sum += row.values.at(column);
    return sum / static_cast<double>(rows.size());
  }

  /// Mean metrics over the rows, each of which must give a valid path.
  static Score compute_mean_score(const Map& map, const char* name,
                                  const std::vector<Expected>& rows, Request request = {}) {
    Planner planner(map, name);
    Scorer scorer(map);
    Score mean;
    const auto count = static_cast<double>(rows.size());
    for (const Expected& row : rows) {
      request.start = row.request.start;
      request.goal = row.request.goal;
      const Score score = scorer.score(planner.plan(request));
      EXPECT_TRUE(score.valid());
      EXPECT_LE(score.detour_percent,
                request.max_detour.value_or(request.clearance ? 20 : 1e9) + 1e-6);
      mean.length += score.length / count;
      mean.min_clearance += score.min_clearance / count;
      mean.turning_deg += score.turning_deg / count;
      mean.optisafe = mean.optisafe.value_or(0) + score.optisafe.value_or(0) / count;
    }
    return mean;
  }
};

class EachMap : public SharedData, public ::testing::WithParamInterface<std::string> {};
INSTANTIATE_TEST_SUITE_P(Shared, EachMap,
                         ::testing::Values("env1", "env2", "env3", "env4", "env5", "env6", "env7",
                                           "env8", "env9", "env10", "depot", "warehouse",
                                           "tb3_sandbox", "willow", "hospital"),
                         [](const auto& test) { return test.param; });

TEST_P(EachMap, ReferencesEqualEveryRow) {
  for (const std::string prefix : {"", "cut_"}) {
    const Map map =
        load_shared_map(GetParam(), prefix.empty() ? TouchRule::closed : TouchRule::corner_cutting);
    Planner widest(map, "widest");
    Planner astar(map, "astar");
    Scorer scorer(map);
    for (const auto& [request, values] : load_expected_rows(GetParam())) {
      const Score score = scorer.score(widest.plan(request));
      ASSERT_NEAR(score.min_clearance, values.at(prefix + "widest"), 1e-5);
      ASSERT_EQ(score.widest_clearance, score.min_clearance);
      ASSERT_NEAR(score.shortest_length.value_or(0), values.at(prefix + "shortest"), 1e-5);
      ASSERT_NEAR(length(astar.plan(request).path), values.at(prefix + "shortest"), 1e-5);
    }
  }
}

TEST_P(EachMap, ParetoReachesTheBestGridPath) {
  const auto rows = load_expected_rows(GetParam());
  const double min_optisafe = GetParam() == "env1" || GetParam() == "env2" ? 0.92 : 0;
  EXPECT_GE(compute_mean_score(load_shared_map(GetParam()), "pareto", rows).optisafe,
            std::max(compute_mean(rows, "best_optisafe"), min_optisafe));
}

TEST_F(SharedData, FsMatchesItsAuthorsProgram) {
  std::vector<Column> columns;
  for (const char* name :
       {"scene", "start_x", "start_y", "goal_x", "goal_y", "length", "clearance"})
    columns.push_back({{name}});
  std::map<std::string, std::vector<Expected>> scenes;
  read_table(decode_text(read_file(get_shared_directory() / "expected/fs-authors.csv", 1 << 20)),
             {columns}, [&](const TableRow& row) {
               scenes[std::string(row.text(0))].push_back(
                   {{{row.number(1), row.number(2), 0}, {row.number(3), row.number(4), 0}},
                    {{"length", row.number(5)}, {"clearance", row.number(6)}}});
             });
  ASSERT_EQ(scenes.size(), 2U);
  for (const auto& [name, rows] : scenes) {
    const Score actual =
        compute_mean_score(load_shared_map(name, TouchRule::corner_cutting), "fs", rows);
    EXPECT_NEAR(actual.length / compute_mean(rows, "length"), 1, 0.01) << name;
    EXPECT_NEAR(actual.min_clearance / compute_mean(rows, "clearance"), 1, 0.15) << name;
  }
}

TEST_F(SharedData, OnePercentDetourIncreasesClearance) {
  EXPECT_GE(compute_mean_score(load_shared_map("env1"), "pareto", load_expected_rows("env1"),
                               {.max_detour = 1})
                    .min_clearance *
                0.05,
            1.85);
  EXPECT_GE(compute_mean_score(load_shared_map("env2"), "pareto", load_expected_rows("env2"),
                               {.max_detour = 1})
                    .min_clearance *
                0.05,
            0.58);
}

TEST_F(SharedData, PreferredClearanceHalvesTurningOfUpp) {
  for (const char* name : {"env1", "env2"}) {
    const Map map = load_shared_map(name);
    EXPECT_LT(
        compute_mean_score(map, "pareto", load_expected_rows(name), {.clearance = 10}).turning_deg,
        compute_mean_score(map, "upp", load_expected_rows(name)).turning_deg / 2);
  }
}

TEST_F(SharedData, UppMatchesTheIndependentMeansAndTheTranscription) {
  if (uses_fewer_seeds()) GTEST_SKIP() << "a long sweep, which scripts/test --all runs";
  for (const char* name : {"env1", "env2"}) {
    const Map map = load_shared_map(name, TouchRule::corner_cutting);
    const auto rows = load_expected_rows(name);
    const Score mean = compute_mean_score(map, "upp", rows);
    EXPECT_NEAR(mean.length / compute_mean(rows, "cut_upp_length"), 1, 0.003);
    EXPECT_NEAR(mean.min_clearance / compute_mean(rows, "cut_upp_clearance"), 1, 0.1);
    const ReferenceUpp reference(map, {});
    Planner planner(map, "upp");
    for (const auto& [request, values] : rows) {
      const CellPath expected = reference.plan(map.shape().nearest_cell(request.start),
                                               map.shape().nearest_cell(request.goal));
      ASSERT_TRUE(planner.plan(request).path == centres(expected));
    }
  }
}

TEST_F(SharedData, AStarGivesMovingAisPublishedLengths) {
  for (const std::string name : {"8room_000.map", "brc202d.map", "den520d.map",
                                 "random512-25-0.map", "Simple.3dmap", "Complex.3dmap"}) {
    const Map map = load_shared_map(name);
    const auto queries = load_queries(get_shared_directory() / "maps/movingai" /
                                          (name + (map.shape().dims() == 2 ? ".scen" : ".3dscen")),
                                      map.grid());
    Planner planner(map, "astar");
    for (std::size_t i = 0; i < queries.size(); i += queries.size() / 100) {
      const double published = queries[i].published_length.value_or(-1);
      ASSERT_NEAR(length(planner.plan({queries[i].start, queries[i].goal}).path), published,
                  1e-5 * published + 1e-4)
          << name << i;
    }
  }
}

TEST_F(SharedData, CellCountsEqualThePublishedOnes) {
  // The published free counts of hospital and depot include their pixels of grey 205.
  const std::map<std::string, std::array<std::size_t, 4>> expected{
      {"ros/aws_hospital/hospital.yaml", {531, 26936, 591148 - 119064, 119064}},
      {"ros/aws_warehouse/map.yaml", {286, 3673, 93698, 23607}},
      {"ros/f1tenth/columbia.yaml", {435, 109212, 43024, 14}},
      {"ros/f1tenth/stata_basement.yaml", {1730, 18384, 310278, 1920338}},
      {"ros/mir/maze.yaml", {400, 6064, 150968, 2968}},
      {"ros/nav2/depot.yaml", {604, 5947, 179481 - 8894, 8894}},
      {"ros/nav2/tb3_sandbox.yaml", {384, 870, 7903, 138683}},
      {"ros/nav2/warehouse.yaml", {1006, 30951, 1422292, 230801}},
      {"ros/neonavigation/demo_map.yaml", {400, 5714, 49371, 104915}},
      {"ros/turtlebot3_tilde_path/map.yaml", {384, 795, 7939, 138722}},
      {"ros/willow/willow-2010-02-18-0.10.yaml", {566, 544, 109207, 234377}},
      {"scenes/env1.json", {1000, 71795, 928205, 0}},
      {"scenes/env2.json", {1000, 289086, 710914, 0}},
      {"scenes/env11.json", {100, 56868, 943132, 0}},
      {"scenes/env12.json", {100, 77891, 922109, 0}}};
  for (const auto& [file, numbers] : expected) {
    const Grid grid = load_map(get_shared_directory() / "maps" / file).grid;
    const CellCounts counts = grid.counts();
    EXPECT_EQ((std::array<std::size_t, 4>{std::size_t(grid.shape().size(0)), counts.occupied,
                                          counts.free, counts.unknown}),
              numbers)
        << file;
  }
}

}  // namespace
}  // namespace clearway::testing
