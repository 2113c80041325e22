#include <gtest/gtest.h>

#include "support/grids.hpp"

namespace clearway::testing {
namespace {

/// The distance to a cube is convex along a segment, so a ternary search finds its minimum.
double distance_to_cell(const Point& from, const Point& to, const Cell& cell) {
  const auto at = [&](double fraction) {
    Point gap = offset(centre(cell), between(from, to, fraction));
    for (double& part : gap) part = std::max(std::abs(part) - 0.5, 0.0);
    return norm(gap);
  };
  double low = 0;
  double high = 1;
  for (int i = 0; i < 55; ++i) {
    const double third = (high - low) / 3;
    if (at(low + third) < at(high - third)) {
      high -= third;
    } else {
      low += third;
    }
  }
  return at(low);
}

TEST(BodyClearance, EqualsTheDistanceToEveryBlockedCell) {
  int clear_count = 0;
  for_random_maps(90, [&](const Map& random_map, Random& random) {
    const Shape& shape = random_map.shape();
    const bool has_blocked_border = random.below(3) == 0;
    const double radius = 0.5 + random.uniform();
    const Map map(
        random_map.grid(),
        {.robot_radius = radius, .border = has_blocked_border ? Border::blocked : Border::open});
    for (int i = 0; i < 3; ++i) {
      const Point from = between(centre(random_cell(random, shape)),
                                 centre(random_cell(random, shape)), random.uniform());
      const Point to =
          between(from, centre(random_cell(random, shape)), i * i * random.uniform() / 4);
      double min_distance = Cancellation::never;
      const Cell rim{1, 1, shape.dims() - 2};
      Box{{-rim[0], -rim[1], -rim[2]}, moved(shape.box().high, rim)}.for_each(
          [&](const Cell& cell) {
            if (!(shape.contains(cell) ? map.blocked().at(cell) : has_blocked_border)) return;
            if (distance(centre(cell), nearest_on_segment(centre(cell), from, to)) >
                min_distance + 1)
              return;
            min_distance = std::min(min_distance, distance_to_cell(from, to, cell));
          });
      const BodyCheck check = check_body(map, {from, to});
      ASSERT_NEAR(std::min(check.clearance, 1e3), std::min(min_distance - radius, 1e3), 2e-6);
      ASSERT_EQ(body_warnings(map, {from, to}).size(), check.warnings.size());
      ASSERT_TRUE(min_distance >= radius || !check.warnings.empty());
      clear_count += min_distance > radius ? 1 : 0;
    }
  });
  EXPECT_GT(clear_count, 10);
}

TEST(BodyClearance, IsNegativeForAPointOnlyWhereItPassesThroughCells) {
  const Map map(grid_from_text({".....", "..#..", "..#..", "....."}));
  EXPECT_EQ(check_body(map, {{0, 1.5, 0}, {4, 1.5, 0}}).clearance, -0.5);
  EXPECT_EQ(check_body(map, {{2, 1, 0}}).clearance, -0.5);
  for (const Path& grazing : {Path{{0, 0.5, 0}, {4, 0.5, 0}}, Path{{1, 1, 0}, {2, 0, 0}}}) {
    EXPECT_EQ(check_body(map, grazing).clearance, 0);
    EXPECT_TRUE(body_warnings(map, grazing).empty());
  }
}

TEST(BodyClearance, WarnsOfTheBorderButCountsItOnlyWhenBlocked) {
  const Grid grid(Shape(9, 9), Frame::cells());
  const Path path{{4, 4, 0}, {4, 1, 0}};
  const Score open = Scorer(Map(grid, {.robot_radius = 1.75, .border = Border::open})).score(path);
  EXPECT_EQ(open.body_clearance, Cancellation::never);
  EXPECT_EQ(open.warnings.at(0).fact, "the robot's body leaves the map by 0.25 cells at 4,1");
  EXPECT_EQ(open.warnings.at(0).advice, std::vector<Advice>{{Remedy::block_border}});
  const Score blocked =
      Scorer(Map(grid, {.robot_radius = 1.75, .border = Border::blocked})).score(path);
  EXPECT_TRUE(blocked.valid());
  EXPECT_EQ(blocked.body_clearance, -0.25);
  EXPECT_EQ(blocked.violations.size(), 1U);
  EXPECT_TRUE(blocked.warnings.empty());
}

}  // namespace
}  // namespace clearway::testing
