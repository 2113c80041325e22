// The guarantees of pilot on random maps, against brute force.
#include <gtest/gtest.h>

#include <numbers>

#include "support/grids.hpp"
#include "support/swept_body.hpp"

namespace clearway::testing {
namespace {

/// Visits seeded maps with random radius, border and soft costs, and endpoints whose body clearance
/// exceeds `margin`.
void for_random_trips(int count, double margin,
                      const std::function<void(const Map&, const Request&, Random&)>& check) {
  for_random_maps(count, [&](const Map& base_map, Random& random) {
    MapOptions options = base_map.options();
    if (random.below(3) > 0) options.robot_radius = 2.5 * random.uniform();
    options.border = random.below(2) == 0 ? Border::open : Border::blocked;
    std::vector<CostChange> costs;
    for (int patches = random_int(random, -2, 3); patches > 0; --patches) {
      const double cost = random.uniform();
      Box::spanning(random_cell(random, base_map.shape()), random_cell(random, base_map.shape()))
          .for_each([&](const Cell& cell) { costs.push_back({cell, cost}); });
    }
    const Map map = Map(base_map.grid(), options).with_costs(costs);
    Path ends;
    for (int attempt = 0; attempt < 60 && ends.size() < 6; ++attempt) {
      const Point end = random_position(random, map.shape());
      if (distance_to_obstacles(map, {end}) > options.robot_radius + margin) ends.push_back(end);
    }
    for (std::size_t i = 1; i < ends.size(); i += 2) check(map, {ends[i - 1], ends[i]}, random);
  });
}

void expect_drivable(const Map& map, const Request& request, const Result& result) {
  EXPECT_EQ(result.path.front(), request.start);
  EXPECT_EQ(result.path.back(), request.goal);
  EXPECT_GE(distance_to_obstacles(map, result.path), map.options().robot_radius - 1e-6);
  EXPECT_TRUE(Scorer(map).score(result).valid());
  Path driven{result.poses.front().position};
  for (std::size_t i = 1; i < result.poses.size(); ++i) {
    const Pose& pose = result.poses[i];
    const double step = distance(driven.back(), pose.position);
    EXPECT_LE(step, 1);
    EXPECT_EQ(pose.direction, step > 1e-9 ? 1 : 0);
    if (map.shape().dims() == 2) {
      EXPECT_LE(std::abs(wrapped_angle(pose.yaw - result.poses[i - 1].yaw)), std::numbers::pi / 36);
    }
    driven.push_back(pose.position);
  }
  EXPECT_NEAR(length(driven), length(result.path), 1e-6);
}

TEST(PilotGuarantees, BodyIsCollisionFreeForAnyRequest) {
  int found = 0;
  for_random_trips(300, 0, [&](const Map& map, Request request, Random& random) {
    if (random.below(3) == 0) request.clearance = 8 * random.uniform();
    if (random.below(4) == 0) request.max_detour = 10 * random.uniform();
    if (random.below(4) == 0) request.via = {random_position(random, map.shape())};
    for (int points = random_int(random, -6, 4); points > 0; --points)
      request.previous.push_back(random_position(random, map.shape()));
    const Result result = Planner(map, "pilot").plan(request);
    if (!result.found()) return;
    ++found;
    expect_drivable(map, request, result);
    for (const Point& via : request.via) EXPECT_LT(distance_to_path(via, result.path), 1e-6);
  });
  EXPECT_GT(found, 30);
}

TEST(PilotGuarantees, PathIsFoundWheneverRouteHasHalfCellMargin) {
  int failure_count = 0;
  for_random_trips(450, 0.5, [&](const Map& map, const Request& request, Random&) {
    const Result result = Planner(map, "pilot").plan(request);
    if (result.found()) return;
    ++failure_count;
    const double margin = result.status == Status::no_path ? 0 : 0.5;
    EXPECT_TRUE(result.status == Status::no_path || result.status == Status::gave_up);
    EXPECT_FALSE(
        has_route_with_gap(map, request.start, request.goal, map.options().robot_radius + margin));
  });
  EXPECT_GT(failure_count, 0);
}

TEST(PilotGuarantees, GapBetweenCornersIsPassedAtAnyAngleWithHalfCellMargin) {
  for (int across = 0; across <= 9; ++across) {
    for (int along = 2; along <= 9; ++along) {
      // Two blocks whose corners lie (across, along) apart.
      const Grid grid = make_grid(
          Shape(44, 44), {{{0, 0, 0}, {19, 17, 0}}, {{20 + across, 18 + along, 0}, {43, 43, 0}}});
      const Map map(grid,
                    {.robot_radius = std::hypot(across, along) / 2 - 0.5, .border = Border::open});
      const Request request{{37, 5}, {6, 38}};
      const Result result = Planner(map, "pilot").plan(request);
      ASSERT_TRUE(result.found()) << across << " by " << along;
      expect_drivable(map, request, result);
    }
  }
}

TEST(PilotGuarantees, NarrowDoorIsPassedWithAnyPositiveMargin) {
  for (int width = 1; width <= 6; ++width) {
    const Grid grid =
        make_grid(Shape(50, 44), {{{24, 0, 0}, {24, 12, 0}}, {{24, 13 + width, 0}, {24, 43, 0}}});
    const Map map(grid, {.robot_radius = width / 2.0 - 0.01});
    EXPECT_TRUE(Planner(map, "pilot").plan({{5, 33}, {44, 8}}).found()) << width;
  }
}

TEST(PilotGuarantees, SuggestedRadiusIsFeasible) {
  int suggestion_count = 0;
  for_random_trips(300, 0, [&](const Map& map, const Request& request, Random&) {
    const Result result = Planner(map, "pilot").plan(request);
    const std::size_t radius_index = result.message.find("radius of ");
    if (result.found() || radius_index == std::string::npos) return;
    ++suggestion_count;
    MapOptions options = map.options();
    options.robot_radius = std::stod(result.message.substr(radius_index + 10));
    EXPECT_LT(options.robot_radius, map.options().robot_radius);
    EXPECT_TRUE(Planner(Map(map.grid(), options), "pilot").plan(request).found());
  });
  EXPECT_TRUE(suggestion_count > 3 || uses_fewer_seeds());
}

TEST(PilotGuarantees, ResultIsIndependentOfEarlierQueriesAndUpdates) {
  for_random_trips(90, 0, [](const Map& map, const Request& request, Random& random) {
    Planner reused_planner(map, "pilot");
    reused_planner.plan({request.goal, random_position(random, map.shape())});
    EXPECT_EQ(reused_planner.plan(request).poses, Planner(map, "pilot").plan(request).poses);

    const std::vector<CellChange> cells{{random_cell(random, map.shape()), Occupancy::occupied}};
    const std::vector<CostChange> costs{{random_cell(random, map.shape()), 0.5}};
    reused_planner.set_map(map.updated(cells).with_costs(costs));
    const Map rebuilt(reused_planner.map().grid(), map.options());
    EXPECT_EQ(reused_planner.plan(request).poses, Planner(rebuilt, "pilot").plan(request).poses);
  });
}

}  // namespace
}  // namespace clearway::testing
