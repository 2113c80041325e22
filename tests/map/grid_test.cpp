#include <gtest/gtest.h>

#include <numbers>
#include <set>

#include "clearway/base/text.hpp"
#include "support/brute_force.hpp"
#include "support/grids.hpp"

namespace clearway::testing {
namespace {

TEST(Frame, RotatesAboutTheOrigin) {
  const Frame frame(0.5, {10, 20, 0}, std::numbers::pi / 2);
  EXPECT_LT(distance(frame.to_world({1, 0, 0}, 2), {9.75, 20.75, 0}), 1e-12);
  EXPECT_LT(distance(frame.to_cells({9.75, 20.75, 0}, 2), {1, 0, 0}), 1e-12);
  EXPECT_THROW(Frame(0), Error);
}

TEST(Shape, RejectsEmptyAndOversizedGrids) {
  EXPECT_THROW(Shape(0, 5), Error);
  EXPECT_THROW(Shape(2'000'000, 1), Error);
  EXPECT_THROW(Shape(1'000'000, 1'000'000, 1'000'000), Error);
  EXPECT_EQ(Shape(13500, 8450).cells(), 114'075'000U);
}

TEST(Grid, StoresInputCells) {
  Random random(1);
  const Shape shape(131, 3, 2);
  std::vector<Occupancy> cells(shape.cells());
  for (Occupancy& cell : cells) cell = static_cast<Occupancy>(random.below(3));
  const Grid grid(shape, cells);
  for (std::size_t i = 0; i < cells.size(); ++i) ASSERT_EQ(grid.at(shape.cell(i)), cells[i]);
  EXPECT_EQ(grid.counts().free,
            static_cast<std::size_t>(std::count(cells.begin(), cells.end(), Occupancy::free)));
}

TEST(Text, ParsesOnlyCompleteFiniteNumbers) {
  EXPECT_EQ(parse_number(" +1.5e2 "), 150);
  for (const char* bad : {"", "nan", "inf", "1e999", "1.5m", "1,5", "+-1"})
    EXPECT_FALSE(parse_number(bad)) << bad;
  EXPECT_EQ(parse_number(exact_text(0.1 + 0.2)), 0.1 + 0.2);
}

bool lies_on_map_border(const Shape& shape, const std::array<Point, 2>& ends) {
  for (int axis = 0; axis < shape.dims(); ++axis) {
    const double coordinate = ends[0][axis];
    if (coordinate == ends[1][axis] && (coordinate == -0.5 || coordinate == shape.size(axis) - 0.5))
      return true;
  }
  return false;
}

TEST(TouchRule, EqualsClippingAgainstEveryCell) {
  Random random(2);
  for (int trial = 0; trial < 4000; ++trial) {
    const Shape shape = trial % 2 == 0 ? Shape(6, 5) : Shape(4, 3, 4);
    const TouchRule rule = trial % 4 < 2 ? TouchRule::closed : TouchRule::corner_cutting;
    // Multiples of 0.5 often fall on cell borders and corners.
    const int subdivisions = trial % 3 == 0 ? 8 : 2;
    std::array<Point, 2> ends{};
    for (Point& end : ends) {
      for (int axis = 0; axis < shape.dims(); ++axis)
        end[axis] =
            random_int(random, 0, subdivisions * shape.size(axis)) / double(subdivisions) - 0.5;
    }
    std::set<Cell> visited;
    double covered = 0;
    for_each_touch(shape, ends[0], ends[1], rule, [&](const Touch& touch) {
      covered += touch.to - touch.from;
      touch.cells.for_each([&](const Cell& cell) {
        // An interval along a border lists the cells on both sides, though it crosses no interior.
        const bool on_border = touch.cells.cells() > 1 || lies_on_map_border(shape, ends);
        if (rule == TouchRule::closed || !on_border) visited.insert(cell);
        EXPECT_TRUE(touches(ends[0], ends[1], cell, TouchRule::closed));
      });
      return true;
    });
    std::set<Cell> expected;
    shape.box().for_each([&](const Cell& cell) {
      if (touches(ends[0], ends[1], cell, rule)) expected.insert(cell);
    });
    ASSERT_EQ(visited, expected) << "trial " << trial;
    ASSERT_NEAR(covered, 1, 1e-12);
  }
}

TEST(Path, CornersKeepAReversal) {
  const Path there_and_back{{0, 0, 0}, {1, 0, 0}, {1, 0, 0}, {3, 0, 0}, {2, 0, 0}};
  EXPECT_EQ(corners(there_and_back), (Path{{0, 0, 0}, {3, 0, 0}, {2, 0, 0}}));
}

TEST(Path, SimplifyDropsOnlySmallDeviations) {
  const Path path{{0, 0, 0}, {5, 0.05, 0}, {10, 0, 0}, {10, 5, 0}};
  EXPECT_EQ(simplify(path, 0.1).size(), 3U);
  EXPECT_EQ(simplify(path, 0.01).size(), 4U);
}

}  // namespace
}  // namespace clearway::testing
