#include "support/grids.hpp"

#include <gtest/gtest.h>

#include <cstdlib>

namespace clearway::testing {

Grid grid_from_text(const std::vector<std::string>& rows) {
  Grid grid(Shape(std::ssize(rows[0]), std::ssize(rows)), Frame::cells());
  grid.shape().box().for_each([&](const Cell& cell) {
    const char symbol = rows[cell[1]][cell[0]];
    if (symbol != '.') grid.set(cell, symbol == '#' ? Occupancy::occupied : Occupancy::unknown);
  });
  return grid;
}

Grid make_grid(const Shape& shape, const std::vector<Box>& obstacles) {
  Grid grid(shape, Frame::cells());
  for (const Box& box : obstacles) grid.fill(box, Occupancy::occupied);
  return grid;
}

Box make_box(double left, double bottom, double right, double top) {
  const auto cell = [](double metres) { return static_cast<int>(std::lround(metres / 0.05)); };
  return {{cell(left), cell(bottom), 0}, {cell(right) - 1, cell(top) - 1, 0}};
}

Grid make_metric_grid(double width, double height, const std::vector<Box>& obstacles) {
  const Box map_box = make_box(0, 0, width, height);
  Grid grid = make_grid(Shape(map_box.extent(0), map_box.extent(1)), obstacles);
  grid.set_frame(Frame(0.05));
  return grid;
}

int random_int(Random& random, int low, int high) {
  return low + static_cast<int>(random.below(high - low + 1));
}

Cell random_cell(Random& random, const Shape& shape) {
  return shape.cell(random.below(shape.cells()));
}

Point random_position(Random& random, const Shape& shape) {
  Point position{};
  for (int axis = 0; axis < shape.dims(); ++axis)
    position[axis] = random.uniform() * shape.size(axis) - 0.5;
  return position;
}

Grid random_grid(Random& random, const Shape& shape) {
  Grid grid(shape, Frame::cells());
  const double noise = std::array{0.0, 0.0, 0.01, 0.05, 0.3}[random.below(5)];
  shape.box().for_each([&](const Cell& cell) {
    if (random.uniform() < noise)
      grid.set(cell, random.below(4) == 0 ? Occupancy::unknown : Occupancy::occupied);
  });
  for (int boxes = random_int(random, 0, 7); boxes > 0; --boxes) {
    const Cell corner = random_cell(random, shape);
    Cell size{};
    for (int axis = 0; axis < 3; ++axis)
      size[axis] = random_int(random, 0, random.below(2) == 0 ? 1 : shape.size(axis) / 2);
    grid.fill({corner, moved(corner, size)}, Occupancy::occupied);
  }
  return grid;
}

bool uses_fewer_seeds() { return std::getenv("CLEARWAY_ALL_TESTS") == nullptr; }

static int limit_seed_count(int count) { return uses_fewer_seeds() ? std::min(count, 36) : count; }

void for_random_maps(int count, const std::function<void(const Map&, Random&)>& check) {
  for (int seed = 0; seed < limit_seed_count(count) && !::testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Random random(seed);
    // Some sides exceed a 64-cell word, a tile and a slab.
    Cell size{random_int(random, 1, 32), random_int(random, 1, 36), 1};
    if (seed % 3 == 2)
      size = {random_int(random, 1, 10), random_int(random, 1, 8), random_int(random, 1, 19)};
    if (seed % 15 < 2) size[seed % 15] = random_int(random, 60, 130);
    const Shape shape = seed % 3 == 2 ? Shape(size[0], size[1], size[2]) : Shape(size[0], size[1]);
    const MapOptions options{
        .robot_radius = std::array{0.0, 0.0, 1.0, 1.5}[random.below(4)],
        .unknown_is_free = random.below(4) == 0,
        .touch_rule = seed % 2 == 0 ? TouchRule::closed : TouchRule::corner_cutting,
        .border = Border::open};
    check(Map(random_grid(random, shape), options), random);
  }
}

bool overlaps_obstacle(const Map& map, const Cell& cell) {
  const double radius = map.options().robot_radius / map.resolution();
  return !map.blocked().all_set_in(map.shape().box(), [&](const Cell& obstacle) {
    Point gap = offset(cell, obstacle);
    for (double& component : gap) component = std::max(std::abs(component) - 0.5, 0.0);
    return norm(gap) >= radius - 1e-7;
  });
}

void for_random_queries(int count,
                        const std::function<void(const Map&, const Cell&, const Cell&)>& check) {
  int checked = 0;
  for_random_maps(count, [&](const Map& map, Random& random) {
    for (int attempt = 0, done = 0; attempt < 30 && done < 3; ++attempt) {
      const Cell start = random_cell(random, map.shape());
      const Cell goal = random_cell(random, map.shape());
      if (start == goal || !map.fits(start) || !map.fits(goal) || overlaps_obstacle(map, start) ||
          overlaps_obstacle(map, goal))
        continue;
      SCOPED_TRACE(format_position(map.grid(), start) + " to " + format_position(map.grid(), goal));
      check(map, start, goal);
      ++done;
      ++checked;
    }
  });
  EXPECT_TRUE(checked > limit_seed_count(count) || ::testing::Test::HasFailure());
}

}  // namespace clearway::testing
