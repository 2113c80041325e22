#include <gtest/gtest.h>

#include <thread>

#include "support/brute_force.hpp"
#include "support/grids.hpp"

namespace clearway::testing {
namespace {

template <typename T>
std::vector<T> get_values(const SlabArray<T>& field) {
  std::vector<T> values;
  field.shape().box().for_each([&](const Cell& cell) { values.push_back(field.at(cell)); });
  return values;
}

void expect_same_fields(const Map& a, const Map& b, Random& random) {
  ASSERT_TRUE(get_values(a.clearance()) == get_values(b.clearance()));
  ASSERT_TRUE(get_values(*a.potential(3, 0.01)) == get_values(*b.potential(3, 0.01)));
  ASSERT_EQ(a.free_space().mean_clearance, b.free_space().mean_clearance);
  for (int i = 0; i < 50; ++i) {
    const Cell from = random_cell(random, a.shape());
    const Cell to = random_cell(random, a.shape());
    ASSERT_EQ(a.widest(from, to), b.widest(from, to));
  }
}

TEST(Clearance, EqualsBruteForce) {
  for_random_maps(300, [](const Map& map, Random&) {
    const BruteForce oracle(map);
    map.shape().box().for_each([&](const Cell& cell) {
      ASSERT_EQ(clearance_of(map.clearance().at(cell)), oracle.clearance(cell));
    });
  });
}

TEST(Clearance, DoesNotOverflowOnLongThinMaps) {
  for (const Shape& shape :
       {Shape(100'000, 2), Shape(2, 100'000), Shape(1, 2, 70'000), Shape(32'000, 3)}) {
    const Map map(make_grid(shape, {Box{}}));
    for (std::size_t index = 0; index < shape.cells(); index += 997) {
      ASSERT_NEAR(clearance_of(map.clearance().at(shape.cell(index))),
                  norm(centre(shape.cell(index))), 1.0 / 2048);
    }
    const Cell last = shape.box().high;
    EXPECT_NEAR(length(Planner(map, "pareto").plan({{0, 1, 0}, centre(last)}).path),
                distance({0, 1, 0}, last), 0.01);
  }
}

TEST(Fields, AreTheSameWithEveryInstructionSetAndThreadCount) {
  for_random_maps(60, [](const Map& map, Random& random) {
    const Request request{centre(random_cell(random, map.shape())),
                          centre(random_cell(random, map.shape()))};
    for (const Simd simd : {Simd::scalar, Simd::bits128, Simd::bits256, Simd::bits512}) {
      MapOptions options = map.options();
      options.simd = simd;
      options.threads = random_int(random, 1, 5);
      const Map other(map.grid(), options);
      expect_same_fields(map, other, random);
      EXPECT_EQ(Planner(map, "pareto").plan(request).path,
                Planner(other, "pareto").plan(request).path);
    }
  });
}

TEST(Potential, EqualsTheSumOverTheKernel) {
  for_random_maps(90, [](const Map& map, Random& random) {
    const int radius = random_int(random, 1, 6);
    const auto potential = map.potential(radius, 0.01);
    map.shape().box().for_each([&](const Cell& cell) {
      double sum = 0;
      map.shape().grown({cell, cell}, radius).for_each([&](const Cell& other) {
        const Point delta = offset(cell, other);
        if (!map.fits(other))
          sum +=
              1 / (std::max({std::abs(delta[0]), std::abs(delta[1]), std::abs(delta[2])}) + 0.01);
      });
      ASSERT_FLOAT_EQ(potential->at(cell), map.fits(cell) ? static_cast<float>(sum) : 0);
    });
  });
}

TEST(FreeSpace, EqualsTheMomentsOfBruteForce) {
  for_random_maps(90, [](const Map& map, Random&) {
    const BruteForce oracle(map);
    std::vector<double> clearances;
    map.shape().box().for_each([&](const Cell& cell) {
      if (oracle.is_valid({centre(cell)})) clearances.push_back(oracle.clearance(cell));
    });
    if (!map.blocked().any()) return;
    const auto count = static_cast<double>(clearances.size());
    double mean = 0;
    double variance = 0;
    for (const double value : clearances) mean += value / count;
    for (const double value : clearances) variance += (value - mean) * (value - mean) / count;
    ASSERT_NEAR(map.free_space().mean_clearance, mean, 1e-9);
    ASSERT_NEAR(map.free_space().clearance_deviation, std::sqrt(variance), 1e-6);
    ASSERT_NEAR(map.free_space().blocked_share,
                1 - count / static_cast<double>(map.shape().cells()), 1e-12);
  });
}

TEST(Widest, EqualsBruteForceBetweenAllCells) {
  for_random_maps(300, [](const Map& map, Random& random) {
    const BruteForce oracle(map);
    const Cell start = random_cell(random, map.shape());
    const std::vector<double> widest = oracle.compute_widest_from(start);
    map.shape().box().for_each([&](const Cell& goal) {
      ASSERT_EQ(clearance_of(map.widest(start, goal)), widest[map.shape().index(goal)]);
      const Bottleneck bottleneck = map.bottleneck(start, goal);
      ASSERT_EQ(bottleneck.level, map.widest(start, goal));
      ASSERT_TRUE(bottleneck.level == 0 || map.clearance().at(bottleneck.cell) == bottleneck.level);
    });
  });
}

TEST(LineOfSight, EqualsBruteForce) {
  for_random_maps(150, [](const Map& map, Random& random) {
    const BruteForce oracle(map);
    const LineOfSight sight(map);
    for (int i = 0; i < 40; ++i) {
      const Cell from = random_cell(random, map.shape());
      const Cell to = random_cell(random, map.shape());
      const Level min_level = sight.least(from, to);
      ASSERT_EQ(clearance_of(min_level), oracle.clearance(centres({from, to})));
      ASSERT_TRUE(sight.keeps(from, to, min_level));
      ASSERT_TRUE(min_level == infinite_level || !sight.keeps(from, to, min_level + 1));
    }
  });
}

std::vector<CellChange> make_random_changes(Random& random, const Shape& shape) {
  std::vector<CellChange> changes;
  for (int patches = random_int(random, 0, 3); patches > 0; --patches) {
    const Cell middle = random_cell(random, shape);
    const auto value = static_cast<Occupancy>(random.below(3));
    shape.grown({middle, middle}, random_int(random, 0, 3)).for_each([&](const Cell& cell) {
      changes.push_back({cell, value});
    });
  }
  return changes;
}

void expect_repairs_equal_rebuilds(Map map, Random& random) {
  for (int version = 0; version < 3; ++version) {
    const Map before = map;
    const Map rebuilt_before(before.grid(), before.options());
    expect_same_fields(before, rebuilt_before, random);
    map = map.updated(make_random_changes(random, map.shape()));
    expect_same_fields(map, Map(map.grid(), map.options()), random);
    expect_same_fields(before, rebuilt_before, random);
  }
}

TEST(Repair, EqualsRebuildAndPreservesPreviousVersion) {
  for_random_maps(40, expect_repairs_equal_rebuilds);
  // On these maps a change is small relative to the map, so the repair is local.
  for (int seed = 0; seed < 8; ++seed) {
    Random random(seed);
    const Shape shape = seed % 4 == 3 ? Shape(50, 40, 45) : Shape(260, 210);
    Grid grid = random_grid(random, shape);
    for (int i = 0; i < 150; ++i) grid.set(random_cell(random, shape), Occupancy::occupied);
    expect_repairs_equal_rebuilds(Map(grid, {.robot_radius = seed % 2 * 1.5}), random);
  }
}

TEST(Repair, RejectsCellOutsideMap) {
  const std::array changes{CellChange{{5, 0, 0}}};
  EXPECT_THROW(static_cast<void>(Map(Grid(Shape(5, 5))).updated(changes)), Error);
}

TEST(SharedMap, ConcurrentPlansAreIdenticalDuringUpdates) {
  const Grid grid =
      make_grid(Shape(200, 160), {{{90, 0, 0}, {95, 110, 0}}, {{140, 60, 0}, {150, 159, 0}}});
  const Request request{{10, 10, 0}, {190, 150, 0}};
  const Map map(grid, {.threads = 2});
  std::vector<std::jthread> threads;
  for (const char* name : {"pareto", "upp", "astar", "upp"}) {
    threads.emplace_back([&, name] {
      const Path expected = Planner(Map(grid), name).plan(request).path;
      Planner planner(map, name);
      for (int i = 0; i < 5; ++i) EXPECT_EQ(planner.plan(request).path, expected);
    });
  }
  Random random(3);
  for (int i = 0; i < 20; ++i) map.updated(make_random_changes(random, map.shape())).prepare();
}

}  // namespace
}  // namespace clearway::testing
