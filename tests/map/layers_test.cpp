#include <gtest/gtest.h>

#include "support/grids.hpp"

namespace clearway::testing {
namespace {

BitGrid make_bit_grid(const Shape& shape, const Box& box) {
  BitGrid cells(shape);
  box.for_each([&](const Cell& cell) { cells.set(cell, true); });
  return cells;
}

void expect_same_clearance(const Map& map, const Map& expected) {
  map.shape().box().for_each([&](const Cell& cell) {
    ASSERT_EQ(map.clearance().at(cell), expected.clearance().at(cell));
  });
}

TEST(Layers, KeepOutCellsAreRemovableObstacles) {
  for_random_maps(40, [](const Map& base_map, Random& random) {
    const Shape& shape = base_map.shape();
    const Box zone = Box::spanning(random_cell(random, shape), random_cell(random, shape));
    Grid zoned = base_map.grid();
    zoned.set_keepout(make_bit_grid(shape, zone));
    Grid occupied_grid = base_map.grid();
    occupied_grid.fill(zone, Occupancy::occupied);
    base_map.prepare();
    const Map map = base_map.with_grid(zoned);
    expect_same_clearance(map, Map(occupied_grid, base_map.options()));
    expect_same_clearance(map.without_keepout(), base_map);
  });
}

TEST(Rolling, AShiftedMapEqualsARebuild) {
  for (int seed = 0; seed < (uses_fewer_seeds() ? 4 : 24); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Shape window = seed % 4 == 3 ? Shape(40, 36, 32) : Shape(200, 170);
    const Shape world_shape = window.dims() == 3 ? Shape(60, 56, 52) : Shape(260, 230);
    // The obstacle density ranges from high (every shift is a repair) to low (each is a rebuild).
    Grid world(world_shape);
    for (std::size_t i = 0; i < world_shape.cells() / (8 << seed % 9); ++i)
      world.set(random_cell(random, world_shape), Occupancy::occupied);
    const auto crop_window = [&](const Cell& corner) {
      Grid grid(window, Frame(0.05, moved({}, centre(corner), 0.05)));
      window.box().for_each(
          [&](const Cell& cell) { grid.set(cell, world.at(moved(cell, corner))); });
      return grid;
    };
    const MapOptions options{.border = seed % 2 == 0 ? Border::open : Border::blocked};
    Map map(crop_window({}), options);
    for (int step = 0; step < 4; ++step) {
      map.prepare();
      world.set(random_cell(random, world_shape), Occupancy::occupied);
      const Grid grid = crop_window({random_int(random, 0, 15), random_int(random, 0, 2) * 7,
                                     window.dims() == 3 ? random_int(random, 0, 3) : 0});
      map = map.shifted(grid);
      expect_same_clearance(map, Map(grid, options));
    }
  }
}

TEST(Rolling, ShiftAcceptsAnyOriginButRejectsOtherSizeOrResolution) {
  const Map map(make_metric_grid(2, 2, {make_box(0, 0, 1, 1)}));
  map.prepare();
  const Grid far(map.shape(), Frame(0.05, {1e12, 0, 0}));
  expect_same_clearance(map.shifted(far), Map(far));
  EXPECT_THROW((void)map.shifted(Grid(map.shape(), Frame(0.1))), Error);
  EXPECT_THROW((void)map.shifted(make_metric_grid(3, 2, {})), Error);
}

TEST(Layers, SoftCellsAreBlockedUnlessSoftIsFree) {
  Grid grid = grid_from_text({".....", "....#"});
  grid.set_soft(make_bit_grid(grid.shape(), {{2, 0, 0}, {2, 1, 0}}));
  const Map map(grid);
  EXPECT_EQ(map.widest({0, 0, 0}, {3, 0, 0}), 0U);
  EXPECT_GT(map.crossing_soft_cells().widest({0, 0, 0}, {3, 0, 0}), 0U);
  EXPECT_TRUE(map.crossing_soft_cells().is(map.crossing_soft_cells()));

  const std::vector<CellChange> new_obstacle{{{2, 0, 0}, Occupancy::occupied}};
  const Map later = map.updated(new_obstacle).crossing_soft_cells();
  EXPECT_TRUE(later.blocked().at({2, 0, 0}));
  EXPECT_FALSE(later.blocked().at({2, 1, 0}));
}

TEST(Layers, AllowedUnknownSpaceHasACost) {
  const Grid grid = grid_from_text({".?"});
  EXPECT_TRUE(Map(grid).costs().empty());
  EXPECT_EQ(Map(grid, {.unknown_is_free = true}).costs().at({1, 0, 0}), 1);
  EXPECT_EQ(Map(grid, {.unknown_is_free = true}).costs().at({0, 0, 0}), 0);
  EXPECT_EQ(Map(grid, {.unknown_is_free = true, .unknown_cost = 0.25}).costs().at({1, 0, 0}), 0.25);
  EXPECT_THROW(Map(grid, {.unknown_cost = 2}), Error);
}

TEST(Layers, CostUpdatePreservesPreviousVersion) {
  const Map map(grid_from_text({"...", ".#."}));
  const std::vector<CostChange> changes{{{0, 0, 0}, 0.13}, {{2, 1, 0}, 191.0 / 252}};
  const Map later = map.with_costs(changes);
  EXPECT_TRUE(map.costs().empty());
  EXPECT_DOUBLE_EQ(later.costs().at({0, 0, 0}), 0.13);
  EXPECT_DOUBLE_EQ(later.costs().at({2, 1, 0}), 191.0 / 252);
  EXPECT_THROW((void)map.with_costs(std::vector<CostChange>{{{3, 0, 0}, 0.5}}), Error);
  EXPECT_THROW((void)map.with_costs(std::vector<CostChange>{{{0, 0, 0}, 50}}), Error);
  EXPECT_THROW((void)map.with_grid(Grid(Shape(3, 3))), Error);
}

}  // namespace
}  // namespace clearway::testing
