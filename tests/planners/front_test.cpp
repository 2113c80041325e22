// The guarantees of docs/reference/pareto.md, against brute force.
#include <gtest/gtest.h>

#include "support/brute_force.hpp"
#include "support/grids.hpp"

namespace clearway::testing {
namespace {

using GridFront = std::vector<std::pair<double, double>>;

void for_random_fronts(int count,
                       const std::function<void(const Map&, const Request&, const BruteForce&,
                                                const GridFront&)>& check) {
  for_random_queries(count, [&](const Map& random_map, const Cell& start, const Cell& goal) {
    // The guarantees are exact for a point robot. test_grid_planner_constraints.py covers discs.
    MapOptions options = random_map.options();
    options.robot_radius = 0;
    const Map map(random_map.grid(), options);
    const BruteForce brute_force(map);
    const GridFront front = brute_force.compute_front(start, goal);
    if (!front.empty()) check(map, {centre(start), centre(goal)}, brute_force, front);
  });
}

double compute_optisafe(const GridFront& front, double clearance, double length) {
  return optisafe_index(optimality_index(length, front.front().second),
                        safety_index(clearance, front.back().first));
}

TEST(GridFront, FrontAndBestPointEqualBruteForce) {
  for_random_fronts(200, [](const Map& map, const Request& request, const BruteForce& brute_force,
                            const GridFront& expected) {
    const Front front = pareto_front(map, request, {.max_points = 0, .any_angle = false});
    ASSERT_EQ(front.points.size(), expected.size());
    double best = 0;
    for (std::size_t i = 0; i < expected.size(); ++i) {
      ASSERT_EQ(front.points[i].clearance, expected[i].first);
      ASSERT_NEAR(front.points[i].length, expected[i].second, 1e-9);
      ASSERT_EQ(brute_force.clearance(front.points[i].path), expected[i].first);
      best = std::max(best, compute_optisafe(expected, expected[i].first, expected[i].second));
    }
    const Path path = Planner(map, "pareto", {{"any_angle", "false"}}).plan(request).path;
    ASSERT_NEAR(compute_optisafe(expected, brute_force.clearance(path), length(path)), best, 1e-9);
  });
}

TEST(Pareto, IsValidAndNotDominatedByGridPath) {
  for_random_fronts(200, [](const Map& map, const Request& request, const BruteForce& brute_force,
                            const GridFront& front) {
    const Path path = Planner(map, "pareto").plan(request).path;
    ASSERT_TRUE(brute_force.is_valid(path));
    for (const auto& [clearance, grid_length] : front) {
      ASSERT_TRUE(clearance < brute_force.clearance(path) || length(path) <= grid_length + 1e-6);
    }
  });
}

TEST(MaxDetour, RespectsLengthLimitAndClearanceIsMonotonic) {
  for_random_fronts(200, [](const Map& map, Request request, const BruteForce& brute_force,
                            const GridFront& front) {
    Planner planner(map, "pareto");
    double previous_clearance = 0;
    for (const double percent : {0.0, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0, 1000.0}) {
      request.max_detour = percent;
      const Path path = planner.plan(request).path;
      const double max_length = front.front().second * (1 + percent / 100);
      ASSERT_TRUE(!path.empty() && brute_force.is_valid(path));
      ASSERT_LE(length(path), max_length + 1e-6);
      const double clearance = brute_force.clearance(path);
      ASSERT_GE(clearance, previous_clearance);
      for (const auto& point : front)
        ASSERT_TRUE(point.second > max_length || clearance >= point.first);
      previous_clearance = clearance;
    }
  });
}

TEST(PreferredClearance, IsValidRespectsLengthLimitAndMatchesGridFront) {
  for_random_fronts(200, [](const Map& map, Request request, const BruteForce& brute_force,
                            const GridFront& front) {
    Planner planner(map, "pareto");
    const double max_length = front.front().second * 1.2;
    Path previous;
    for (const double requested_clearance : {0.0, 1.5, 3.0, 6.0, 1e9}) {
      request.clearance = requested_clearance;
      const Path path = planner.plan(request).path;
      Request replan = request;
      replan.previous = std::exchange(previous, path);
      for (const Path& checked : {path, planner.plan(replan).path}) {
        ASSERT_TRUE(!checked.empty() && brute_force.is_valid(checked));
        ASSERT_LE(length(checked), max_length + 1e-6);
      }
      for (const auto& [clearance, grid_length] : front) {
        if (grid_length > max_length) continue;
        ASSERT_GE(brute_force.clearance(path), std::min(clearance, requested_clearance));
        ASSERT_TRUE(clearance < requested_clearance || length(path) <= grid_length + 1e-6);
      }
    }
  });
}

TEST(Front, SubsampledFrontRetainsExtremesAndBestPoint) {
  const Map map(make_grid(Shape(200, 200), {{{95, 80, 0}, {105, 120, 0}}}));
  const Request request{{20, 100, 0}, {180, 100, 0}};
  const Front front = pareto_front(map, request, {.max_points = 6});
  ASSERT_EQ(front.points.size(), 6U);
  EXPECT_EQ(front.points.front().clearance, 1);
  EXPECT_EQ(front.points.back().safety, 1);
  EXPECT_NEAR(front.points[front.best].optisafe,
              Scorer(map).score(Planner(map, "pareto").plan(request)).optisafe.value_or(0), 1e-9);
}

}  // namespace
}  // namespace clearway::testing
