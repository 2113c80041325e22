#include <gtest/gtest.h>

#include <set>

#include "search/open_list.hpp"
#include "support/brute_force.hpp"
#include "support/grids.hpp"

namespace clearway::testing {
namespace {

TEST(OpenList, PopsInExactOrderForArbitraryPriorities) {
  OpenList list;
  for (int seed = 0; seed < 40; ++seed) {
    Random random(seed);
    list.reset(64);
    std::set<std::tuple<double, double, std::uint32_t>> expected;
    const double spread = std::pow(10, seed % 8 - 1);
    const auto is_stale = [](const OpenList::Entry& entry) { return entry.id % 5 == 0; };
    for (std::uint32_t id = 0; id < 3000 || !expected.empty(); ++id) {
      OpenList::Entry entry{random_int(random, 0, 500) * spread, random.uniform(), id};
      if (id < 3000 && (expected.empty() || random.below(3) > 0)) {
        list.push(entry);
        if (!is_stale(entry)) expected.emplace(entry.priority, entry.tie_breaker, id);
        continue;
      }
      ASSERT_TRUE(list.pop(entry, is_stale));
      ASSERT_EQ(entry.id, std::get<2>(*expected.begin())) << "seed " << seed;
      expected.erase(expected.begin());
    }
    OpenList::Entry entry{};
    EXPECT_FALSE(list.pop(entry, is_stale));
  }
}

TEST(AStar, EqualsDijkstraWithAndWithoutJumps) {
  for_random_queries(400, [](const Map& map, const Cell& start, const Cell& goal) {
    const BruteForce oracle(map);
    const std::optional<double> shortest = oracle.find_shortest_length(start, goal);
    for (const char* pruning : {"jump", "none"}) {
      const Result result =
          Planner(map, "astar", {{"pruning", pruning}}).plan({centre(start), centre(goal)});
      ASSERT_EQ(result.has_path(), shortest.has_value());
      ASSERT_TRUE(shortest || result.status == Status::no_path);
      // test_grid_planner_constraints.py has a disc's exact length, which can be greater.
      ASSERT_GE(length(result.path), shortest.value_or(0) - 1e-9);
      ASSERT_TRUE(!is_point_robot(map) || length(result.path) <= shortest.value_or(0) + 1e-9);
      ASSERT_TRUE(oracle.is_valid(result.path));
    }
  });
}

void expect_unpruned_lengths(const Shape& shape, int seed) {
  Random random(seed);
  const Map map(random_grid(random, shape),
                {.robot_radius = seed % 5 * 0.6,
                 .touch_rule = seed % 4 < 2 ? TouchRule::closed : TouchRule::corner_cutting});
  // `widest` builds tiles on demand; `astar` builds all in advance.
  for (const std::string_view name : {"astar", "widest"}) {
    // A local repair of two equally long paths can give different lengths.
    MapOptions options = map.options();
    if (name == "widest") options.robot_radius = 0;
    const Map planned_map(map.grid(), options);
    Planner pruning(planned_map, name);
    Planner unpruned(planned_map, name, {{"pruning", "none"}});
    for (int i = 0; i < 20; ++i) {
      const Request request{centre(random_cell(random, shape)), centre(random_cell(random, shape))};
      ASSERT_NEAR(length(pruning.plan(request).path), length(unpruned.plan(request).path), 1e-9)
          << "seed " << seed;
    }
  }
}

TEST(AStar, JumpSearchAcrossTilesMatchesUnprunedSearch) {
  for (int seed = 0; seed < 30; ++seed) {
    expect_unpruned_lengths(
        Shape((2 + seed % 4) * 62 + seed % 3 - 1, (2 + seed / 10) * 62 + seed % 2), seed);
  }
}

TEST(AStar, PruningIn3DMatchesUnprunedSearch) {
  for (int seed = 0; seed < (uses_fewer_seeds() ? 4 : 40); ++seed)
    expect_unpruned_lengths(Shape(24, 21, 18), seed);
}

TEST(WidestPlanner, ReturnsShortestMaximumClearancePath) {
  for_random_queries(150, [](const Map& map, const Cell& start, const Cell& goal) {
    const BruteForce oracle(map);
    const double widest = oracle.compute_widest_from(start)[map.shape().index(goal)];
    const std::optional<double> shortest = oracle.find_shortest_length(start, goal, widest);
    const Result result = Planner(map, "widest").plan({centre(start), centre(goal)});
    ASSERT_EQ(result.has_path(), shortest.has_value());
    // From this clearance up, a disc's path needs no repair.
    const double safe_clearance = map.options().robot_radius + std::sqrt(map.shape().dims());
    if (!shortest || (!is_point_robot(map) && widest < safe_clearance)) return;
    ASSERT_EQ(oracle.clearance(result.path), widest);
    ASSERT_NEAR(length(result.path), *shortest, 1e-9);
  });
}

}  // namespace
}  // namespace clearway::testing
