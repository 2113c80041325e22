#include <gtest/gtest.h>

#include "support/grids.hpp"

namespace clearway {
namespace {

/// Returns a 10 x 6 m map with 0.1 m cells, in which `boxes` are occupied.
Map make_map(const std::vector<Box>& boxes) {
  Grid grid(Shape(100, 60), Frame(0.1));
  for (const Box& box : boxes)
    box.for_each([&](const Cell& cell) { grid.set(cell, Occupancy::occupied); });
  return Map(std::move(grid), {});
}

/// Observes, for 4 s from `start`, a pedestrian from (2, 3) to (6, 3) and a stationary one at (8,
/// 1).
WalkerMarks observe_pedestrians(WalkerMarks marks = WalkerMarks(), double start = 0) {
  for (int i = 0; i <= 40; ++i)
    marks.update({start + i * 0.1, {{{2 + i * 0.1, 3, 0}}, {{8, 1, 0}}}});
  return marks;
}

const Box old_cells{{29, 29, 0}, {30, 31, 0}};
const Box new_cells{{59, 29, 0}, {60, 31, 0}};

TEST(WalkerMarks, ClearsCellsSweptByPedestrian) {
  const Map cleared = observe_pedestrians().without_marks(make_map({old_cells, new_cells}), 4);
  EXPECT_EQ(cleared.grid().occupied(), make_map({}).grid().occupied());
}

TEST(WalkerMarks, RetainsStaticObstaclesAndStationaryPerson) {
  const Box crossed_wall{{45, 0, 0}, {45, 59, 0}};
  const Box post{{35, 37, 0}, {36, 38, 0}};
  const Box standing{{79, 9, 0}, {80, 10, 0}};
  const Map cleared =
      observe_pedestrians().without_marks(make_map({crossed_wall, post, standing, new_cells}), 4);
  EXPECT_EQ(cleared.grid().occupied(), make_map({crossed_wall, post, standing}).grid().occupied());
}

TEST(WalkerMarks, RetainsCellsAfterHistoryExpires) {
  const Map map = make_map({old_cells, new_cells});
  EXPECT_TRUE(observe_pedestrians().without_marks(map, 10).is(map));
}

TEST(WalkerMarks, ResetsWhenClockJumpsBack) {
  const WalkerMarks marks = observe_pedestrians(observe_pedestrians(WalkerMarks(), 1000));
  EXPECT_FALSE(marks.without_marks(make_map({old_cells}), 4).grid().occupied().at(old_cells.low));
}

}  // namespace
}  // namespace clearway
