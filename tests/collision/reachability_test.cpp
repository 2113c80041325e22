#include "collision/reachability_2d.hpp"

#include <gtest/gtest.h>

#include "support/grids.hpp"
#include "support/swept_body.hpp"

namespace clearway::testing {
namespace {

TEST(Reachability2d, MatchesFloodFillWithinLatticeResolution) {
  std::array<int, 2> counts{};
  for_random_maps(120, [&](const Map& base_map, Random& random) {
    if (base_map.shape().dims() == 3) return;
    const double radius = 0.3 + 1.5 * random.uniform();
    const Map map(
        base_map.grid(),
        {.robot_radius = radius, .border = random.below(2) == 0 ? Border::open : Border::blocked});
    const DiscChecker checker(map);
    const DiscChecker wider(map, radius + 0.3);
    for (int attempt = 0, done = 0; attempt < 30 && done < 2; ++attempt) {
      const Point start = centre(random_cell(random, map.shape()));
      const Point goal = centre(random_cell(random, map.shape()));
      if (!wider.fits(start) || !wider.fits(goal)) continue;
      ++done;
      const bool has_route = has_route_with_gap(map, start, goal, radius);
      EXPECT_TRUE(has_route ? !is_unreachable_2d(checker, start, goal, {})
                            : is_unreachable_2d(wider, start, goal, {}));
      ++counts[has_route ? 1 : 0];
    }
  });
  EXPECT_GT(std::min(counts[0], counts[1]), uses_fewer_seeds() ? 0 : 4);
}

TEST(Reachability2d, DiagonalGapIsPassableUpToBodyDiameter) {
  // Their corners are 3 by 4 apart.
  const Map map(make_grid(Shape(44, 44), {{{0, 0, 0}, {19, 17, 0}}, {{23, 22, 0}, {43, 43, 0}}}));
  EXPECT_FALSE(is_unreachable_2d(DiscChecker(map, 2.5), {37, 5}, {6, 38}, {}));
  EXPECT_TRUE(is_unreachable_2d(DiscChecker(map, 2.501), {37, 5}, {6, 38}, {}));
}

}  // namespace
}  // namespace clearway::testing
