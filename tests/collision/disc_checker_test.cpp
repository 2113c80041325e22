#include "collision/disc_checker.hpp"

#include <gtest/gtest.h>

#include "support/grids.hpp"
#include "support/swept_body.hpp"

namespace clearway::testing {
namespace {

TEST(DiscChecker, SegmentCheckMatchesBruteForce) {
  std::array<int, 2> outcomes{};
  for_random_maps(150, [&](const Map& base_map, Random& random) {
    MapOptions options = base_map.options();
    options.robot_radius = 3 * random.uniform();
    options.border = random.below(2) == 0 ? Border::open : Border::blocked;
    const Map map(base_map.grid(), options);
    const DiscChecker checker(map);
    for (int attempt = 0; attempt < 30; ++attempt) {
      const Point from = random_position(random, map.shape());
      const Point to = between(from, random_position(random, map.shape()), 0.4 * random.uniform());
      const bool is_clear = distance_to_obstacles(map, {from, to}) > options.robot_radius;
      EXPECT_EQ(checker.is_segment_free(from, to), is_clear);
      ++outcomes[is_clear ? 1 : 0];
    }
  });
  EXPECT_GT(std::min(outcomes[0], outcomes[1]), 100);
}

TEST(DiscChecker, DiscMayTouchObstacleButPointMayNot) {
  const Grid grid = grid_from_text({"#....", ".....", "....."});
  EXPECT_TRUE(
      DiscChecker(Map(grid, {.robot_radius = 1.5, .border = Border::open})).fits({2, 0, 0}));
  EXPECT_FALSE(
      DiscChecker(Map(grid, {.robot_radius = 1.51, .border = Border::open})).fits({2, 0, 0}));
  EXPECT_FALSE(DiscChecker(Map(grid)).is_segment_free({1, 0, 0}, {0, 1, 0}));
  EXPECT_FALSE(DiscChecker(Map(grid)).is_segment_free({1, 0, 0}, {5, 0, 0}));
}

}  // namespace
}  // namespace clearway::testing
