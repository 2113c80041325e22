#include "collision/footprint_checker.hpp"

#include <gtest/gtest.h>

#include "collision/feasible_headings.hpp"
#include "support/swept_footprint.hpp"

namespace clearway::testing {
namespace {

/// Calls `check` at random poses of random robots.
void for_random_poses(const std::function<void(const Map&, const Pose&, Random&)>& check) {
  for_random_maps(90, [&](const Map& base_map, Random& random) {
    if (base_map.shape().dims() == 3) return;
    const Map map(base_map.grid(), {.robot_radius = 1.3,
                                    .border = random.below(2) == 0 ? Border::open : Border::blocked,
                                    .vehicle = random_vehicle(random)});
    for (int i = 0; i < 40; ++i)
      check(map, {random_position(random, map.shape()), random.uniform() * 6 - 3}, random);
  });
}

bool contains_origin(const Map& map) { return map.options().robot_radius > 0; }

TEST(FootprintChecker, FitsIfAndOnlyIfGapReachesMargin) {
  std::array<int, 2> counts{};
  for_random_poses([&](const Map& map, const Pose& pose, Random&) {
    const FootprintChecker checker(map);
    const double gap = compute_gap_at(map, pose, 1);
    EXPECT_EQ(checker.compute_penetration(Pose2::create(pose)) > 0, gap == 0);
    const bool fits = checker.fits(Pose2::create(pose));
    EXPECT_TRUE(fits == (gap >= FootprintChecker::margin) || (!fits && !contains_origin(map)));
    ++counts[fits ? 1 : 0];
  });
  EXPECT_GT(std::min(counts[0], counts[1]), 100);
}

TEST(FootprintChecker, MotionCheckMatchesSampledPoses) {
  std::array<int, 2> counts{};
  for_random_poses([&](const Map& map, const Pose& pose, Random& random) {
    const FootprintChecker checker(map);
    if (!checker.fits(Pose2::create(pose))) return;
    const auto draw_value = [&](double max_value) {
      return random.below(3) == 0 ? 0 : max_value * (2 * random.uniform() - 1);
    };
    const Motion motion{draw_value(14), draw_value(3), draw_value(3)};
    const int sample_count = uses_fewer_seeds() ? 30 : 150;
    double gap = 1;
    bool stays_on_map = true;
    for (int sample = 1; sample <= sample_count && gap > 0; ++sample) {
      const Motion part = motion * (static_cast<double>(sample) / sample_count);
      const Pose sample_pose = advance_pose(pose, part.forward, part.sideways, part.turn);
      stays_on_map = stays_on_map && map.shape().covers(sample_pose.position);
      gap = compute_gap_at(map, sample_pose, gap);
    }
    const bool is_free = checker.is_motion_free(Pose2::create(pose), motion);
    const double sampling_error =
        motion.get_max_travel(map.robot().bounding_radius()) / sample_count;
    EXPECT_TRUE(!is_free || gap > FootprintChecker::margin - 0.003) << gap;
    EXPECT_TRUE(is_free || gap < FootprintChecker::margin + sampling_error || !stays_on_map ||
                !contains_origin(map));
    ++counts[is_free ? 1 : 0];
  });
  EXPECT_GT(std::min(counts[0], counts[1]), 20);
}

TEST(FeasibleHeadings, IncludesEveryCollisionFreeHeading) {
  int rejected_count = 0;
  for_random_poses([&](const Map& map, const Pose& pose, Random&) {
    const HeadingMask possible =
        FeasibleHeadings(map.robot().body, {}).at(map, map.shape().nearest_cell(pose.position));
    if ((possible & get_heading_bit(pose.yaw)) != 0 || !contains_origin(map)) return;
    EXPECT_EQ(compute_gap_at(map, pose, 1), 0);
    rejected_count += possible != 0 ? 1 : 0;
  });
  EXPECT_GT(rejected_count, 10);
}

}  // namespace
}  // namespace clearway::testing
