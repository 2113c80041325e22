// pareto does not search a long detour that cannot be optimal.
#include <gtest/gtest.h>

#include "clearway/metrics/optisafe.hpp"
#include "planners/pareto/front_search.hpp"
#include "support/grids.hpp"

namespace clearway::testing {
namespace {

/// A wall across a long hall, with a narrow door beside the ends and a wide one far away.
Map make_hall(int length, int height, int half_door) {
  Grid grid = make_grid(height == 1 ? Shape(length, 40) : Shape(length, 40, height),
                        {{{0, 20, 0}, {length - 20, 20, height}}});
  grid.fill({{15 - half_door, 20, 0}, {15 + half_door, 20, height}}, Occupancy::free);
  Map map(grid);
  map.prepare();
  return map;
}

/// Returns the number of cancellation polls, which is proportional to the search steps.
std::size_t count_polls(const Map& map, Request request) {
  Planner planner(map, "pareto");
  planner.prepare();
  std::size_t polls = 0;
  request.cancelled = [&] { return ++polls == 0; };
  EXPECT_TRUE(planner.plan(request).found());
  return polls;
}

TEST(ShortQuery, TakesNoMoreWorkInALongerHall) {
  const Map short_hall = make_hall(120, 6, 3);
  const Map long_hall = make_hall(400, 6, 3);
  for (const double goal_x : {15, 33}) {
    Request request{{15, 10, 3}, {goal_x, 30, 3}};
    EXPECT_EQ(count_polls(long_hall, request), count_polls(short_hall, request));
    request.clearance = 8;
    EXPECT_EQ(count_polls(long_hall, request), count_polls(short_hall, request));
  }
}

TEST(ShortQuery, ReturnsBestPointOfFullFront) {
  for (const int height : {1, 4}) {
    for (int half_door = 0; half_door <= 6; ++half_door) {
      const Map map = make_hall(150, height, half_door);
      for (const bool any_angle : {false, true}) {
        const Cancellation cancellation;
        const SearchTask task{
            map, {15, 10, 0}, {half_door % 2 == 0 ? 15 : 35, 30, 0}, 1, cancellation};
        ShortestPaths paths;
        FrontSearch full_search(task, paths, any_angle);
        const auto compute_optisafe = [&](const FrontSample& sample) {
          return optisafe_index(full_search.optimality(sample), full_search.safety(sample.level));
        };
        // With any_angle, the search accepts a small suboptimality where the index is flat.
        double best = 0;
        for (const FrontSample& sample : full_search.compute_front(0))
          best = std::max(best, compute_optisafe(sample));
        EXPECT_NEAR(compute_optisafe(FrontSearch(task, paths, any_angle).find_best_optisafe()),
                    best, any_angle ? 0.002 : 1e-9)
            << half_door;
      }
    }
  }
}

}  // namespace
}  // namespace clearway::testing
