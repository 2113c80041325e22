#include "collision/collision_checker.hpp"

#include <gtest/gtest.h>

#include "support/swept_footprint.hpp"

namespace clearway::testing {
namespace {

TEST(CollisionChecker, StepChecksMatchBruteForceForDiscsAndFootprints) {
  std::array<int, 2> counts{};
  for_random_maps(36, [&](const Map& base_map, Random& random) {
    if (base_map.shape().dims() == 3) return;
    const Vehicle vehicle{random.below(2) == 0 ? Path{} : box_footprint(4, 2)};
    const Map map(base_map.grid(), {.robot_radius = 1.3, .vehicle = vehicle});
    const CollisionChecker checker(map);
    for (int trial = 0; trial < 30; ++trial) {
      const Pose from{random_position(random, map.shape()), random.between(-3, 3)};
      if (!checker.fits(from.position, from.yaw)) continue;
      const Pose to = advance_pose(from, random.between(-1, 1), random.between(-1, 1), 0);
      // Sampling overestimates the gap by at most half the distance between two samples.
      const double gap = compute_gap_along(map, {from, to}, 2, 20);
      const double min_gap = gap - distance(from.position, to.position) / 40;
      const bool is_free = checker.is_step_free(from, to);
      EXPECT_TRUE(is_free ? gap > 0 : min_gap < 1e-6) << gap;
      const CollisionChecker::Step step = checker.make_step(from, to);
      EXPECT_EQ(checker.overlaps(step), !is_free);
      EXPECT_LE(std::min(checker.compute_gap(step, 2, 0.01), 2.0), gap + 1e-6);
      const bool has_gap = checker.has_gap(from, to, 0.8);
      EXPECT_TRUE(has_gap ? gap > 0.8 - 1e-6 : min_gap < 0.8) << gap;
      ++counts[has_gap ? 1 : 0];
    }
  });
  EXPECT_GT(std::min(counts[0], counts[1]), 10);
}

TEST(CollisionChecker, OverlappingBodyMayOnlyReduceItsPenetration) {
  for (const Path& footprint : {Path{}, box_footprint(4, 4)}) {
    const Map map(make_grid(Shape(20, 20), {{{0, 0, 0}, {4, 19, 0}}}),
                  {.robot_radius = 2, .vehicle = {footprint}});
    const CollisionChecker checker(map);
    EXPECT_FALSE(checker.find_penetration(Pose2::create({10, 10}, 0)));
    EXPECT_FALSE(checker.is_motion_free(Pose2::create({10, 10}, 0), {-4}));

    const Pose2 overlapping = Pose2::create({6.2, 10}, 0);
    const std::optional<double> depth = checker.find_penetration(overlapping);
    EXPECT_NEAR(depth.value_or(0), 0.3, 1e-9);
    EXPECT_TRUE(checker.is_motion_free(overlapping, {3}, depth));
    EXPECT_FALSE(checker.is_motion_free(overlapping, {-0.5}, depth));
  }
}

}  // namespace
}  // namespace clearway::testing
