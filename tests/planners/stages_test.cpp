// The stages and the cost that pilot reports.
#include <gtest/gtest.h>

#include "clearway/core.hpp"
#include "support/grids.hpp"

namespace clearway::testing {
namespace {

/// A hall of 10 by 6 m in a turned frame, with a wall that reaches halfway across it.
Map make_walled_hall(const MapOptions& options) {
  Grid grid(Shape(200, 120), Frame(0.05, {3, -2, 0}, 0.4));
  grid.fill({{98, 0, 0}, {102, 70, 0}}, Occupancy::occupied);
  return Map(grid, options);
}

Request make_crossing_request(const Map& map) {
  return {.start = map.grid().to_world(Point{30, 30, 0}),
          .goal = map.grid().to_world(Point{170, 30, 0}),
          .stages = true};
}

std::string join_used_stage_names(const Result& result) {
  std::string names;
  for (const Stage& stage : result.stages) {
    if (stage.outcome == StageOutcome::used && stage.name != "shortcuts") names += stage.name + " ";
  }
  return names;
}

TEST(Stages, ListPipelineWithoutChangingResult) {
  for (const Vehicle& vehicle : {Vehicle{}, Vehicle{box_footprint(0.8, 0.5), 0.8, true}}) {
    const Map map = make_walled_hall({.robot_radius = 0.25, .vehicle = vehicle});
    Planner planner(map, "pilot");
    Request request = make_crossing_request(map);
    const Result result = planner.plan(request);
    ASSERT_EQ(join_used_stage_names(result),
              vehicle.is_plain() ? "endpoints lazy_theta_star smoothing corner_rounding "
                                 : "endpoints lazy_theta_star smoothing hybrid_astar "
                                   "iterative_lqr curvature_ramps pose_sampling ");
    double ms = 0;
    for (const Stage& stage : result.stages) {
      ms += stage.ms;
      if (stage.path.empty()) continue;
      EXPECT_GT(stage.work, 0) << stage.name;
      EXPECT_LT(distance(stage.path.front(), request.start), 1e-6) << stage.name;
      EXPECT_LT(distance(stage.path.back(), request.goal), 1e-6) << stage.name;
      EXPECT_GE(stage.cost.value_or(0), length(stage.path) - 1e-6) << stage.name;
    }
    EXPECT_LE(ms, result.plan_ms);
    EXPECT_EQ(result.stages[1].expansions.size(), result.stages[1].work);
    EXPECT_NEAR(result.stages.back().cost.value_or(0), result.cost.value_or(-1), 1e-4);
    EXPECT_NEAR(result.stages.back().poses.at(5).yaw, result.poses.at(5).yaw, 1e-12);

    request.stages = false;
    const Result baseline = planner.plan(request);
    EXPECT_TRUE(baseline.stages.empty());
    EXPECT_EQ(baseline.poses, result.poses);
  }
}

TEST(Stages, MarkSelectedAttemptAsUsed) {
  const Map map = make_walled_hall({.robot_radius = 0.25});
  Request request = make_crossing_request(map);
  request.max_detour = 0;
  const Result result = Planner(map, "pilot").plan(request);
  EXPECT_EQ(join_used_stage_names(result), "endpoints lazy_theta_star smoothing corner_rounding ");
  for (const Stage& stage : std::span(result.stages).subspan(1)) {
    if (stage.outcome != StageOutcome::used) continue;
    EXPECT_EQ(stage.attempt, "lower_exposure");
    if (stage.name != "corner_rounding") continue;
    EXPECT_NEAR(length(stage.path), length(result.path), 1e-6);
  }
}

TEST(Stages, AreRecordedOnFailure) {
  Grid grid(Shape(60, 40), Frame::cells());
  grid.fill({{30, 0, 0}, {30, 39, 0}}, Occupancy::occupied);
  const Request request{.start = {5, 20, 0}, .goal = {55, 20, 0}, .stages = true};
  const Result result = Planner(Map(grid), "pilot").plan(request);
  EXPECT_EQ(join_used_stage_names(result), "endpoints reachability_proof bottleneck ");
  EXPECT_FALSE(result.cost);
  EXPECT_THROW(Planner(Map(grid), "astar").plan(request), Error);
}

TEST(ResultCost, EqualsScoreTermsWithPlannerWeights) {
  Random random(8);
  Grid grid = make_walled_hall({}).grid();
  for (int seed = 0; seed < 12; ++seed) {
    const Map map(grid, {.robot_radius = 0.25});
    Request request = make_crossing_request(map);
    request.goal = grid.to_world(Point{120 + 70 * random.uniform(), 110 * random.uniform(), 0});
    const Result result =
        Planner(map, "pilot", {{"exposure_weight", "3"}, {"soft_weight", "2"}}).plan(request);
    const Score score = Scorer(map).score(result);
    EXPECT_NEAR(result.cost.value_or(0), score.length + 3 * score.exposure + 2 * score.soft_cost,
                1e-4);

    std::vector<CostChange> patch;
    const Cell cell = random_cell(random, grid.shape());
    grid.shape().grown({cell, cell}, 30).for_each([&](const Cell& patch_cell) {
      patch.push_back({patch_cell, 0.05});
    });
    if (seed >= 4) grid.change_costs(patch);
  }
}

}  // namespace
}  // namespace clearway::testing
