#include <gtest/gtest.h>

#include <numbers>

#include "metrics/path_metrics.hpp"
#include "support/brute_force.hpp"
#include "support/grids.hpp"

namespace clearway::testing {
namespace {

TEST(SampleMinClearance, MatchesScoreOfEachSegment) {
  for_random_maps(30, [](const Map& map, Random& random) {
    const Path path{random_position(random, map.shape()), random_position(random, map.shape())};
    constexpr std::size_t segment_count = 7;
    const Path ends = resample(path, segment_count);
    const std::vector<double> clearances = sample_min_clearance(map, path, segment_count);
    Scorer scorer(map);
    for (std::size_t i = 0; i < segment_count; ++i)
      EXPECT_EQ(clearances.at(i), scorer.score({ends[i], ends[i + 1]}).min_clearance);
  });
}

TEST(SampleMinClearance, HandlesSinglePointAndPathOutsideMap) {
  const Map map(grid_from_text({"#...."}));
  EXPECT_EQ(sample_min_clearance(map, {{3, 0, 0}}, 2), (std::vector{3.0, 3.0}));
  EXPECT_EQ(sample_min_clearance(map, {{1, 0, 0}, {4, 0, 0}, {4, 5, 0}}, 4),
            (std::vector{1.0, 0.0, 0.0, 0.0}));
}

TEST(Cost, MatchesNumericalIntegration) {
  for_random_maps(30, [](const Map& base_map, Random& random) {
    std::vector<CostChange> costs;
    base_map.shape().box().for_each(
        [&](const Cell& cell) { costs.push_back({cell, random_int(random, 0, 99) / 100.0}); });
    const Map map = base_map.with_costs(costs);
    const BruteForce oracle(map);
    const Path path{random_position(random, map.shape()), random_position(random, map.shape())};
    const double radius = map.options().robot_radius;
    const double comfort = radius + 3;
    constexpr int samples = 20'000;
    double exposure = 0;
    double soft = 0;
    for (int i = 0; i < samples; ++i) {
      const Cell cell = map.shape().nearest_cell(between(path[0], path[1], (i + 0.5) / samples));
      const bool is_unknown = map.grid().at(cell) == Occupancy::unknown;
      exposure += std::pow(std::clamp((comfort - oracle.clearance(cell)) / 3, 0.0, 1.0), 2);
      soft += is_unknown && map.options().unknown_is_free ? 1 : costs[map.shape().index(cell)].cost;
    }
    const Score score = Scorer(map, {.comfort = comfort}).score(path);
    EXPECT_NEAR(score.exposure / score.length, exposure / samples, 2e-3);
    EXPECT_NEAR(score.soft_cost / score.length, soft / samples, 2e-3);
    EXPECT_DOUBLE_EQ(score.cost, score.length + 8 * score.exposure + 4 * score.soft_cost);
  });
}

TEST(Cost, ComfortIsHalfAMetreOrTenCellsBeyondTheRadius) {
  Grid grid = make_grid(Shape(40, 30), {{{0, 0, 0}, {39, 0, 0}}});
  EXPECT_DOUBLE_EQ(Scorer(Map(grid, {.robot_radius = 2, .border = Border::open}))
                       .score({{5, 7, 0}, {25, 7, 0}})
                       .exposure,
                   20 * 0.25);
  grid.set_frame(Frame(0.1));
  const Map map(grid, {.robot_radius = 0.2});
  EXPECT_NEAR(Scorer(map).score({{0.5, 0.35, 0}, {2.5, 0.35, 0}}).exposure, 2 * 0.64, 1e-9);
  const Result plan = Planner(map, "pareto").plan({{0.55, 2.55}, {3.55, 2.55}, 1.25});
  EXPECT_EQ(Scorer(map).score(plan).comfort, 1.25);
}

TEST(Cost, MaxCurvatureMatchesArcAndCorner) {
  Scorer scorer(Map(make_grid(Shape(60, 60), {})));
  Path arc(100);
  for (int i = 0; i < 100; ++i)
    arc[i] = {30 + 20 * std::cos(0.03 * i), 30 + 20 * std::sin(0.03 * i), 0};
  EXPECT_NEAR(scorer.score(arc).max_curvature, 1.0 / 20, 0.002);
  EXPECT_DOUBLE_EQ(scorer.score({{5, 5, 0}, {9, 5, 0}, {20, 5, 0}, {20, 20, 0}}).max_curvature,
                   std::numbers::pi / 4);
  EXPECT_EQ(scorer.score({{5, 5, 0}, {20, 9, 0}}).max_curvature, 0);
}

}  // namespace
}  // namespace clearway::testing
