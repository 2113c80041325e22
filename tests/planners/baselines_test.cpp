// Behaviour specific to each baseline. planner_test.cpp tests what all planners share.
#include <gtest/gtest.h>

#include "clearway/map/line_of_sight.hpp"
#include "support/grids.hpp"

namespace clearway::testing {
namespace {

Map make_pillar_map() { return Map(make_grid(Shape(160, 120), {{{70, 45, 0}, {90, 75, 0}}})); }
const Request past_pillar{{10, 60, 0}, {150, 60, 0}};

Score score_planner(const char* name, const Settings& settings = {}, std::uint64_t seed = 0) {
  const Map map = make_pillar_map();
  return Scorer(map).score(
      Planner(map, name, settings)
          .plan({.start = past_pillar.start, .goal = past_pillar.goal, .seed = seed}));
}

TEST(Voronoi, PassesThroughVertexEquidistantFromCentroids) {
  const Map map(
      make_grid(Shape(61, 61),
                {{{8, 8, 0}, {12, 12, 0}}, {{48, 8, 0}, {52, 12, 0}}, {{8, 48, 0}, {12, 52, 0}}}));
  EXPECT_EQ(Planner(map, "voronoi").plan({{2, 25, 0}, {20, 0, 0}}).path,
            (Path{{2, 25, 0}, {30, 30, 0}, {20, 0, 0}}));
  EXPECT_EQ(Planner(make_pillar_map(), "voronoi").plan(past_pillar).status, Status::gave_up);
}

TEST(Rrt, RespectsSeedAndStepLength) {
  Planner planner(make_pillar_map(), "rrt");
  Request request = past_pillar;
  const Path first = planner.plan(request).path;
  EXPECT_EQ(planner.plan(request).path, first);
  for (std::size_t i = 1; i < first.size(); ++i) EXPECT_LE(distance(first[i - 1], first[i]), 7.71);
  request.seed = 1;
  EXPECT_NE(planner.plan(request).path, first);
}

TEST(CbfRrt, KeepsMoreClearanceThanRrt) {
  double gain = 0;
  for (int seed = 0; seed < 40; ++seed)
    gain += score_planner("cbf-rrt", {}, seed).min_clearance -
            score_planner("rrt", {}, seed).min_clearance;
  EXPECT_GT(gain, 0);
}

TEST(SafeBaselines, KeepMoreClearanceThanTheShortestPath) {
  const double shortest = score_planner("astar").min_clearance;
  EXPECT_GT(score_planner("sdf-astar").min_clearance, shortest);
  EXPECT_GT(score_planner("fs").min_clearance, shortest);
  EXPECT_GT(score_planner("fs", {{"cw", "5000"}}).mean_clearance,
            score_planner("fs", {{"cw", "0"}}).mean_clearance);
  EXPECT_GT(score_planner("opt-astar").mean_clearance,
            score_planner("opt-astar", {{"max_climb", "0"}}).mean_clearance);
}

TEST(Fs, ReturnsCollisionFreeStraightLineAtAnyClearance) {
  const Request grazing{{10, 44, 0}, {150, 44, 0}};
  EXPECT_EQ(Planner(make_pillar_map(), "fs").plan(grazing).path,
            (Path{grazing.start, grazing.goal}));
}

TEST(OptAStar, ShortcutsToFarthestVisibleWaypoint) {
  const Map map(make_grid(
      Shape(200, 120),
      {{{50, 40, 0}, {60, 70, 0}}, {{100, 55, 0}, {110, 90, 0}}, {{140, 20, 0}, {150, 65, 0}}}));
  Planner planner(map, "opt-astar");
  const auto get_cell = [&](const Point& point) { return map.shape().nearest_cell(point); };
  for (int row = 0; row < 12; ++row) {
    const double y = 5 + 10 * row;
    const Path path = planner.plan({{5, y, 0}, {195, 120 - y, 0}}).path;
    ASSERT_GE(path.size(), 2U);
    for (std::size_t i = 0; i < path.size(); ++i) {
      for (std::size_t j = i + 2; j < path.size(); ++j)
        EXPECT_FALSE(LineOfSight(map).keeps(get_cell(path[i]), get_cell(path[j]), 1)) << y;
    }
  }
}

TEST(VoronoiReference, FallsBackToUpp) {
  const Map map = make_pillar_map();
  const Score score =
      Scorer(map, {SafeReference::voronoi}).score(Planner(map, "upp").plan(past_pillar));
  EXPECT_TRUE(score.reference_fell_back);
  EXPECT_EQ(score.safety, 1);
  EXPECT_LT(score_planner("upp").safety, 0.5);
}

}  // namespace
}  // namespace clearway::testing
