#include <gtest/gtest.h>

#include "support/brute_force.hpp"
#include "support/grids.hpp"

namespace clearway::testing {
namespace {

TEST(OptiSafe, IsSymmetricAndWithinZeroAndOne) {
  Random random(1);
  for (int i = 0; i < 1000; ++i) {
    const double a = optimality_index(30 * random.uniform(), 10);
    const double b = safety_index(3 * random.uniform(), 2);
    ASSERT_EQ(optisafe_index(a, b), optisafe_index(b, a));
    ASSERT_TRUE(optisafe_index(a, b) >= 0 && optisafe_index(a, b) <= 1);
  }
  EXPECT_NEAR(optisafe_index(0.9, 0.9), 0.90, 1e-12);
  EXPECT_NEAR(optisafe_index(0.9, 1), 0.856, 1e-3);
}

TEST(Score, MatchesAnalyticValues) {
  Grid grid = grid_from_text({"#####", ".....", ".....", "....."});
  grid.set_frame(Frame(0.5));
  const Score score = Scorer(Map(grid), {.danger_radius = 0.75})
                          .score(grid.to_world(Path{{0, 3, 0}, {0, 1, 0}, {2, 1, 0}}));
  // In cells: half a step at clearance 3, one at 2, and two and a half at 1.
  EXPECT_DOUBLE_EQ(score.length, 2);
  EXPECT_DOUBLE_EQ(score.min_clearance, 0.5);
  EXPECT_DOUBLE_EQ(score.mean_clearance, 0.75);
  EXPECT_DOUBLE_EQ(score.clearance_variance, 0.125);
  EXPECT_DOUBLE_EQ(score.danger_length, 1.25);
  EXPECT_DOUBLE_EQ(score.turning_deg, 90);
  EXPECT_DOUBLE_EQ(score.jerk_per_metre, std::sqrt(2) / 2);
  EXPECT_EQ(score.waypoints, 3U);
  EXPECT_DOUBLE_EQ(score.shortest_length.value_or(0), std::sqrt(2));
  EXPECT_DOUBLE_EQ(score.optimality.value_or(0), 2 - std::sqrt(2));
  EXPECT_EQ(score.safety, 1);
}

TEST(Score, AgreesWithBruteForceAndIgnoresCollinearWaypoints) {
  for_random_maps(300, [](const Map& map, Random& random) {
    Path path;
    for (int i = 0; i < 3; ++i) path.push_back(centre(random_cell(random, map.shape())));
    const BruteForce oracle(map);
    Scorer scorer(map);
    const Score score = scorer.score(path);
    ASSERT_EQ(score.min_clearance, oracle.clearance(path));
    ASSERT_EQ(score.valid(), oracle.is_valid(path));
    const Score dense = scorer.score(subdivide(path, 0.37));
    ASSERT_EQ(dense.min_clearance, score.min_clearance);
    ASSERT_EQ(dense.waypoints, score.waypoints);
    for (const auto metric : {&Score::length, &Score::mean_clearance, &Score::clearance_variance,
                              &Score::danger_length, &Score::turning_deg, &Score::jerk_per_metre}) {
      ASSERT_TRUE(dense.*metric == score.*metric || std::abs(dense.*metric - score.*metric) < 1e-9);
    }
  });
}

TEST(Score, IsInvariantToRotatedFrameRoundTrip) {
  Grid grid = grid_from_text({".#.", "#.#", ".#."});
  grid.set_frame(Frame(0.0504, {512345.9, 5432148.5, 0}, 3.14));
  const Path diagonal = grid.to_world(Path{{0, 0, 0}, {2, 2, 0}});
  EXPECT_TRUE(Scorer(Map(grid, {.touch_rule = TouchRule::corner_cutting})).score(diagonal).valid());
  EXPECT_FALSE(Scorer(Map(grid)).score(diagonal).valid());
}

TEST(Score, ReportsFirstCollision) {
  Scorer scorer(
      Map(grid_from_text({"...#.#.", "...#.#."}), {.touch_rule = TouchRule::corner_cutting}));
  const Score score = scorer.score(Path{{0, 0, 0}, {1, 0, 0}, {6, 0, 0}});
  const Collision collision = score.collision.value_or(Collision{});
  EXPECT_EQ(collision.position, (Point{2.5, 0, 0}));
  EXPECT_EQ(collision.segment, 1U);
  EXPECT_FALSE(score.optisafe);
  EXPECT_FALSE(scorer.score(Path{{0, 0.5, 0}, {4, 0.5, 0}}).valid())
      << "the path passes between two blocked cells";
  EXPECT_EQ(scorer.score(Path{{0, 0, 0}, {0, 9, 0}}).collision.value_or(Collision{}).position,
            (Point{0, 1.5, 0}));
}

TEST(AssessPoses, IgnoresKeepoutOnlyForAStartInsideIt) {
  Grid grid(Shape(40, 20), Frame::cells());
  BitGrid keepout(grid.shape());
  Box{{0, 0, 0}, {9, 19, 0}}.for_each([&](const Cell& cell) { keepout.set(cell, true); });
  grid.set_keepout(keepout);
  const Map map(grid);
  const auto assess = [&](double from_x, double to_x) {
    return assess_poses(map, tangent_poses(map, {{from_x, 10, 0}, {to_x, 10, 0}}), {.max_speed = 2},
                        1.0);
  };
  const PathAssessment leaving = assess(5, 25);
  EXPECT_NEAR(duration(leaving.trajectory), 10, 1e-6);
  EXPECT_EQ(leaving.risk, CollisionRisk{});
  EXPECT_GT(assess(25, 5).risk.value_or(CollisionRisk{}).probability, 0.99);
  const PathAssessment outside = assess(25, 50);
  EXPECT_TRUE(outside.trajectory.empty() && !outside.risk);
}

TEST(Score, HandlesEmptyMapAndZeroLength) {
  Scorer scorer(Map(grid_from_text({"....."})));
  const Score open = scorer.score(Path{{0, 0, 0}, {4, 0, 0}});
  EXPECT_TRUE(std::isinf(open.min_clearance));
  EXPECT_EQ(open.optisafe, 1);
  EXPECT_FALSE(scorer.score(Path{{1, 0, 0}}).optisafe);
  EXPECT_THROW(scorer.score(Path{}), Error);
}

}  // namespace
}  // namespace clearway::testing
